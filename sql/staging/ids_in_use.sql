-- Each spelling of an id at its first row in each feed. Those that the master feed lists come first,
-- and then the most usual. Where there is a list, other rules hold all but history to it.
WITH used AS (
    {% for feed in feeds %}
    {{ "UNION ALL" if not loop.first }}
    SELECT
        '{{ feed }}' AS feed,
        {{ column }},
        min((_file::BIGINT << 32) + _line) AS place,
        count(*) AS rows,
        {{ "max(date) < any_value(first_day)" if feed == "demand" else "false" }} AS is_history
    FROM {{ {"inventory": "readings", "orders": "open_orders"}.get(feed, feed) }}, night
    WHERE {{ column }} IS NOT NULL
    {% if feed == "inventory" %}AND is_current
    {% elif feed == "demand" %}AND date BETWEEN coalesce(history_from, first_day) AND last_day
    {% elif feed == "receipts" %}AND date BETWEEN first_day AND last_day
    {% endif %}
    GROUP BY {{ column }}
    {% endfor %}
),
listed AS (SELECT DISTINCT {{ column }} FROM {{ master }} WHERE {{ column }} IS NOT NULL)
SELECT
    feed,
    place >> 32 AS _file,
    place & 4294967295 AS _line,
    {{ column }},
    is_listed OR (EXISTS (FROM listed) AND NOT is_history) AS is_checked_elsewhere
FROM (
    SELECT *, {{ column }} IN (FROM listed) AS is_listed FROM used
    UNION ALL BY NAME SELECT *, true AS is_listed FROM listed
)
ORDER BY
    is_listed DESC,
    count(*) OVER (PARTITION BY {{ column }}) DESC,
    sum(rows) OVER (PARTITION BY {{ column }}) DESC,
    {{ column }},
    feed
