-- Each product's units in the rows that tonight's plan uses, at the first such row of each feed.
SELECT
    feed, product, _unit, min(place).file AS _file, min(place).line AS _line, sum(rows)::BIGINT AS rows
FROM units, night
WHERE regexp_matches(_unit, '\pL') AND coalesce(date, first_day) BETWEEN CASE feed
    WHEN 'demand' THEN coalesce(history_from, first_day)
    WHEN 'inventory' THEN fresh_from
    ELSE first_day
END AND last_day
GROUP BY feed, product, _unit
ORDER BY feed, _file, _line
