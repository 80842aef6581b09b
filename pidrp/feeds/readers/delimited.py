"""Read CSV and its kin as text, accounting for every line."""

import csv
import gzip
import zlib
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import polars as pl

from pidrp.feeds.faults import MAX_FAULTS_KEPT, UnreadableError
from pidrp.feeds.readers.context import BATCH_ROWS, LINE, MAX_TITLE_ROWS, ReadContext
from pidrp.feeds.readers.decoding import open_text

DELIMITERS = ",;\t|"
# Each record comes with the line on which it starts, and the number of lines it spans.
Record = tuple[int, int, list[str]]


def read_delimited(path: Path, context: ReadContext) -> Iterator[pl.DataFrame]:
    try:
        with open_text(path, context) as file:
            head = list(islice(file, MAX_TITLE_ROWS))
            start, delimiter = _find_header(head, context)
            context.comma_separated = delimiter == ","
            records = _records(chain(head[start:], file), delimiter, start)
            *_, header = next(records)
            positions = context.locate_columns(header, start + 1)
            for line, text in enumerate(head[:start], 1):
                context.note_title_row(_first_row([text], delimiter), positions, line)
            if context.header_score(header) > 0:
                if context.source.footer_rows:
                    records = _without_footer(records, context.source.footer_rows)
                yield from _frames(_whole_rows(records, header, delimiter, context), positions)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise UnreadableError("a whole gzip file, but it is cut off or damaged") from None


def _find_header(head: list[str], context: ReadContext) -> tuple[int, str]:
    """Return the index of the first line that names the most columns, and its delimiter."""
    best, best_rank = (-1, ","), (0.0, 0)
    for start in (index for index, text in enumerate(head) if text.strip()):
        for delimiter in DELIMITERS:
            cells = _first_row(head[start:], delimiter)
            score = context.header_score(cells)
            # Where no name is known, the widest row is the likeliest header.
            rank = (score, 0 if score else len(cells))
            if rank > best_rank:
                best, best_rank = (start, delimiter), rank
        if best_rank[0] == 1:
            break
    if best[0] < 0:
        raise UnreadableError("a header row, but the file is empty")
    return best


def _first_row(lines: list[str], delimiter: str) -> list[str]:
    try:
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [""]


def _records(lines: Iterable[str], delimiter: str, skipped: int) -> Iterator[Record]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            yield skipped + done + 1, reader.line_num - done, cells
            done = reader.line_num
    except csv.Error:
        expected = f"a closing quote, or a field of under {csv.field_size_limit():,} characters"
        raise UnreadableError(expected, skipped + done + 1) from None


def _without_footer(records: Iterator[Record], footer_rows: int) -> Iterator[Record]:
    held: deque[Record] = deque()
    for record in records:
        if _filled(record[2]):
            held.append(record)
            if len(held) > footer_rows:
                yield held.popleft()


def _whole_rows(
    records: Iterator[Record], header: list[str], delimiter: str, context: ReadContext
) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows whose cells surely stand under the right headers, and report the others."""
    width = _filled(header)
    columns = {own: context.contract.columns[name] for name, own in context.headers.items()}
    below = [columns.get(cell.strip()) for cell in header[:width]]
    # Some exporters leave off empty cells at the end. Where the last columns hold numbers, that
    # cannot be told from a cell lost in the middle.
    least = max(at + 1 for at, c in enumerate(below) if c and (c.required or c.is_numeric))
    ends_in_required = below[-1] is not None and below[-1].required
    regular = 0
    overlong: list[Record] = []

    def report(line: int, cells: list[str], expected: str) -> None:
        context.fault("whole_rows", expected, line=line, value=delimiter.join(cells))

    def miscounted(cells: list[str]) -> str:
        expected = f"{width} fields, as in the header, but there are {len(cells)}"
        if len(cells) > width:
            return f"{expected}; put quotes around a value that holds {delimiter!r}"
        return f"{expected}; {context.footer_advice}" if len(cells) == 1 else expected

    for line, span, cells in records:
        if span > 1 and any(_holds_rows(cell, delimiter, width) for cell in cells):
            report(line, cells, f"a closing quote; this row runs on to line {line + span - 1}")
        elif len(cells) == width:
            regular += 1
            yield line, cells
        elif not (filled := _filled(cells)):
            continue
        elif filled > width or (len(cells) < width and (filled < max(least, len(cells)))):
            report(line, cells, miscounted(cells))
        else:
            if len(cells) == len(header):
                regular += 1
            elif len(cells) > len(header) and len(overlong) < MAX_FAULTS_KEPT:
                overlong.append((line, span, cells))
            yield line, cells + [""] * (width - len(cells))

    # An empty cell too many on only some rows is what a stray delimiter looks like, when it has
    # pushed an empty last column out.
    if regular and not ends_in_required:
        for line, _, cells in overlong:
            report(line, cells, miscounted(cells))


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    return ("\n" in cell or "\r" in cell) and cell.count(delimiter) >= width - 1


def _filled(cells: list[str]) -> int:
    """Return the number of cells up to the last that is not blank."""
    count = len(cells)
    while count and not cells[count - 1].strip().strip("\x1a"):
        count -= 1
    return count


def _frames(
    rows: Iterator[tuple[int, list[str]]], positions: dict[str, int]
) -> Iterator[pl.DataFrame]:
    schema = pl.Schema({LINE: pl.Int64} | dict.fromkeys(positions, pl.String))
    while True:
        lines: list[int] = []
        columns: list[tuple[int, list[str]]] = [(at, []) for at in positions.values()]
        for line, cells in islice(rows, BATCH_ROWS):
            lines.append(line)
            for at, values in columns:
                values.append(cells[at])
        if not lines:
            return
        yield pl.DataFrame([lines, *(values for _, values in columns)], schema, orient="col")
