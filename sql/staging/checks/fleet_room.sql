-- A day's demand as a multiple of what all trucks can carry on all their trips.
WITH days AS (
    SELECT sum(quantity * coalesce(size, 1)) AS room
    FROM demand LEFT JOIN products USING (product), night
    WHERE date BETWEEN if(history_from IS NULL, first_day, first_day - 28) AND last_day
    GROUP BY date
)
SELECT
    max(usual) AS daily_room,
    sum(count * capacity * coalesce(max_trips, 1)) AS fleet_room,
    daily_room / nullif(fleet_room, 0) AS fleets_needed
FROM fleet, (SELECT round(median(room), 2) AS usual FROM days)
