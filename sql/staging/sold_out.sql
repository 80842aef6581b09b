-- With `missing_is_zero`, a pair that the latest stock list leaves out had nothing on its day.
DELETE FROM readings WHERE date < least(fresh_from, (SELECT max(date) FROM readings));
INSERT INTO readings BY NAME
SELECT site_id, product, (SELECT max(date) FROM readings) AS date, 0 AS on_hand
FROM pairs
ANTI JOIN readings
    ON readings.site_id = pairs.site_id AND readings.product IS NOT DISTINCT FROM pairs.product;
