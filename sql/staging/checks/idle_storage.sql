-- Customers with storage that no feed but `sites` names, and which so count as keeping no stock.
SELECT _file, _line, site_id, storage_capacity
FROM sites SEMI JOIN stockless USING (site_id) ANTI JOIN orders USING (site_id)
WHERE storage_capacity > 0 AND EXISTS (FROM demand)
ORDER BY _file, _line
