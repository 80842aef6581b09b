-- With [forecast], each site that sold lately, at a row that says so.
SELECT DISTINCT ON (site_id) _file, _line, site_id FROM recent_sales ORDER BY _file, _line
