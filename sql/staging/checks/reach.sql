-- The share of the customers that no truck could reach and leave again in its day, if even the
-- fastest moves at less than a walk. A small network without real units may have such speeds too.
{% include "physics.sql" %},
plant_hours AS (
    SELECT minutes_between(coalesce(window_start, '00:00:00'), window_end) AS open_minutes FROM plant
),
trips AS (
    SELECT
        site_id,
        bool_and(
            2 * coalesce(minutes, 60 * distance / speed) > least(day_minutes, open_minutes, 'inf'::DOUBLE)
        ) AS is_too_far,
        max(km_per_unit * coalesce(60 * distance / nullif(minutes, 0), speed)) AS kmh
    FROM legs, trucks, scale, plant_hours
    GROUP BY site_id
)
SELECT
    count(*) FILTER (is_too_far) AS too_far,
    count(*) AS customers,
    round(median(kmh), 2) AS usual_kmh,
    if(usual_kmh < 3, too_far / customers, 0) AS share,
    if(EXISTS (FROM distances WHERE minutes IS NOT NULL), 'the distances and their minutes', 'the speed')
        AS source
FROM trips
