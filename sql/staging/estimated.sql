-- With `estimate_missing`, the pairs that lack a fresh reading, each with the date of an older one.
-- If they are the most, the stock list is late or cut off, and nothing is estimated.
CREATE OR REPLACE TABLE estimated AS
WITH lacking AS (
    SELECT pairs.site_id, pairs.product, item, _file, _line, date
    FROM pairs CROSS JOIN night
    LEFT JOIN readings
        ON readings.site_id = pairs.site_id AND readings.product IS NOT DISTINCT FROM pairs.product
    WHERE {{ is_wanted }} AND (date IS NULL OR date < night.fresh_from)
)
FROM lacking WHERE 2 * (SELECT count(*) FROM lacking) <= (SELECT count(*) FROM pairs);

-- Until an earlier plan says otherwise, what was never read is taken to be empty.
INSERT INTO readings BY NAME
SELECT site_id, product, first_day AS date, 0 AS on_hand FROM estimated, night WHERE date IS NULL;
