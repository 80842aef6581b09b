-- Whether all the demand's dates lie whole weeks or months apart, as those of totals do.
WITH days AS (
    SELECT date, date < first_day AND history_from IS NOT NULL AS is_history
    FROM (SELECT DISTINCT date FROM demand), night
    WHERE date >= coalesce(history_from, first_day - 366)
),
rhythms AS (
    SELECT is_history, max(date) AS date, count(earlier) AS gaps, mode(period(earlier, date)) AS period
    FROM (SELECT *, lag(date) OVER (PARTITION BY is_history ORDER BY date) AS earlier FROM days), night
    GROUP BY is_history
    -- A holiday may move a week's date.
    HAVING count(period(earlier, date)) >= 0.8 * greatest(count(earlier), 1)
        AND count(*) FILTER (date - earlier < 5 AND date >= first_day - 28) = 0
)
SELECT DISTINCT ON (date)
    _file,
    _line,
    date,
    period,
    (is_history AND gaps > 1 AND NOT missing_is_zero AND reach < last_day)::INTEGER
        AS is_forecast_daily,
    1 - is_forecast_daily AS is_doubtful
FROM rhythms JOIN demand USING (date), night, (SELECT max(date) AS reach FROM days)
-- Beside a forecast, a few rows of one's own are for special days.
WHERE is_history OR history_from IS NULL
ORDER BY date, _file, _line
