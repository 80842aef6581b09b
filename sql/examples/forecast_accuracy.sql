-- How past forecasts did, by how far they looked ahead. A day counts once per plan date.
WITH newest AS (
    FROM forecast_errors
    JOIN (SELECT run_id, run_number FROM runs) USING (run_id)
    QUALIFY run_number = max(run_number) OVER (PARTITION BY plan_date)
)
SELECT
    days_ahead,
    count(*) AS forecasts,
    round(100 * sum(abs(error)) / nullif(sum(actual), 0), 1) AS percent_error,
    round(100 * sum(error) / nullif(sum(actual), 0), 1) AS percent_bias,
    -- Nine days in ten should stay below this level.
    round(100 * avg((actual <= quantity + 1.28 * std)::INTEGER)) AS percent_covered
FROM newest
GROUP BY days_ahead
ORDER BY days_ahead;
