-- Tonight's order lines, less the faulty ones and those about unknown sites and products.
SELECT
    _file,
    _line,
    site_id,
    date,
    quantity,
    product,
    if(other_site IS NULL, order_id, NULL) AS order_id,
    -- Rows add up only as lines, and a row that says nothing but its quantity is none.
    if(is_parcel, 'extra', coalesce(kind, {{ "'exact'" if has_lines else "NULL" }})) AS kind,
    if(ends_early, NULL, latest_date) AS latest_date,
    late_cost,
    shortage_cost,
    size,
    weight,
    note
FROM open_orders
WHERE NOT is_left_out AND site_id IN (SELECT site_id FROM sites)
    AND (product IS NULL OR product IN (SELECT product FROM products) OR NOT EXISTS (FROM products))
ORDER BY _file, _line, _row
