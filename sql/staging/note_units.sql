-- Keep the units that a feed's rows state, before its transactions are added up.
INSERT INTO units
SELECT '{{ contract.name }}', product, _unit, date, min({'file': _file, 'line': _line}), count(*)
FROM {{ contract.name }}
WHERE _unit IS NOT NULL AND {{ contract.adds_up }} <> 0
GROUP BY ALL
