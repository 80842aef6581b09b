-- With [forecast], the products that sold lately, and whether they are planned any more.
SELECT DISTINCT ON (product)
    _file,
    _line,
    product,
    date AS last_date,
    (product NOT IN (SELECT product FROM pairs WHERE product IS NOT NULL))::INTEGER AS is_gone
FROM recent_sales
WHERE product IS NOT NULL
ORDER BY product, date DESC, _file, _line
