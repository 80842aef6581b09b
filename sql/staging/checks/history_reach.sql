-- Where the history of the planned pairs stops, if some day of the horizon has to be forecast.
WITH series AS (
    SELECT demand.* FROM demand
    SEMI JOIN (FROM pairs WHERE NOT is_plant) AS pairs
        ON pairs.site_id = demand.site_id AND pairs.product IS NOT DISTINCT FROM demand.product
)
SELECT
    first_day,
    arg_max(_file, series.date) FILTER (series.date < first_day) AS _file,
    arg_max(_line, series.date) FILTER (series.date < first_day) AS _line,
    max(series.date) FILTER (series.date < first_day) AS last_date,
    last_date AS date,
    first_day - last_date AS age_days
FROM night LEFT JOIN series ON true
-- A date that could not be read has been reported already, and may be the latest.
WHERE history_from IS NOT NULL AND NOT EXISTS (FROM demand WHERE demand.date IS NULL)
GROUP BY first_day, last_day
HAVING count(*) FILTER (series.date BETWEEN first_day AND last_day)
    < (last_day - first_day + 1) * (SELECT count(*) FROM pairs WHERE NOT is_plant)
