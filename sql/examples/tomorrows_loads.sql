-- What each truck carries on the day after the plan date, stop by stop and product by product.
SELECT
    date, route_id, vehicle_type, stop_number, site_id, name, quantity, product, truck_id, trip,
    strftime(start_time, '%H:%M') AS service_starts
FROM current_deliveries
JOIN current_routes USING (date, route_id)
JOIN current_sites USING (site_id)
LEFT JOIN current_stops USING (date, route_id, stop_number, site_id)
WHERE date = (SELECT plan_date + 1 FROM current_runs)
ORDER BY route_id, stop_number, product;
