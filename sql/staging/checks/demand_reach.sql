-- How many days before the end of the horizon the demand stops. A sparse feed may end a few days
-- early, but must reach into the horizon. With [forecast], it need not.
SELECT
    last_day,
    max(date) AS last_date,
    if(missing_is_zero AND last_date >= first_day, 0, last_day - last_date) AS days_short,
    if(missing_is_zero AND last_date >= first_day, last_day - last_date, 0) AS sparse_days_short,
    -- A change of units in the new rows alone would vanish in the total of a long history.
    round(
        avg(quantity) FILTER (date BETWEEN first_day AND last_day)
        / nullif(avg(quantity) FILTER (date BETWEEN first_day - 28 AND first_day - 1), 0), 4
    ) AS history_ratio
FROM demand, night
WHERE history_from IS NULL
GROUP BY first_day, last_day, missing_is_zero
