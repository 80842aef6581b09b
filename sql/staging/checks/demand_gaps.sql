-- For each customer and product, the days without a demand row, as far as the feed reaches.
WITH days AS (
    SELECT unnest(generate_series(first_day, least(last_day, reach), INTERVAL 1 DAY))::DATE AS date
    FROM night, (SELECT max(date) AS reach FROM demand)
    WHERE NOT missing_is_zero AND history_from IS NULL AND reach IS NOT NULL
),
given AS (
    SELECT DISTINCT site_id, product, date, true AS is_given FROM demand SEMI JOIN days USING (date)
)
SELECT
    item,
    count(*) FILTER (is_given IS NULL) AS missing_days,
    min(days.date) FILTER (is_given IS NULL) AS first_missing
FROM pairs
SEMI JOIN (FROM sites WHERE kind = 'customer') USING (site_id)
CROSS JOIN days
LEFT JOIN given ON given.site_id = pairs.site_id AND given.date = days.date
    AND given.product IS NOT DISTINCT FROM pairs.product
-- A date that could not be read has been reported already, and may be the missing one.
WHERE pairs.site_id NOT IN (SELECT site_id FROM demand WHERE date IS NULL AND site_id IS NOT NULL)
    AND NOT EXISTS (
        FROM closures WHERE site_id = pairs.site_id AND date = days.date AND trading = 'no'
    )
GROUP BY item
ORDER BY item
