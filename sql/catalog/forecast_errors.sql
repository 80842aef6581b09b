-- What each run assumed for a day, against the sales of that day as the newest run read them.
CREATE VIEW forecast_errors AS
WITH sales AS (
    SELECT site_id, product, date, arg_max(quantity, run_number) AS actual
    FROM demand_history
    JOIN runs USING (run_id)
    GROUP BY site_id, product, date
)
SELECT
    run_id,
    plan_date,
    forecasts.site_id,
    forecasts.product,
    forecasts.date,
    forecasts.date - plan_date + 1 AS days_ahead,
    quantity,
    std,
    source,
    actual,
    quantity - actual AS error
FROM forecasts
JOIN runs USING (run_id)
JOIN sales
    ON sales.site_id = forecasts.site_id
    AND sales.product IS NOT DISTINCT FROM forecasts.product
    AND sales.date = forecasts.date;
