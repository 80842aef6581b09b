-- Each order with the number of its copies. Lines that say more than a quantity are copies only if
-- they agree in everything.
{% set terms = "order_id, kind, latest_date, late_cost, shortage_cost, size, weight, note" %}
WITH keyed AS (
    SELECT *, if(concat({{ terms }}) <> '', quantity, NULL) AS line_quantity
    FROM orders WHERE site_id IS NOT NULL AND date IS NOT NULL
)
SELECT _file, _line, site_id, product, date, count(*) OVER same AS copies
FROM keyed
WINDOW same AS (PARTITION BY site_id, product, date, line_quantity, {{ terms }})
QUALIFY copies > 1
ORDER BY _file, _line, date
