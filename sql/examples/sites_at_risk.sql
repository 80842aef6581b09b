-- Customers that run short of a product or fall below its safety stock, the soonest first.
WITH stock AS (
    SELECT
        stock.site_id, name, stock.date, closing, stock.product, lost.quantity AS lost,
        coalesce(items.safety_stock, sites.safety_stock) AS safety_stock
    FROM current_inventory AS stock
    JOIN current_sites AS sites USING (site_id)
    LEFT JOIN current_site_products AS items USING (site_id, product)
    LEFT JOIN current_shortages AS lost
        ON lost.site_id = stock.site_id AND lost.date = stock.date
        AND lost.product IS NOT DISTINCT FROM stock.product
    WHERE kind = 'customer'
)
SELECT
    site_id,
    name,
    min(date) AS first_date,
    min(closing) AS lowest_stock,
    safety_stock,
    coalesce(sum(lost), 0) AS lost_demand,
    product
FROM stock
WHERE closing < safety_stock OR lost > 0
GROUP BY site_id, name, safety_stock, product
ORDER BY first_date, lost_demand DESC, site_id, product;
