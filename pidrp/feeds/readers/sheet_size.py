"""Measure a workbook before it is loaded.

A sheet is loaded as one rectangle, so a stray cell far out would exhaust the memory. The xls format
needs no check: it ends at 65,536 rows of 256 cells.
"""

import fnmatch
import re
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from xml.parsers import expat

from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import FILE_SIZE_LIMIT, MAX_FILE_BYTES, MAX_SHEET_CELLS, SHEET_LIMIT

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c (?:[^<>]*? )??r="([A-Z]{1,3})([0-9]{1,9})"[^>/]*>')


def refuse_oversized(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise UnreadableError(FILE_SIZE_LIMIT)
        for member in fnmatch.filter(archive.namelist(), "xl/worksheets/*.xml"):
            _measure_xlsx(archive, member)
        if "content.xml" in archive.namelist():
            walk_ods(archive, OdsCursor().note)


def require_room(rows: int, columns: int, last_column: str | None = None) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        reach = f"column {last_column or columns} and row {rows}"
        raise UnreadableError(f"{SHEET_LIMIT}, but one reaches to {reach}; delete any stray cells")


def _measure_xlsx(archive: zipfile.ZipFile, member: str) -> None:
    letters, rows = {b"A"}, 0
    for cells in filter(None, map(_FILLED_CELL.findall, overlapping_blocks(archive, member))):
        letters.update(column for column, _ in cells)
        rows = max(rows, int(cells[-1][1]))
    last = max(letters, key=column_number)
    require_room(rows, column_number(last), last.decode())


def overlapping_blocks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """So that each tag is whole in one of them."""
    with archive.open(member) as content:
        tail = b""
        while block := content.read(1 << 20):
            yield tail + block
            tail = block[-200:]


def walk_ods(archive: zipfile.ZipFile, note: Callable[[str, dict[str, str]], None]) -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler = note
    with archive.open("content.xml") as content:
        parser.ParseFile(content)


def column_number(letters: bytes) -> int:
    """A is 1."""
    return sum((letter - ord("A") + 1) * int(26**i) for i, letter in enumerate(reversed(letters)))


class OdsCursor:
    """In ods, one element may stand for a million rows. Only those with a value take room.

    The last element noted covers the rows from `first_row` up to `row`, and ends before `column`.
    """

    def __init__(self) -> None:
        self.sheet, self.has_value = "", False
        self.first_row = self.row = self.column = self.widest = 0

    def note(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.sheet, self.row, self.widest = attributes.get("table:name", ""), 0, 0
        elif tag == "table:table-row":
            self.first_row, self.column = self.row, 0
            self.row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            self.has_value = any(n.endswith(("value-type", "value", "formula")) for n in attributes)
            if self.has_value:
                self.widest = max(self.widest, self.column)
                require_room(self.row, self.widest)
