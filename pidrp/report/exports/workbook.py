"""Tables as an xlsx workbook in which text is always text."""

import datetime as dt
import io
from collections.abc import Callable
from functools import partial
from typing import Any

import polars as pl
from xlsxwriter import Workbook

MOST_ROWS_PER_SHEET = 1_048_575  # Excel's limit, less the header
NARROWEST, WIDEST = 12, 60
MOMENT = "yyyy-mm-dd hh:mm"
# These are worked out to many digits. The cell keeps them all, and shows a few.
ROUNDED = {"cost": "#,##0.00", "amount": "#,##0.00", "distance": "#,##0.0", "shortage_risk": "0%"}
ROUNDED |= {f"{event}_minute": "0" for event in ("arrival", "start", "departure", "end")}
ROUNDED |= {"minutes": "0"}


def workbook(tables: dict[str, pl.DataFrame]) -> bytes:
    """Give each table a sheet, or several if it is too long for one."""
    buffer = io.BytesIO()
    with Workbook(buffer, {"default_date_format": "yyyy-mm-dd", "in_memory": True}) as book:
        for name, table in tables.items():
            for part, first in enumerate(range(0, max(table.height, 1), MOST_ROWS_PER_SHEET), 1):
                title = name if part == 1 else f"{name} {part}"
                _add_sheet(book, title, table.slice(first, MOST_ROWS_PER_SHEET))
    return buffer.getvalue()


def _add_sheet(book: Any, title: str, table: pl.DataFrame) -> None:
    sheet = book.add_worksheet(title)
    sheet.write_row(0, 0, table.columns, book.add_format({"bold": True, "bottom": 1}))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, table.height, table.width - 1)
    for index, column in enumerate(table):
        write: Callable[[int, int, Any], object] = sheet.write
        lengths = [NARROWEST, len(column.name) + 4]
        if column.dtype == pl.String:
            # The general `write` would turn some texts into formulas and links.
            write = partial(_write_text, sheet)
            lengths += [len(text) + 2 for text in column.drop_nulls().unique()]
        elif column.dtype == pl.Datetime:
            # A workbook knows no zones, so it gets what the local clock shows.
            column = column.dt.replace_time_zone(None)
            style = book.add_format({"num_format": MOMENT})
            write = partial(_write_styled, sheet, style)
            lengths.append(len(MOMENT) + 2)
        elif column.name in ROUNDED:
            style = book.add_format({"num_format": ROUNDED[column.name]})
            write = partial(_write_styled, sheet, style)
        sheet.set_column(index, index, min(max(lengths), WIDEST))
        for row, value in enumerate(column, 1):
            if value is not None:
                write(row, index, value)


def _write_styled(
    sheet: Any, style: Any, row: int, column: int, value: dt.datetime | float
) -> None:
    sheet.write(row, column, value, style)


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and copy it into the file unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text)
