"""What fastexcel does not tell of a sheet: its merged cells, and the time cells of ods."""

import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from xml.etree.ElementTree import fromstring

import olefile

from pidrp.feeds.readers.merged_cells import Merge
from pidrp.feeds.readers.sheet_size import OdsCursor, column_number, overlapping_blocks, walk_ods

_XLSX_MERGE = re.compile(
    rb"""<(?:\w+:)?mergeCell\s+ref=["']\$?([A-Z]+)\$?(\d+):\$?([A-Z]+)\$?(\d+)["']"""
)
# The records of xls.
_END_OF_SHEET, _SHEET, _MERGED_CELLS, _START_OF_SHEET = 0x000A, 0x0085, 0x00E5, 0x0809


@dataclass
class SheetDetails:
    """`times` are ISO durations by row and column, from 0."""

    merges: list[Merge] = field(default_factory=list)
    times: dict[tuple[int, int], str] = field(default_factory=dict)


def sheet_details(path: Path, sheet: str, sheet_number: int) -> SheetDetails:
    with path.open("rb") as file:
        if olefile.isOleFile(file):
            return SheetDetails(list(_of_xls(olefile.OleFileIO(file), sheet_number)))
    with zipfile.ZipFile(path) as archive:
        members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        if "content.xml" in members:
            return _of_ods(archive, sheet)
        if "xl/workbook.xml" in members:
            return SheetDetails(_of_xlsx(archive, members, sheet_number))
    return SheetDetails()


def _of_xlsx(archive: zipfile.ZipFile, members: dict[str, str], sheet_number: int) -> list[Merge]:
    book = fromstring(archive.read(members["xl/workbook.xml"]))
    links = fromstring(archive.read(members["xl/_rels/workbook.xml.rels"]))
    sheet = book.findall("{*}sheets/{*}sheet")[sheet_number]
    link = next((value for key, value in sheet.attrib.items() if key.endswith("}id")), "")
    target = {entry.get("Id"): entry.get("Target", "") for entry in links}[link]
    blocks = overlapping_blocks(archive, members["xl/" + re.sub("^/?xl/", "", target.lower())])
    found = dict.fromkeys(m for b in blocks if b"mergeCell" in b for m in _XLSX_MERGE.findall(b))
    return [
        Merge(int(top) - 1, column_number(left) - 1, int(bottom) - 1, column_number(right) - 1)
        for left, top, right, bottom in found
    ]


def _of_ods(archive: zipfile.ZipFile, sheet: str) -> SheetDetails:
    cursor, details = OdsCursor(), SheetDetails()

    def note(tag: str, attributes: dict[str, str]) -> None:
        first_column = cursor.column
        cursor.note(tag, attributes)
        if not tag.endswith("table-cell") or cursor.sheet != sheet or not cursor.has_value:
            return
        down = int(attributes.get("table:number-rows-spanned", 1)) - 1
        across = int(attributes.get("table:number-columns-spanned", 1)) - 1
        rows, columns = range(cursor.first_row, cursor.row), range(first_column, cursor.column)
        for top, left in product(rows, columns):
            if down or across:
                details.merges.append(Merge(top, left, top + down, left + across))
            if time := attributes.get("office:time-value"):
                details.times[top, left] = time

    walk_ods(archive, note)
    return details


def _of_xls(container: olefile.OleFileIO, sheet_number: int) -> Iterator[Merge]:
    if not container.exists("Workbook"):  # Excel 95, which could not merge cells
        return
    stream = container.openstream("Workbook").read()
    starts = [data[:4] for kind, data in _records(stream, 0) if kind == _SHEET]
    for kind, data in _records(stream, int.from_bytes(starts[sheet_number], "little")):
        if kind == _MERGED_CELLS:
            for top, bottom, left, right in struct.iter_unpack("<4H", data[2:]):
                yield Merge(top, left, bottom, right)


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and data of one sheet's records. A chart is a sheet within it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<2H", stream, at)
        if not (depth := depth + (kind == _START_OF_SHEET) - (kind == _END_OF_SHEET)):
            return
        yield kind, stream[at + 4 : (at := at + 4 + size)]
