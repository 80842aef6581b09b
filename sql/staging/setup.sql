-- What every feed's staging shares. The other files here are Jinja templates over a contract.

-- Compression shrinks the columns that are nearly always empty to nothing.
ATTACH ':memory:' AS staging (COMPRESS);
USE staging;

-- The horizon, and each feed's size beside that of the last good run.
-- `history_from` is NULL without [forecast]. A stock reading from `fresh_from` on is current.
CREATE TABLE night (
    first_day DATE, last_day DATE, missing_is_zero BOOLEAN, history_from DATE, fresh_from DATE
);
CREATE TABLE sizes (feed TEXT, rows BIGINT, volume DOUBLE, last_rows BIGINT, last_volume DOUBLE);

-- The units of measure that rows state, with the first such row of each day.
CREATE TABLE units (
    feed TEXT, product TEXT, _unit TEXT, date DATE, place STRUCT(file INTEGER, line INTEGER), rows BIGINT
);

-- What would help with a text that could not be read.
CREATE TABLE hints (feed TEXT, _file INTEGER, name TEXT, text TEXT, hint TEXT);

-- One kind of space, apostrophe, minus and digit. No currency sign, and none of the apostrophe that
-- keeps a spreadsheet from taking -2 for a formula.
CREATE MACRO plain_number(text) AS
    regexp_replace(
        translate(
            text,
            chr(160) || chr(8239) || chr(8201) || '’−－–‐‑．，０１２３４５６７８９',
            '   ''-----.,0123456789'
        ),
        '^''?([-(]?) ?(?:[$€£¥] ?)?(.*?)(?: ?[$€£¥])?( ?[-)])?$', '\1\2\3'
    );

-- The minus in front, also of SAP's 2- and the accountants' (2).
CREATE MACRO bare_number(text) AS
    regexp_replace(plain_number(text), '^(?:\((.*?) ?\)|(.*?) ?-)$', '-\1\2');

CREATE MACRO means_infinite(text) AS
    regexp_full_match(lower(text), '\+?(inf|infinity|infinite|∞|no road|no route|unreachable)');

-- The value if the decimal mark is a point, or NULL. Thousands come in threes, or Indian style.
CREATE MACRO with_point(text) AS
    CASE WHEN regexp_full_match(
        text,
        '[+-]?((\d+|[1-9]\d{0,2}([, '']\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?|\.\d+)([eE][+-]?\d+)?'
    ) THEN TRY_CAST(regexp_replace(text, '[, '']', '', 'g') AS DOUBLE) END;

CREATE MACRO with_comma(text) AS with_point(translate(text, '.,', ',.'));

CREATE MACRO all_nines(number) AS regexp_full_match(number::TEXT, '9{4,}(\.(0|9+))?');

-- From one time of day to the next such, which is at most a day later.
CREATE MACRO minutes_between(first, last) AS
    1440 - (epoch(first::TIME) - epoch(last::TIME) + 86400) % 86400 / 60;

-- The factor keeps rounding from taking the sine past 1.
CREATE MACRO great_circle_km(north, east, to_north, to_east) AS
    2 * 6371 * asin(sqrt(0.999999 * abs(
        sin(radians(north - to_north) / 2) ** 2
        + cos(radians(north)) * cos(radians(to_north)) * sin(radians(east - to_east) / 2) ** 2
    )));

-- Whether two dates lie whole months or weeks apart. A month may go by its first or last working day.
CREATE MACRO period(earlier, later) AS CASE
    WHEN later - earlier >= 28 AND (day(later) = day(earlier) OR day(later + 1) + day(earlier + 1) = 2)
        THEN 'month'
    WHEN later > earlier AND (later - earlier) % 7 = 0 THEN 'week'
    WHEN later - earlier BETWEEN 27 AND 34 AND (day(later) < 5 OR day(later) > 25) THEN 'month'
END;
