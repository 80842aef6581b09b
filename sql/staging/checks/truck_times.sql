-- Each vehicle type's speed, if that is used, and its day.
{% include "physics.sql" %}
SELECT
    _file,
    _line,
    vehicle_type,
    speed,
    max_minutes,
    shift_start,
    shift_end,
    shift_minutes,
    if(EXISTS (FROM distances WHERE minutes IS NOT NULL), NULL, round(speed * km_per_unit, 6)) AS kmh,
    -- More than a day's seconds is a way to write "no limit".
    if(max_minutes > 86400 OR all_nines(max_minutes), NULL, max_minutes) AS limit_minutes
FROM trucks, scale
ORDER BY _file, _line
