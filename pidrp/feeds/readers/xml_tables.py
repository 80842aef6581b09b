"""Read XML Spreadsheet 2003, or XML that has an element per row."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, fromstring

import polars as pl

from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.readers.context import ReadContext
from pidrp.feeds.readers.decoding import read_document
from pidrp.feeds.readers.json_records import Record, read_records
from pidrp.feeds.readers.merged_cells import Merge
from pidrp.feeds.readers.rows import Number, Sheet, choose_sheet, read_sheets
from pidrp.feeds.readers.sheet_size import require_room


def read_xml(path: Path, context: ReadContext) -> Iterator[pl.DataFrame]:
    text = read_document(path, context)
    if "<!ENTITY" in text:
        # They can unpack without bound, and no exporter writes them.
        raise UnreadableError("XML that declares no entities")
    try:
        root = fromstring(text.lstrip())
        if _local(root.tag) != "Workbook":
            return _read_elements(root, context)
        sheets = {
            _attributes(sheet).get("Name", str(number)): _sheet(sheet)
            for number, sheet in enumerate(root.iterfind("{*}Worksheet"), 1)
        }
    except ParseError as error:
        reason = str(error).partition(":")[0]
        raise UnreadableError(f"whole XML ({reason})", error.position[0]) from None
    except ValueError:
        expected = "whole numbers in ss:Index, ss:MergeAcross and ss:MergeDown"
        raise UnreadableError(expected) from None
    return read_sheets(sheets or {"1": Sheet()}, context)


def _sheet(sheet: Element) -> Sheet:
    """Empty rows and cells are left out, and the next one then states its place."""
    rows: list[list[str]] = []
    merges, widest = [], 1
    for row in sheet.iterfind("{*}Table/{*}Row"):
        number = int(_attributes(row).get("Index", len(rows) + 1))
        require_room(number, widest)
        cells: list[str] = []
        column = 0
        for cell in row.iterfind("{*}Cell"):
            attributes = _attributes(cell)
            column = int(attributes.get("Index", column + 1))
            if (data := cell.find("{*}Data")) is not None:
                require_room(number, widest := max(widest, column))
                cells += [*[""] * (column - 1 - len(cells)), _value(data)]
            across, down = (int(attributes.get(key, 0)) for key in ("MergeAcross", "MergeDown"))
            if across or down:
                merges.append(Merge(number - 1, column - 1, number - 1 + down, column - 1 + across))
            column += across
        no_cells: list[str] = []
        rows += [*[no_cells] * (number - 1 - len(rows)), cells]
    return Sheet(rows, merges)


def _value(data: Element) -> str:
    text = "".join(data.itertext())
    is_number = _attributes(data).get("Type") == "Number"
    return Number(text.strip().removesuffix(".0")) if is_number else text


def _read_elements(root: Element, context: ReadContext) -> Iterator[pl.DataFrame]:
    """A row is an element whose values are its attributes and its childless children."""
    tables: defaultdict[str, list[Record]] = defaultdict(list)
    for element in root.iter():
        if not any(len(child) for child in element):
            values = {_local(child.tag): child.text or "" for child in element}
            if record := _attributes(element) | values:
                tables[_local(element.tag)].append(record)
    if not tables:
        raise UnreadableError("a table, but this XML has no rows")
    name = choose_sheet(list(tables), lambda name: [list(tables[name][0])], context)
    return read_records(lambda: enumerate(tables[name], 1), context)


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _local(name: str) -> str:
    return name.rpartition("}")[2]
