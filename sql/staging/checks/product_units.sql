-- Whether some truck can take a unit of each product that a customer stocks. A unit of size 1 is
-- only the measure of capacity, and may be carried in parts.
WITH units AS (
    SELECT
        products._file,
        products._line,
        product,
        size,
        weight,
        max(fleet.capacity) AS capacity,
        max(coalesce(fleet.max_weight, 'inf'::DOUBLE))
            FILTER (coalesce(size, 1) = 1 OR size <= fleet.capacity) AS max_weight
    FROM products
    SEMI JOIN (FROM pairs WHERE NOT is_plant) USING (product)
    CROSS JOIN fleet
    GROUP BY ALL
)
SELECT
    *,
    coalesce(size <> 1 AND size > capacity, false)::INTEGER AS is_too_large,
    coalesce(weight > max_weight, false)::INTEGER AS is_too_heavy,
    floor(max_weight / nullif(weight, 0)) AS units_by_weight,
    floor(capacity / coalesce(size, 1)) AS units_by_room,
    -- Where weight alone limits the load, the capacity is often set to a huge number.
    if(units_by_weight BETWEEN 1 AND 99, units_by_weight / nullif(units_by_room, 0), NULL) AS share_filled
FROM units
ORDER BY _file, _line
