-- Whether each site can be placed, and whether its place is believable.
WITH network AS (
    SELECT
        median(latitude) AS mid_latitude,
        median(longitude) AS mid_longitude,
        count(latitude + longitude) >= count(x + y) AS on_globe,
        EXISTS (FROM distances) AS has_roads
    FROM sites
),
placed AS (
    SELECT
        *,
        abs(latitude - mid_latitude) + abs(longitude - mid_longitude) AS degrees_away,
        abs(longitude - mid_latitude) + abs(latitude - mid_longitude) AS degrees_away_if_swapped
    FROM sites, network
)
SELECT
    _file,
    _line,
    site_id,
    latitude,
    longitude,
    -- A coordinate that could not be read has been reported already.
    (has_roads OR if(on_globe, latitude + longitude, x + y) IS NOT NULL OR coalesce(
        latitude__unread, longitude__unread, x__unread, y__unread
    ) IS NOT NULL)::INTEGER AS is_placed,
    ((latitude = 0 OR longitude = 0) AND degrees_away > 2 OR (latitude = 0 AND longitude = 0)
    )::INTEGER AS is_zero,
    (degrees_away > 2 AND degrees_away_if_swapped < degrees_away / 3)::INTEGER AS looks_swapped,
    round(great_circle_km(latitude, longitude, mid_latitude, mid_longitude), -1) AS km_away,
    (
        NOT has_roads AND is_zero + looks_swapped = 0
        AND km_away > greatest(1000, 20 * median(km_away) OVER ())
    )::INTEGER AS is_far_off
FROM placed
ORDER BY _file, _line
