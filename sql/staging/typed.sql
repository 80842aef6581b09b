-- Give the raw cells of a feed their types, and clear the way for the next feed.
{% include "numbers.sql" %}

INSERT INTO {{ contract.name }}
SELECT
    raw._file,
    raw._line,
    raw._second,
    raw._offset,
    raw._unit,
    raw._on_plan_date
    {% for name, column in contract.columns.items() %}
    {% set cell = 'raw."' ~ name ~ '"' %}
    {% set number = "coalesce(" ~ name ~ "__native, of_" ~ name ~ ".value)" %}
    {% if column.lenient and column.is_numeric %}
    {% set number = "if(%s BETWEEN %s AND %s, %s, NULL)" % (number, column.min, column.max, number) %}
    {% endif %}
    {% if column.type == "text" %}
    , nfc_normalize({{ cell }})
    {% else %}
    {% if column.infinite %}
    -- The largest float or integer is one more way to write "no road".
    , CASE WHEN means_infinite({{ cell }}) THEN 'inf'::DOUBLE
           WHEN isnan({{ number }}) THEN NULL
           WHEN {{ number }} > {{ column.max }} THEN 'inf'::DOUBLE
           ELSE {{ number }} + 0 END
    {% elif column.type == "number" %}
    , CASE WHEN isfinite({{ number }}) THEN {{ number }} + 0 END
    {% elif column.type == "whole" %}
    , CASE WHEN {{ number }} = round({{ number }}) THEN TRY_CAST({{ number }} AS BIGINT) END
    {% else %}
    , of_{{ name }}.meaning
    {% endif %}
    AS typed_{{ name }}
    , CASE WHEN typed_{{ name }} IS NULL THEN {{ cell }} END
    {% endif %}
    {% endfor %}
FROM raw
{% for name, column in contract.columns.items() if column.type != "text" %}
LEFT JOIN (
    {% if column.is_numeric %}
    SELECT _file, text, value FROM numbers
    {% else %}
    SELECT _file, text, meaning{{ "::DATE" if column.type == "date" }} AS meaning FROM spellings
    {% endif %}
    WHERE name = '{{ name }}'
) AS of_{{ name }} ON of_{{ name }}._file = raw._file AND of_{{ name }}.text = raw."{{ name }}"
{% endfor %}
ORDER BY raw._file, raw._line;

INSERT INTO hints
SELECT '{{ contract.name }}', _file, name, text, hint
FROM (FROM numbers UNION ALL BY NAME FROM spellings)
WHERE hint IS NOT NULL;

DROP TABLE raw;
DROP TABLE files;
DROP TABLE spellings;
DROP TABLE numbers;
