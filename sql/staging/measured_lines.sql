-- An order line with a size or weight of its own can do without a quantity.
UPDATE orders SET quantity = 0
WHERE quantity IS NULL AND quantity__unread IS NULL AND coalesce(size, weight) IS NOT NULL
