-- The order lines in use that contradict themselves, or one another.
SELECT
    _file, _line, order_id, date, latest_date, site_id, other_site, outcome, ends_early::INTEGER AS ends_early
FROM open_orders
WHERE ends_early OR other_site IS NOT NULL
ORDER BY _file, _line
