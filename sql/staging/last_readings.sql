-- Of a day's stock readings at different times, keep the last. Two at one time remain duplicates.
DELETE FROM inventory WHERE rowid IN (
    SELECT rowid FROM inventory
    WHERE date IS NOT NULL AND on_hand IS NOT NULL
    QUALIFY coalesce(_second, 0) < max(_second) OVER (PARTITION BY site_id, product, date)
)
