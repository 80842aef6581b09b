"""Read JSON and JSON Lines. A record's line is its number or, in JSON Lines, its line."""

import json
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import polars as pl

from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import MAX_LINE_LENGTH
from pidrp.feeds.readers.context import ReadContext
from pidrp.feeds.readers.decoding import has_short_lines, open_text, opening_text, read_document
from pidrp.feeds.readers.headers import locate_columns
from pidrp.feeds.readers.rows import Number, Sheet, choose_sheet, frames, read_sheets

Record = dict[str, str]
MOST_KEYS = 20_000
_DECODER = json.JSONDecoder(
    parse_int=Number,
    # An id kept as 17.0 is 17.
    parse_float=lambda text: Number(text.removesuffix(".0")),
    parse_constant=lambda text: None if text == "NaN" else text,
)


def read_json(path: Path, context: ReadContext) -> Iterator[pl.DataFrame]:
    try:
        if _has_a_record_per_line(path):
            with open_text(path, context) as file:

                def records() -> Iterator[tuple[int, Record]]:
                    file.seek(0)
                    return _numbered_lines(file)

                yield from read_records(records, context)
        else:
            yield from _read_tables(_tables(_parse(read_document(path, context)), "1"), context)
    except RecursionError:
        raise UnreadableError("JSON records, but these are nested too deeply") from None
    except UnicodeEncodeError:
        raise UnreadableError(r"JSON text, but a \u escape is half a character") from None


def read_records(
    records: Callable[[], Iterable[tuple[int, Record]]], context: ReadContext
) -> Iterator[pl.DataFrame]:
    """Go through the records twice, because a key may first appear in the last of them."""
    keys: Record = {}
    for _, record in records():
        keys |= record
        if len(keys) > MOST_KEYS:
            raise UnreadableError(f"records with at most {MOST_KEYS:,} different keys")
    header = list(keys)
    if not header:
        # No records have no names, and lack none.
        context.headers = {name: name for name in context.required}
        return iter(())
    positions = locate_columns(header, None, context)
    wanted = [header[at] for at in positions.values()]
    rows = ((line, [record.get(key, "") for key in wanted]) for line, record in records())
    in_order = {name: at for at, name in enumerate(positions)}
    return frames(rows, in_order, list(filter(context.is_numeric, positions)))


def _has_a_record_per_line(path: Path) -> bool:
    with path.open("rb") as file:
        first, _, rest = opening_text(file.read(MAX_LINE_LENGTH)).partition("\n")
    is_whole = first.startswith("{") and first.rstrip().endswith("}")
    return is_whole and rest.lstrip().startswith("{") and has_short_lines(path)


def _numbered_lines(lines: Iterable[str]) -> Iterator[tuple[int, Record]]:
    for line, text in enumerate(lines, 1):
        if text.strip():
            try:
                yield line, _flat(_DECODER.decode(text), line)
            except json.JSONDecodeError as error:
                raise UnreadableError(f"a whole JSON record ({error.msg})", line) from None


def _parse(text: str) -> Any:
    """Values that follow each other, as jq prints them, are a list."""
    values, end, text = [], 0, text.strip()
    try:
        while end < len(text):
            while text[end].isspace():
                end += 1
            value, end = _DECODER.raw_decode(text, end)
            values.append(value)
    except json.JSONDecodeError as error:
        raise UnreadableError(f"whole JSON ({error.msg})", error.lineno) from None
    return values[0] if len(values) == 1 else values


def _tables(value: Any, name: str) -> dict[str, list[Any]]:
    """Find the lists of records or rows, also inside an envelope, and in pandas' layouts."""
    if not isinstance(value, dict):
        return {name: value} if isinstance(value, list) else {}
    columns, rows = value.get("columns"), value.get("data", value.get("rows"))
    if isinstance(columns, list) and isinstance(rows, list) and _are(rows, list):
        return {name: [dict(zip(map(str, columns), row, strict=False)) for row in rows]}
    parts = list(value.values())
    if _are(parts, dict) and list(value) == [str(number) for number in range(len(parts))]:
        return {name: parts}
    if len(parts) > 1 and (_are(parts, list) or _are(parts, dict)):
        cells = [list(part.values()) if isinstance(part, dict) else part for part in parts]
        same = len({tuple(part) if isinstance(part, dict) else len(part) for part in parts}) == 1
        if same and not any(isinstance(cell, dict | list) for part in cells for cell in part):
            return {name: [dict(zip(value, row, strict=True)) for row in zip(*cells, strict=True)]}
    inner = {
        key: table
        for outer, part in value.items()
        if isinstance(part, list) or (isinstance(part, dict) and _holds_list(part))
        for key, table in _tables(part, outer).items()
        if _are(table, dict) or _are(table, list)
    }
    return inner or {name: [value]}


def _read_tables(tables: dict[str, list[Any]], context: ReadContext) -> Iterator[pl.DataFrame]:
    def head(name: str) -> list[list[str]]:
        firsts = tables[name][:1]
        return [list(_flat(r, 1)) if isinstance(r, dict) else list(map(_cell, r)) for r in firsts]

    name = choose_sheet(list(tables), head, context)
    if tables[name] and _are(tables[name], list):
        return read_sheets({name: Sheet([list(map(_cell, row)) for row in tables[name]])}, context)
    records = [(number, _flat(record, number)) for number, record in enumerate(tables[name], 1)]
    return read_records(lambda: records, context)


def _flat(record: Any, line: int) -> Record:
    """A nested key is joined to its parent's, so that {"site": {"id": 7}} has `site.id`."""
    if not isinstance(record, dict):
        raise UnreadableError('a record such as {"site_id": "0017", ...}', line)
    cells: Record = {}
    for key, value in record.items():
        if isinstance(value, dict):
            cells |= {f"{key}.{inner}": cell for inner, cell in _flat(value, line).items()}
        else:
            cells[key] = _cell(value)
    return cells


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return ", ".join(map(_cell, value))
    return "" if value is None else str(value).lower()


def _are(values: Iterable[Any], kind: type) -> bool:
    return all(isinstance(value, kind) for value in values)


def _holds_list(value: dict[str, Any]) -> bool:
    return any(
        isinstance(v, list) or (isinstance(v, dict) and _holds_list(v)) for v in value.values()
    )
