-- What the plan in force does differently from the plan it started from.
SELECT date, change, site_id, name, previous_quantity, quantity, product
FROM current_plan_changes
LEFT JOIN current_sites USING (site_id)
ORDER BY date, change, site_id, product;
