-- A feed's rows for `totals.py`: each key, which is NULL where it is blank or the label of a total.
-- An id that another feed knows is no label: there are petrol stations called Total.
SELECT
    * REPLACE (
        {% for name in keys %}if({{ name }}__label, NULL, {{ name }}__key) AS {{ name }}__key,{% endfor %}
    ),
    {{ keys | join("__label OR ") }}__label AS is_labelled
FROM (SELECT
    rowid AS id,
    _file,
    _line,
    {% for name in keys %}
    {% set text = '"' ~ name ~ '"' if contract.columns[name].type == "text" else name ~ "__unread" %}
    {% set master = {"site_id": "sites", "product": "products"}.get(name) %}
    {% set is_master = master == contract.name %}
    coalesce(
        regexp_full_match({{ text }}, '{{ total if is_master or name == "product" else named_total }}')
        {% if master %}
        AND {{ text }} NOT IN (
            SELECT {{ name }} FROM {{ "inventory" if is_master else master }} AS other
            WHERE other.{{ name }} IS NOT NULL
        )
        {% endif %},
        false
    ) AS {{ name }}__label,
    "{{ name }}" AS {{ name }}__key,
    {% endfor %}
    {% for name in numbers %}
    -- The total may be the only number with a separator of thousands.
    coalesce("{{ name }}", TRY_CAST(regexp_replace({{ name }}__unread, '[.,]', '') AS DOUBLE))::DOUBLE
        AS {{ name }}__number,
    {% endfor %}
    "{{ keys[0] }}" IS NULL{{ " AND _on_plan_date IS NULL" if keys[0] == "date" }} AS lacks_id
FROM {{ contract.name }})
