-- The cells of one feed as they were read. __native holds the numbers that are beyond doubt.
-- Temporary tables are not compressed, which would only cost time here.
CREATE TEMPORARY TABLE raw (
    _file INTEGER,
    _line INTEGER,
    _second DOUBLE,
    _offset INTEGER,
    _unit TEXT,
    _on_plan_date BOOLEAN
    {% for name, column in contract.columns.items() %}
    , "{{ name }}" TEXT
    {% if column.is_numeric %}, {{ name }}__native DOUBLE{% endif %}
    {% endfor %}
);
CREATE TEMPORARY TABLE files (_file INTEGER, decimal_mark TEXT, comma_separated BOOLEAN);
CREATE TEMPORARY TABLE spellings (_file INTEGER, name TEXT, text TEXT, meaning TEXT, hint TEXT);
