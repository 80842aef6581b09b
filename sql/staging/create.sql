-- A feed's typed table. Text that does not fit a column's type is kept in its __unread twin.
-- Where a date came with a time, _second is that time, and _offset its minutes ahead of UTC.
-- _unit is the unit of measure that the row states. With _on_plan_date, each night sets the date.
{% set types = {"number": "DOUBLE", "whole": "BIGINT", "date": "DATE", "boolean": "BOOLEAN"} %}
CREATE TABLE {{ contract.name }} (
    _file INTEGER,
    _line INTEGER,
    _second DOUBLE,
    _offset INTEGER,
    _unit TEXT,
    _on_plan_date BOOLEAN
    {% for name, column in contract.columns.items() %}
    , "{{ name }}" {{ types.get(column.type, "TEXT") }}
    {% if column.type != "text" %}, {{ name }}__unread TEXT{% endif %}
    {% endfor %}
);
