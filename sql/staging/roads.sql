-- The distances between known sites, which are numbered in the order of their ids. A value that
-- could not be read has been reported already, so 1 stands in for it.
WITH ids AS (
    SELECT site_id, (row_number() OVER (ORDER BY site_id) - 1)::INTEGER AS number
    FROM (SELECT DISTINCT site_id FROM sites WHERE site_id IS NOT NULL)
)
SELECT
    origin.number,
    destination.number,
    coalesce(distance, if(distance__unread IS NULL, 'nan'::DOUBLE, 1)),
    coalesce(minutes, if(minutes__unread IS NULL, 'nan'::DOUBLE, 1)),
    _file,
    _line
FROM distances
JOIN ids AS origin ON origin.site_id = from_site_id
JOIN ids AS destination ON destination.site_id = to_site_id
WHERE from_site_id <> to_site_id
ORDER BY _file, _line
