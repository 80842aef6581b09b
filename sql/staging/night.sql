-- What tonight's plan is about. Sites and products come and go, so old rows make no pair.

-- The latest reading of each site and product.
CREATE OR REPLACE TABLE readings AS
SELECT
    *, date >= fresh_from OR date = max(date) OVER (PARTITION BY site_id) AS is_current
FROM (
    SELECT inventory.*, fresh_from FROM inventory, night
    WHERE date <= first_day
    QUALIFY row_number() OVER (PARTITION BY site_id, product ORDER BY date DESC, _file, _line) = 1
);

-- With [forecast], the pairs that sold in the last four weeks.
CREATE OR REPLACE TABLE recent_sales AS
SELECT site_id, product, arg_max(_file, date) AS _file, arg_max(_line, date) AS _line, max(date) AS date
FROM demand, night
WHERE history_from IS NOT NULL AND date BETWEEN first_day - 28 AND first_day - 1 AND quantity > 0
GROUP BY ALL;

{% include "open_orders.sql" %}

-- The pairs of site and product that are planned, each with a row that names it.
CREATE OR REPLACE TABLE pairs AS
WITH plant AS (SELECT min(site_id) AS site_id FROM sites WHERE kind = 'plant'),
mentions AS (
    SELECT site_id, product, 'demand' AS feed, _line, true AS is_wanted
    FROM demand, night WHERE date BETWEEN first_day AND last_day
    -- An extra line takes the plant's stock, and makes none at the customer.
    UNION ALL SELECT if(is_extra, (FROM plant), site_id), product, 'orders', _line, true
    FROM open_orders SEMI JOIN sites USING (site_id) WHERE NOT is_left_out
    UNION ALL SELECT site_id, product, 'inventory', _line, history_from IS NOT NULL
    FROM readings, night WHERE is_current
    UNION ALL SELECT site_id, product, 'site_products', _line, history_from IS NOT NULL
    FROM site_products, night
),
stocked AS (
    FROM (
        FROM mentions
        UNION ALL SELECT site_id, product, 'demand', _line, true
        FROM recent_sales SEMI JOIN mentions USING (product)
    )
    SEMI JOIN sites USING (site_id)
),
planned AS (
    SELECT DISTINCT product FROM (
        SELECT product FROM stocked
        UNION ALL SELECT product FROM receipts, night WHERE date BETWEEN first_day AND last_day
    )
    WHERE product IS NOT NULL
        AND (product IN (SELECT product FROM products) OR NOT EXISTS (FROM products))
),
several AS (SELECT count(*) > 1 AS several, min(product) AS only_product FROM planned),
listed AS (
    -- With one product, every site stocks it.
    SELECT site_id, only_product AS product, NULL AS feed, NULL AS _line
    FROM sites, several WHERE NOT several
    UNION ALL SELECT site_id, product, feed, _line
    FROM stocked SEMI JOIN planned USING (product), several WHERE several
    UNION ALL SELECT plant.site_id, product, feed, _line
    FROM stocked SEMI JOIN planned USING (product), plant, several WHERE several AND is_wanted
)
SELECT
    site_id,
    product,
    site_id IS NOT DISTINCT FROM (FROM plant) AS is_plant,
    'site ' || site_id || if(several, ' and product ' || product, '') AS item,
    min({'feed': feed, 'line': _line}) AS mention
FROM listed, several
WHERE site_id IS NOT NULL AND {{ "inventory" in feeds }}
    AND NOT EXISTS (FROM stockless WHERE site_id = listed.site_id)
GROUP BY ALL;
