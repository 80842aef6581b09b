-- A feed's size as a multiple of the last good run's. Nothing at all is no change of units.
SELECT
    *,
    round(rows / nullif(last_rows, 0), 4) AS rows_ratio,
    round(nullif(volume, 0) / nullif(last_volume, 0), 4) AS volume_ratio
FROM sizes
WHERE feed = '{{ contract.name }}'
