-- Each site's time for a stop, and what that leaves of the longest day that a truck has.
{% include "physics.sql" %}
SELECT _file, _line, site_id, service_minutes, longest_day, longest_day - service_minutes AS time_left
FROM sites, longest
WHERE service_minutes > 0
ORDER BY _file, _line
