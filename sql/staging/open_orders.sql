-- The order lines that may come within the horizon, with what is wrong with each.
CREATE OR REPLACE TABLE open_orders AS
WITH named AS (
    SELECT count(product) > 0 AS has_products FROM (
        SELECT product FROM products UNION ALL SELECT product FROM orders
        UNION ALL SELECT product FROM readings
    )
)
SELECT
    orders.*,
    orders.rowid AS _row,
    -- Among several products, a line with measures of its own need not name one.
    product IS NULL AND coalesce(size, weight) IS NOT NULL AND has_products AS is_parcel,
    is_parcel OR kind IS NOT DISTINCT FROM 'extra' AS is_extra,
    coalesce(latest_date < date, false) AS ends_early,
    CASE WHEN order_id IS NOT NULL THEN coalesce(
        nullif(min(site_id) OVER same_id, site_id), nullif(max(site_id) OVER same_id, site_id)
    ) END AS other_site,
    -- A row without a `kind` may be from a file in which these columns mean something else. It is
    -- a firm order all the same, and loses only the faulty cell.
    (ends_early OR other_site IS NOT NULL) AND kind IS NOT NULL AS is_left_out,
    CASE WHEN is_left_out THEN 'the row is left out' ELSE 'the row is planned without it' END AS outcome
FROM orders, night, named
WHERE date <= last_day AND greatest(date, latest_date) >= first_day
WINDOW same_id AS (PARTITION BY order_id)
ORDER BY _file, _line, _row;

-- The customers that keep no stock with us, and only get extra orders.
CREATE OR REPLACE TABLE stockless AS
WITH ahead AS (SELECT site_id, quantity FROM demand, night WHERE date BETWEEN first_day AND last_day)
SELECT site_id FROM sites, night
WHERE kind = 'customer' AND {{ "orders" in feeds }} AND ({{ "demand" not in feeds }} OR (
    NOT EXISTS (FROM readings WHERE site_id = sites.site_id)
    AND NOT EXISTS (FROM ahead WHERE site_id = sites.site_id AND quantity > 0)
    AND NOT EXISTS (FROM open_orders WHERE site_id = sites.site_id AND NOT (is_extra OR is_left_out))
    -- With storage, sales or limits of its own, it is more likely a store that lacks its reading.
    AND (storage_capacity IS NULL OR (
        (storage_capacity = 0 OR EXISTS (FROM orders WHERE orders.kind = 'extra'))
        AND NOT EXISTS (
            FROM (
                SELECT site_id FROM ahead UNION ALL SELECT site_id FROM recent_sales
                UNION ALL SELECT site_id FROM site_products
            ) WHERE site_id = sites.site_id
        )
    ))
));
