-- The receipts, with a product that can be compared also where there is none.
SELECT _file, _line, date, quantity, coalesce(product, '') AS product
FROM receipts
WHERE date IS NOT NULL AND quantity IS NOT NULL
ORDER BY _file, _line
