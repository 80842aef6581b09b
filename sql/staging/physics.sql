{# The start of the checks that hold sizes, times and speeds against the real world. -#}
WITH plant AS (FROM sites WHERE kind = 'plant' ORDER BY _file, _line LIMIT 1),
-- Without the numbers that stand for "no road".
real_roads AS NOT MATERIALIZED (
    FROM distances
    WHERE from_site_id <> to_site_id AND distance > 0 AND distance < 2e7 AND NOT all_nines(distance)
),
-- From the plant to each customer.
legs AS (
    SELECT
        sites.site_id,
        great_circle_km(plant.latitude, plant.longitude, sites.latitude, sites.longitude)
            AS straight_km,
        if(
            EXISTS (FROM distances),
            road.distance,
            coalesce(straight_km, sqrt((sites.x - plant.x) ** 2 + (sites.y - plant.y) ** 2))
        ) AS distance,
        road.minutes
    FROM plant, sites
    LEFT JOIN (
        SELECT
            if(from_site_id = site_id, to_site_id, from_site_id) AS site_id,
            avg(distance) AS distance,
            avg(minutes) AS minutes
        FROM real_roads, plant WHERE site_id IN (from_site_id, to_site_id) GROUP BY 1
    ) AS road ON road.site_id = sites.site_id
    WHERE sites.kind = 'customer'
),
scale AS (
    SELECT
        median(distance) AS usual_distance,
        median(distance / straight_km) FILTER (straight_km > 0.2) AS detour,
        max(dearest) AS cost,
        -- Metres are as good as km where the costs are per metre too.
        coalesce(detour > 300, usual_distance > 1000 AND cost < 0.05, false) AS is_in_metres,
        if(is_in_metres, 0.001, 1)::DOUBLE AS km_per_unit
    FROM legs, (SELECT max(cost_per_distance) AS dearest FROM fleet)
),
trucks AS (
    SELECT
        *,
        CASE WHEN shift_end IS NOT NULL THEN
            minutes_between(coalesce(shift_start, '00:00:00'), shift_end)
        END AS shift_minutes,
        least(max_minutes, shift_minutes) AS day_minutes
    FROM fleet
),
longest AS (SELECT max(coalesce(day_minutes, 'inf'::DOUBLE)) AS longest_day FROM trucks)
