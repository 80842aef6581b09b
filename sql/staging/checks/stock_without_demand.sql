-- The rows about a customer's stock, where there is no demand feed to plan it by.
SELECT _file, _line, site_id
FROM {% if contract.name == "orders" %}(FROM open_orders WHERE NOT is_extra){% else %}readings{% endif %}
SEMI JOIN stockless USING (site_id)
{% if contract.name == "orders" %}WHERE NOT EXISTS (FROM demand){% endif %}
ORDER BY _file, _line
