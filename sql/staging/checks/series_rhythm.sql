-- In a feed of daily rows, the series that have weekly or monthly ones: in their history, or ahead
-- and far above that history. Where a day without a row had no demand, such gaps are ordinary.
WITH used AS NOT MATERIALIZED (
    SELECT demand.*, date >= first_day AS is_ahead, first_day FROM demand, night
    WHERE date >= history_from AND NOT missing_is_zero
        AND NOT EXISTS ({% include "checks/demand_rhythm.sql" %})
),
-- Only these are sorted, which would take long on years of daily rows.
thin AS (
    SELECT site_id, product, is_ahead FROM used
    GROUP BY ALL HAVING count(*) < 0.7 * (max(date) - min(date))
),
gaps AS (
    SELECT *, lag(date) OVER (PARTITION BY site_id, product, is_ahead ORDER BY date) AS earlier
    FROM used SEMI JOIN thin ON thin.site_id = used.site_id AND thin.is_ahead = used.is_ahead
        AND thin.product IS NOT DISTINCT FROM used.product
),
series AS (
    SELECT
        site_id,
        product,
        is_ahead,
        arg_max(_file, date) FILTER (period IS NOT NULL) AS _file,
        arg_max(_line, date) FILTER (period IS NOT NULL) AS _line,
        max(date) FILTER (period IS NOT NULL) AS last_date,
        avg(quantity) FILTER (period IS NOT NULL) AS total,
        mode(period) AS usual_period
    FROM (SELECT *, period(earlier, date) AS period FROM gaps)
    GROUP BY site_id, product, is_ahead
    HAVING count(period) >= 0.8 * count(*) FILTER (date - earlier > 4)
        AND count(period) >= if(is_ahead, 1, if(mode(period) = 'month', 3, 6))
)
SELECT
    series._file,
    series._line,
    last_date AS date,
    usual_period AS period,
    item,
    1 AS is_doubtful
FROM series
JOIN pairs ON pairs.site_id = series.site_id AND pairs.product IS NOT DISTINCT FROM series.product
LEFT JOIN (
    SELECT site_id, product, avg(quantity) AS daily FROM used
    WHERE NOT is_ahead AND date >= first_day - 28 GROUP BY ALL
) AS lately ON lately.site_id = series.site_id AND lately.product IS NOT DISTINCT FROM series.product
WHERE NOT is_ahead OR total > 5 * daily
ORDER BY ALL
