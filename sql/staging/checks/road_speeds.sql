-- The speed of the median road and of the longer roads that are far from it.
{% include "physics.sql" %},
speeds AS NOT MATERIALIZED (
    SELECT
        real_roads.*, distance * km_per_unit AS km, round(60 * km / minutes, 2) AS kmh
    FROM real_roads, scale
    WHERE minutes > 0 AND minutes < 1e6 AND NOT all_nines(minutes)
),
usual AS (SELECT quantile_disc(kmh, 0.5) AS usual_kmh FROM speeds)
SELECT _file, _line, from_site_id, to_site_id, distance, minutes, kmh, roads FROM (
    (
        SELECT *, 'the median road' AS roads FROM speeds, usual
        WHERE kmh = usual_kmh ORDER BY _file, _line LIMIT 1
    )
    UNION ALL (
        SELECT *, 'this road' FROM speeds, usual
        WHERE km >= 10 AND kmh NOT BETWEEN usual_kmh / 8 AND usual_kmh * 8
        ORDER BY _file, _line LIMIT 10000
    )
)
