"""Read one sheet of a workbook: xlsx, xls or ods."""

import struct
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

import fastexcel
import polars as pl

from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.readers.context import LINE, MAX_TITLE_ROWS, NATIVE, ReadContext
from pidrp.feeds.readers.rows import as_shown, choose_sheet, find_columns
from pidrp.feeds.readers.sheet_details import SheetDetails, sheet_details
from pidrp.feeds.readers.sheet_size import refuse_oversized

WORKBOOK_MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Stands for #DIV/0! and the like, which must not pass for an empty cell.
FORMULA_ERROR = "#ERROR"
_DAMAGED = (
    fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, ExpatError, ParseError,
    struct.error, EOFError, OSError, RuntimeError, ValueError, LookupError,
)  # fmt: skip


def read_workbook(path: Path, context: ReadContext) -> Iterator[pl.DataFrame]:
    try:
        if zipfile.is_zipfile(path):
            refuse_oversized(path)
        workbook = fastexcel.read_excel(path.read_bytes())
        sheet = choose_sheet(
            workbook.sheet_names, lambda s: _head(_text(workbook, s, SheetDetails())[0]), context
        )
        details = sheet_details(path, sheet, workbook.sheet_names.index(sheet))
        frame = _read(workbook, sheet, details, context)
    except _DAMAGED:
        raise UnreadableError("a whole Excel workbook without a password") from None
    yield frame


def _read(
    workbook: fastexcel.ExcelReader, sheet: str, details: SheetDetails, context: ReadContext
) -> pl.DataFrame:
    text, margin = _text(workbook, sheet, details)
    merges = [m._replace(left=m.left - margin, right=m.right - margin) for m in details.merges]
    last, positions = find_columns(_head(text), merges, sheet, context)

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
    rows = pl.DataFrame(columns).filter(filled, pl.col(LINE) > last + 1)
    return as_shown(rows, merges, positions, context)


def _text(
    workbook: fastexcel.ExcelReader, sheet: str, details: SheetDetails
) -> tuple[pl.DataFrame, int]:
    """Return every cell as text from the first row on, and how many empty columns are left off."""
    loaded = workbook.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
    if not loaded.width:
        return pl.DataFrame(), 0
    cells, failures = loaded.to_arrow_with_errors()
    columns = pl.DataFrame(cells).fill_null("").get_columns()
    margin = loaded.available_columns()[0].absolute_index
    rows: defaultdict[int, list[int]] = defaultdict(list)
    for row, column in (error.offset_position for error in (failures.errors if failures else ())):
        rows[column].append(row)
    for column, failed in rows.items():
        # The time cells of ods have no text either.
        texts = [details.times.get((row, margin + column), FORMULA_ERROR) for row in failed]
        columns[column].scatter(failed, texts)
    return pl.DataFrame(columns), margin


def _head(text: pl.DataFrame) -> list[tuple[str, ...]]:
    return text.head(MAX_TITLE_ROWS).rows()
