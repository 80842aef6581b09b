-- The rows that tonight's plan uses. History may name sites and trucks that have since gone.
SELECT feed.* FROM {{ "open_" if contract.name == "orders" }}{{ contract.name }} AS feed, night
{% if "date" in contract.columns and contract.name != "orders" %}
WHERE date BETWEEN first_day AND last_day {{ "OR date IS NULL" if not contract.columns.date.required }}
{% endif %}
ORDER BY _file, _line
