"""Read one sheet of a workbook."""

import fnmatch
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

import fastexcel
import polars as pl

from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import FILE_SIZE_LIMIT, MAX_FILE_BYTES, MAX_SHEET_CELLS
from pidrp.feeds.readers.context import LINE, MAX_TITLE_ROWS, NATIVE, ReadContext

WORKBOOK_MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Stands for #DIV/0! and the like, which must not pass for an empty cell.
FORMULA_ERROR = "#ERROR"
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,9})"[^>/]*>')


def read_workbook(path: Path, context: ReadContext) -> Iterator[pl.DataFrame]:
    try:
        if zipfile.is_zipfile(path):
            _refuse_oversized(path)
        workbook = fastexcel.read_excel(path.read_bytes())
        frame = _read(workbook, _choose_sheet(workbook, context), context)
    except (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise UnreadableError("a whole Excel workbook without a password") from None
    yield frame


def _refuse_oversized(path: Path) -> None:
    """A sheet is loaded as one rectangle, so a stray cell far out would exhaust the memory."""
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise UnreadableError(FILE_SIZE_LIMIT)
        for member in fnmatch.filter(archive.namelist(), "xl/worksheets/*.xml"):
            letters, rows, tail = {b"A"}, 0, b""
            with archive.open(member) as sheet:
                while block := sheet.read(1 << 20):
                    if cells := _FILLED_CELL.findall(tail + block):
                        letters.update(column for column, _ in cells)
                        rows = max(rows, int(cells[-1][1]))
                    tail = block[-200:]
            last = max(letters, key=lambda column: (len(column), column)).decode()
            columns = sum(26**i * (ord(c) - ord("A") + 1) for i, c in enumerate(reversed(last)))
            if rows * columns > MAX_SHEET_CELLS:
                raise UnreadableError(
                    f"sheets of at most {MAX_SHEET_CELLS:,} cells, but one reaches to column "
                    f"{last} and row {rows}; delete any stray cells"
                )


def _choose_sheet(workbook: fastexcel.ExcelReader, context: ReadContext) -> str:
    """Take the stated sheet, or the one named after the feed, or the only one with its columns."""
    names = workbook.sheet_names
    wanted = context.source.sheet or context.contract.name
    fitting = [name for name in names if name.strip().lower() == wanted.strip().lower()]
    if not fitting and not context.source.sheet:
        scores = {name: max(_header_scores(_text(workbook, name), context)) for name in names}
        fitting = [name for name in names if scores[name] == max(scores.values())]
    if len(fitting) != 1:
        choices = ", ".join(fitting or names)
        raise UnreadableError(f"{context.setting('sheet')} to name one of the sheets {choices}")
    return fitting[0]


def _read(workbook: fastexcel.ExcelReader, sheet: str, context: ReadContext) -> pl.DataFrame:
    text = _text(workbook, sheet)
    if text.is_empty():
        raise UnreadableError(f"a header row, but the sheet {sheet} is empty")
    scores = _header_scores(text, context)
    start = scores.index(max(scores))
    positions = context.locate_columns(text.row(start), start + 1)
    for line, cells in enumerate(text.head(start).iter_rows(), 1):
        context.note_title_row(cells, positions, line)

    # As floats, text cells that look like numbers are converted too; as booleans, only real
    # numbers are. The two together tell the number 1.234 from the text "1.234".
    numbers = workbook.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="float").to_polars()
    truths = workbook.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="boolean").to_polars()
    columns = [pl.int_range(1, text.height + 1, eager=True).alias(LINE)]
    for name, at in positions.items():
        columns.append(text.to_series(at).alias(name))
        if context.contract.columns[name].is_numeric:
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
    for error in failures.errors if failures else ():
        row, column = error.offset_position
        columns[column].scatter(row, FORMULA_ERROR)
    return pl.DataFrame(columns)


def _header_scores(text: pl.DataFrame, context: ReadContext) -> list[float]:
    return [context.header_score(row) for row in text.head(MAX_TITLE_ROWS).iter_rows()] or [0.0]
