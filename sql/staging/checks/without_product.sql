-- The rows in use that name no product, where there are several.
WITH named AS (
    SELECT count(DISTINCT product) AS products FROM (
        SELECT product FROM demand UNION ALL SELECT product FROM inventory
        UNION ALL SELECT product FROM orders UNION ALL SELECT product FROM receipts
        UNION ALL SELECT product FROM site_products
    )
),
counted AS (
    SELECT if(products = 0, (SELECT count(DISTINCT product) FROM products), products) AS products
    FROM named
)
SELECT _file, _line, product, products
{% if contract.name == "inventory" %}
FROM readings, counted WHERE is_current
{% elif contract.name == "demand" %}
FROM demand, night, counted WHERE date BETWEEN coalesce(history_from, first_day) AND last_day
{% elif contract.name == "orders" %}
FROM open_orders, counted WHERE NOT is_parcel
{% else %}
FROM {{ contract.name }}, night, counted WHERE date BETWEEN first_day AND last_day
{% endif %}
AND product IS NULL AND products > 1
ORDER BY _file, _line
