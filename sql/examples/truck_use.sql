-- Trucks on the road, and how full they leave, by day and vehicle type.
SELECT
    date,
    vehicle_type,
    -- Older runs have no truck_id, and a truck for each route.
    count(DISTINCT coalesce(truck_id, route_id)) AS trucks,
    round(sum(load), 6) AS load,
    round(100 * sum(load) / sum(capacity)) AS percent_full,
    round(sum(distance), 1) AS distance,
    count(*) AS trips
FROM current_routes
JOIN current_fleet USING (date, vehicle_type)
GROUP BY date, vehicle_type
ORDER BY date, vehicle_type;
