-- For each feed that names products, how many, and the first.
{% for feed in feeds %}
{{ "UNION ALL" if not loop.first }}
SELECT '{{ feed }}', count(DISTINCT product), min(product) FROM {{ feed }} HAVING count(product) > 0
{% endfor %}
