-- Each window with a day that it is for, and the number of windows that its site has on that day.
WITH days AS (
    SELECT
        _file,
        _line,
        site_id,
        -- What could not be read has been reported already, and is a day of its own here.
        unnest(CASE
            WHEN date IS NOT NULL THEN [date::TEXT]
            WHEN coalesce(date__unread, weekday__unread) IS NOT NULL THEN [format('{} {}', _file, _line)]
            ELSE coalesce(string_split(weekday, ' '), [NULL])
        END) AS day
    FROM windows, night
    WHERE date IS NULL OR date BETWEEN first_day AND last_day
)
SELECT DISTINCT ON (_file, _line)
    *,
    count(day) OVER same_day AS windows,
    array_to_string(list_sort(list(_line) OVER same_day)[:5], ', ') AS lines
FROM days
WINDOW same_day AS (PARTITION BY site_id, day)
ORDER BY _file, _line, windows DESC, day
