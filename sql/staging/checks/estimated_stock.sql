-- The pairs whose stock is estimated.
SELECT
    _file,
    _line,
    item,
    first_day,
    1 AS is_estimated,
    if(date IS NULL, 'it is missing', format('its latest is from {}', date)) AS lack,
    if(date IS NULL, 'the last plan, or is 0 without one', 'that, or from the last plan') AS basis
FROM estimated, night
ORDER BY item
