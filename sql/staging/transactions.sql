-- Add up the lines of each site, product and day. A faulty line stays apart, to be reported.
{% set total = contract.adds_up %}
{% set is_orders = contract.name == "orders" %}
{% if is_orders %}
-- Orders keep their labels, unless a return has to be netted off against them.
UPDATE orders SET order_id = NULL, note = NULL
{% for name, column in contract.columns.items() if column.lenient and column.type != "text" %}
    , {{ name }}__unread = NULL
{% endfor %}
WHERE (site_id, coalesce(product, ''), date) IN (
    SELECT (site_id, coalesce(product, ''), date) FROM orders
    GROUP BY site_id, product, date, order_id, note, kind__unread HAVING sum(quantity) < 0
);
{% endif %}
CREATE TEMPORARY TABLE added AS
SELECT
    min(_file) AS _file,
    (min((_file::BIGINT << 32) + _line) & 4294967295)::INTEGER AS _line,
    greatest(round(fsum({{ total }}), 9), {{ contract.columns[total].min }}) AS net,
    {% if "std" in contract.columns %}
    if(count(std) = 1, min(std), round(sqrt(fsum(std * std)), 9)) AS std,
    {% endif %}
    count({{ total }}) > 0 AS is_read,
    nullif(bool_and(_on_plan_date IS NOT NULL), false) AS _on_plan_date,
    {% for name, column in contract.columns.items() %}
    {% if name not in (total, "std") %}"{{ name }}",{% endif %}
    {% if column.type != "text" %}{{ name }}__unread,{% endif %}
    {% endfor %}
    date IS NULL AND {{ contract.name }}._on_plan_date IS NULL AS is_undated,
    CASE WHEN {{ total }} IS NULL {{ "OR std < 0" if "std" in contract.columns }}
        -- Prices and measures are those of one line.
        {{ "OR coalesce(late_cost, shortage_cost, size, weight) IS NOT NULL" if is_orders }}
        THEN (_file::BIGINT << 32) + _line END AS apart
FROM {{ contract.name }}
GROUP BY ALL;

DELETE FROM {{ contract.name }};
INSERT INTO {{ contract.name }} BY NAME
SELECT * EXCLUDE (net, is_read, is_undated, apart), if(is_read, net, NULL) AS {{ total }}
FROM added
ORDER BY _file, _line, date;
DROP TABLE added;
