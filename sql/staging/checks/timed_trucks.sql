-- The vehicle types that need a driving time, why, and whether it is known.
WITH first_window AS (
    SELECT min(format('the time window in line {} of {}', _line, feed)) AS reason FROM (
        SELECT min(_line) AS _line, 'sites' AS feed FROM sites
        WHERE window_start > '00:00:00' OR window_end IS NOT NULL
        UNION ALL SELECT min(_line), 'windows' FROM windows, night
        WHERE (window_start > '00:00:00' OR window_end IS NOT NULL)
            AND coalesce(date BETWEEN first_day AND last_day, true)
    )
)
SELECT * FROM (
    SELECT
        _file,
        _line,
        vehicle_type,
        CASE WHEN max_minutes IS NOT NULL THEN 'its max_minutes'
             WHEN shift_start > '00:00:00' OR shift_end IS NOT NULL THEN 'its shift'
             WHEN cost_per_minute > 0 THEN 'its cost_per_minute'
             ELSE first_window.reason END AS reason,
        (
            speed IS NOT NULL OR speed__unread IS NOT NULL
            OR EXISTS (FROM distances WHERE minutes IS NOT NULL)
        )::INTEGER AS is_timed
    FROM fleet, first_window
)
WHERE reason IS NOT NULL
ORDER BY _file, _line
