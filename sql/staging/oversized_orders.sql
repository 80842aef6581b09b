-- The lines of the orders that exceed what the trucks can bring to their site in a day.
-- `access` has the vehicle types that each of the sites' lists allows.
WITH lines AS (
    SELECT
        line._file,
        line._line,
        site_id,
        order_id,
        date,
        latest_date,
        quantity,
        coalesce(line.size, if(is_parcel, 0, quantity * coalesce(products.size, 1))) AS room,
        coalesce(line.weight, quantity * products.weight, 0) AS mass,
        if(order_id IS NULL OR other_site IS NOT NULL, _row, NULL) AS alone
    FROM open_orders AS line LEFT JOIN products USING (product)
    WHERE NOT is_left_out
),
loads AS (
    SELECT
        *,
        round(sum(room) OVER together, 6) AS order_room,
        round(sum(mass) OVER together, 6) AS order_weight,
        -- A line without a quantity cannot be divided.
        count(*) OVER together = 1 AND quantity = 0 AS is_one_piece
    FROM lines
    -- With several days to come on, an order's lines need not share one.
    WINDOW together AS (PARTITION BY site_id, order_id, date, if(latest_date > date, _line, alone))
),
trucks AS (
    SELECT site_id, max_stops, capacity, coalesce(max_weight, 'inf'::DOUBLE) AS max_weight
    FROM sites
    JOIN access ON access.vehicle_types IS NOT DISTINCT FROM sites.vehicle_types
    JOIN fleet USING (vehicle_type)
)
SELECT
    _file,
    _line,
    site_id,
    order_id,
    if(order_id IS NULL, 'this line', 'order ' || order_id) AS subject,
    order_room,
    order_weight,
    any_value(if(is_one_piece, 1, coalesce(max_stops, 1))) AS stops,
    max(capacity) AS most_room,
    arg_max(max_weight, capacity) AS most_weight,
    format('takes {:.12g} of room', order_room)
        || if(isinf(most_weight), '', format(' and weighs {:.12g}', order_weight)) AS needs,
    format('{:.12g} of room', most_room)
        || if(isinf(most_weight), '', format(' and {:.12g} of weight', most_weight)) AS offers,
    1 AS is_too_large
FROM loads JOIN trucks USING (site_id)
GROUP BY _file, _line, site_id, order_id, date, order_room, order_weight
HAVING bool_and(
    greatest(order_room / capacity, order_weight / max_weight) > if(is_one_piece, 1, coalesce(max_stops, 1))
)
ORDER BY _file, _line
