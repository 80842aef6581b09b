"""Read one sheet of a workbook: xlsx, xls or ods."""

import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from xml.parsers.expat import ExpatError

import fastexcel
import polars as pl

from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.readers.context import LINE, MAX_TITLE_ROWS, NATIVE, ReadContext
from pidrp.feeds.readers.rows import choose_sheet, find_columns
from pidrp.feeds.readers.sheet_size import refuse_oversized

WORKBOOK_MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Stands for #DIV/0! and the like, which must not pass for an empty cell.
FORMULA_ERROR = "#ERROR"
_DAMAGED = (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, ExpatError, EOFError)


def read_workbook(path: Path, context: ReadContext) -> Iterator[pl.DataFrame]:
    try:
        if zipfile.is_zipfile(path):
            refuse_oversized(path)
        workbook = fastexcel.read_excel(path.read_bytes())
        sheet = choose_sheet(workbook.sheet_names, lambda s: _head(_text(workbook, s)), context)
        frame = _read(workbook, sheet, context)
    except (*_DAMAGED, RuntimeError, ValueError):
        raise UnreadableError("a whole Excel workbook without a password") from None
    yield frame


def _read(workbook: fastexcel.ExcelReader, sheet: str, context: ReadContext) -> pl.DataFrame:
    text = _text(workbook, sheet)
    start, positions = find_columns(_head(text), sheet, context)

    # As floats, text cells that look like numbers are converted too; as booleans, only real
    # numbers are. The two together tell the number 1.234 from the text "1.234".
    numbers = workbook.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="float").to_polars()
    truths = workbook.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="boolean").to_polars()
    columns = [pl.int_range(1, text.height + 1, eager=True).alias(LINE)]
    for name, at in positions.items():
        columns.append(text.to_series(at).alias(name))
        if context.is_numeric(name):
            is_number = truths.to_series(at).is_not_null() & ~columns[-1].is_in(["true", "false"])
            columns.append(numbers.to_series(at).set(~is_number, None).alias(name + NATIVE))
    filled = text.select(pl.any_horizontal(pl.all().str.strip_chars() != "")).to_series()
    rows = pl.DataFrame(columns).filter(filled, pl.col(LINE) > start + 1)
    return rows.head(max(rows.height - context.source.footer_rows, 0))


def _text(workbook: fastexcel.ExcelReader, sheet: str) -> pl.DataFrame:
    """Return every cell as text, with the sheet's first row first even if it is empty."""
    loaded = workbook.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
    if not loaded.width:
        return pl.DataFrame()
    cells, failures = loaded.to_arrow_with_errors()
    columns = pl.DataFrame(cells).fill_null("").get_columns()
    if failures and failures.errors:
        # The time cells of ods have no text either, but can be had as durations.
        timed = workbook.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="duration")
        durations = timed.to_polars().select(pl.all().dt.to_string("iso")).get_columns()
        rows: defaultdict[int, list[int]] = defaultdict(list)
        for row, column in (error.offset_position for error in failures.errors):
            rows[column].append(row)
        for column, failed in rows.items():
            texts = durations[column].gather(failed).fill_null(FORMULA_ERROR)
            columns[column].scatter(failed, texts)
    return pl.DataFrame(columns)


def _head(text: pl.DataFrame) -> list[tuple[str, ...]]:
    return text.head(MAX_TITLE_ROWS).rows()
