"""Tidy the cells that a reader yields, before they go into DuckDB."""

import polars as pl
from duckdb import DuckDBPyConnection

from pidrp.feeds.readers.context import NATIVE, UNIT, ReadContext
from pidrp.feeds.spellings.blanks import BLANKS, GUARDED, NO_VALUE
from pidrp.feeds.spellings.durations import read_minutes
from pidrp.feeds.sql import insert


def tidied(batch: pl.DataFrame, context: ReadContext) -> pl.DataFrame:
    """Trim the cells, and drop empty rows and the headers of files that were joined."""
    if not context.headers:
        return batch.clear()
    batch = batch.with_columns(_trimmed(batch[name]) for name in context.headers)
    named = {name: header for name, header in context.headers.items() if name != UNIT}
    # A remark below the table, in a column of notes, is no row.
    telling = [name for name in named if not context.is_lenient(name)] or list(named)
    is_empty = pl.all_horizontal(pl.col(*telling) == "")
    headers = zip(named, _trimmed(pl.Series([*named.values()])), strict=True)
    is_header = pl.all_horizontal(pl.col(name) == header for name, header in headers)
    return batch.remove(is_empty | is_header).with_columns(
        pl.when(~pl.col(name).is_in(_blank_values(name, context))).then(name)
        for name in context.headers
    )


def _trimmed(cells: pl.Series) -> pl.Series:
    cells = cells.fill_null("").str.strip_chars(BLANKS).str.replace_all("\xa0", " ", literal=True)
    is_guarded = cells.str.starts_with("=") | cells.str.starts_with("'")
    return cells.str.replace(GUARDED, "$1$2") if is_guarded.any() else cells


def _blank_values(name: str, context: ReadContext) -> list[str]:
    if name == UNIT:
        return ["", *NO_VALUE]
    column = context.contract.columns[name]
    needs_value = column.needs_value and name not in context.defaults
    return [""] if needs_value or column.type == "text" else ["", *NO_VALUE]


def with_evident_numbers(batch: pl.DataFrame, context: ReadContext) -> pl.DataFrame:
    """Convert durations and, as a short cut, the decimals that have one meaning only.

    Staging looks closely at each different text, which is slow on millions of forecasts such as
    37.2841. The first of each batch is left to it, as evidence of the column's decimal mark.
    """
    for name in context.headers:
        if context.is_numeric(name):
            text = batch[name]
            numbers = batch.get_column(name + NATIVE, default=text.clear(len(text)).cast(float))
            for mark in context.source.decimal_mark or ".,":
                evident = text.str.contains(rf"^[0-9]+[{mark}]([0-9]{{1,2}}|[0-9]{{4,}})$")
                if evident.any():
                    values = text.str.replace(",", ".", literal=True).cast(float, strict=False)
                    is_taken = (evident & (evident.cum_sum() > 1)).fill_null(False)
                    numbers = numbers.fill_null(values.set(~is_taken, None))
            if context.is_duration(name) and numbers.has_nulls():
                numbers = numbers.fill_null(read_minutes(text.set(numbers.is_not_null(), None)))
            batch = batch.with_columns(numbers.alias(name + NATIVE))
    return batch


def note_decimal_marks(connection: DuckDBPyConnection, contexts: list[ReadContext]) -> None:
    """Tell `numbers.sql` what is known of each file's mark."""
    rows = [(n, r.source.decimal_mark, r.comma_separated) for n, r in enumerate(contexts)]
    schema = {"_file": pl.Int32, "decimal_mark": pl.String, "comma_separated": pl.Boolean}
    insert(connection, "files", pl.DataFrame(rows, schema, orient="row"))
