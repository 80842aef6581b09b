-- The sites that keep stock.
FROM sites ANTI JOIN stockless USING (site_id) ORDER BY _file, _line
