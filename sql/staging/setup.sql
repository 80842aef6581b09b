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
