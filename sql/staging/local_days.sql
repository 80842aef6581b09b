-- Move the timestamps that name their offset to the workspace's zone. A file that has nothing but
-- midnights holds dates, whatever offset its exporter added.
UPDATE {{ contract.name }} SET date = moved.local::DATE, _second = epoch(moved.local::TIME)
FROM (
    SELECT
        rowid AS id,
        timezone(?, timezone('UTC', date + to_seconds(_second - 60 * _offset))) AS local
    FROM {{ contract.name }}
    WHERE _offset IS NOT NULL AND date IS NOT NULL
        AND _file IN (SELECT _file FROM {{ contract.name }} WHERE _second > 0)
) AS moved
WHERE {{ contract.name }}.rowid = moved.id
