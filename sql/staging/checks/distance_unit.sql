-- Whether the distances, or without them the x and y, look like km or miles.
{% include "physics.sql" %}
SELECT
    CASE WHEN is_in_metres AND cost < 0.05 THEN NULL
         WHEN detour NOT BETWEEN 0.3 AND 30 THEN format(
             'they are {:g} times the straight lines in km', round(detour, if(detour > 1, 0, 4)))
         WHEN detour IS NULL AND usual_distance > 5000 THEN format(
             'the median customer is {:,} from the plant', round(usual_distance)::BIGINT)
    END AS doubt
FROM scale
WHERE {{ "NOT" if contract.name == "sites" }} EXISTS (FROM distances)
