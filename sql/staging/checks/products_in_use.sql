-- Each product of the rows that tonight's plan uses, at its first row.
SELECT DISTINCT ON (product) _file, _line, product
FROM (
    {% if contract.name == "inventory" %}FROM readings WHERE is_current
    {% else %}{% include "checks/within_horizon.sql" %}{% endif %}
)
WHERE product IS NOT NULL AND EXISTS (FROM products)
ORDER BY _file, _line
