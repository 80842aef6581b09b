-- A feed's typed table. Text that does not fit a column's type is kept in its __unread twin.
-- Where a date came with a time, _second is that time, and _offset its minutes ahead of UTC.
{% set types = {"number": "DOUBLE", "whole": "BIGINT", "date": "DATE", "boolean": "BOOLEAN"} %}
CREATE TABLE {{ contract.name }} (
    _file INTEGER,
    _line INTEGER,
    _second DOUBLE,
    _offset INTEGER
    {% for name, column in contract.columns.items() %}
    , "{{ name }}" {{ types.get(column.type, "TEXT") }}
    {% if column.type != "text" %}, {{ name }}__unread TEXT{% endif %}
    {% endfor %}
);
