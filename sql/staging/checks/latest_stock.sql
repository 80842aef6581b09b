-- Each planned pair with its latest stock reading up to the plan date, if it has one.
SELECT
    readings._file,
    readings._line,
    pairs.site_id,
    item,
    coalesce(format('; {} names that product in line {}', mention.feed, mention.line), '') AS named_at,
    date,
    on_hand,
    first_day,
    first_day - date AS age_days,
    sites.storage_capacity,
    round(sum(greatest(on_hand, 0) * coalesce(size, 1)) OVER site, 6) AS room,
    -- Told once for a site, at its first reading.
    if(readings._line = min(readings._line) OVER site, room - sites.storage_capacity, 0) AS excess,
    own.storage_capacity AS product_capacity,
    coalesce(on_hand - own.storage_capacity, 0) AS product_excess
FROM pairs
CROSS JOIN night
JOIN (SELECT DISTINCT ON (site_id) * FROM sites) AS sites ON sites.site_id = pairs.site_id
LEFT JOIN readings
    ON readings.site_id = pairs.site_id AND readings.product IS NOT DISTINCT FROM pairs.product
LEFT JOIN (SELECT DISTINCT ON (product) * FROM products) AS products
    ON products.product = pairs.product
LEFT JOIN (SELECT DISTINCT ON (site_id, product) * FROM site_products) AS own
    ON own.site_id = pairs.site_id AND own.product = pairs.product
-- A date that could not be read has been reported already, and may be the latest.
WHERE pairs.site_id NOT IN (SELECT site_id FROM inventory WHERE date IS NULL AND site_id IS NOT NULL)
    AND NOT EXISTS (
        FROM estimated WHERE site_id = pairs.site_id AND product IS NOT DISTINCT FROM pairs.product
    )
WINDOW site AS (PARTITION BY pairs.site_id)
ORDER BY readings._file, readings._line, item
