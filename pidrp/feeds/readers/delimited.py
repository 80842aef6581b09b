"""Read CSV and its kin as text, accounting for every line."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import polars as pl

from pidrp.feeds.faults import MAX_FAULTS_KEPT, UnreadableError
from pidrp.feeds.readers import headers
from pidrp.feeds.readers.console import has_rule, stated_rows, undrawn
from pidrp.feeds.readers.context import MAX_TITLE_ROWS, ReadContext
from pidrp.feeds.readers.decoding import open_text
from pidrp.feeds.readers.plain_blocks import PlainBlocks
from pidrp.feeds.readers.rows import Row, frames
from pidrp.feeds.spellings.totals import NAMED_TOTAL

DELIMITERS = ",;\t|"
# Each record comes with the line on which it starts, and the number of lines it spans.
Record = tuple[int, int, list[str]]


def read_delimited(path: Path, context: ReadContext) -> Iterator[pl.DataFrame]:
    with open_text(path, context) as file:
        head = list(islice(file, MAX_TITLE_ROWS))
        rest: Iterable[str] = file
        if is_drawn := has_rule(head):
            head, rest = list(undrawn(head, head)), undrawn(file, head)
        start, delimiter = _find_header(head, context)
        context.comma_separated = delimiter == ","
        _, span, header = next(_records(head[start:], delimiter, start))
        positions = headers.locate_columns(header, start + 1, context)
        titles = [_first_row([text], delimiter) for text in head[:start]]
        headers.note_title_rows(titles, positions, context)
        if not positions or (context.required and not headers.header_score(header, context)):
            return
        done = start + span
        if is_drawn or headers.filled(header) < len(header):
            rest = chain(head[done:], rest)
        else:
            blocks = PlainBlocks(head[done:], file, done)
            yield from blocks.frames(delimiter, len(header), positions)
            rest, done = blocks.remaining_lines(), blocks.lines_before
        records = _records(rest, delimiter, done)
        if context.source.footer_rows:
            records = _without_footer(records, context.source.footer_rows)
        yield from frames(_whole_rows(records, header, positions, delimiter, context), positions)


def _find_header(head: list[str], context: ReadContext) -> tuple[int, str]:
    """Return the index of the first line that names the most columns, and its delimiter."""
    starts = [index for index, text in enumerate(head) if text.strip()]
    if not starts:
        raise UnreadableError("a header row, but the file is empty")
    best, best_score = (0, ","), 0.0
    for start in starts:
        for delimiter in DELIMITERS:
            score = headers.header_score(_first_row(head[start:], delimiter), context)
            if score > best_score:
                best, best_score = (start, delimiter), score
        if best_score == 1:
            break
    if best_score:
        return best
    # Where no name is known, the delimiter is the one that gives the most rows one width.
    rows = {d: [_first_row([head[at]], d) for at in starts] for d in DELIMITERS}
    found = {d: headers.first_full_row(rows[d]) for d in DELIMITERS}
    usable = [d for d in reversed(DELIMITERS) if found[d][1]]
    delimiter = max(usable, key=lambda d: found[d][1], default=",")
    return starts[found[delimiter][0]], delimiter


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
        if headers.filled(record[2]):
            held.append(record)
            if len(held) > footer_rows:
                yield held.popleft()


def _whole_rows(
    records: Iterator[Record],
    header: list[str],
    positions: dict[str, int],
    delimiter: str,
    context: ReadContext,
) -> Iterator[Row]:
    """Yield the rows whose cells surely stand under the right headers, and report the others."""
    width = headers.filled(header)
    required = {at for name, at in positions.items() if name in context.required}
    # Some exporters leave off empty cells at the end. Where the last columns hold numbers, that
    # cannot be told from a cell lost in the middle.
    numeric = {at for name, at in positions.items() if context.is_numeric(name)}
    least = max(required | numeric, default=0) + 1
    ends_in_required = width - 1 in required
    regular = 0
    overlong: list[Row] = []

    def report(line: int, cells: list[str], expected: str) -> None:
        context.fault("whole_rows", expected, line=line, value=delimiter.join(cells))

    def miscounted(cells: list[str]) -> str:
        expected = f"{width} fields, as in the header, but there are {len(cells)}"
        if len(cells) > width:
            return f"{expected}; put quotes around a value that holds {delimiter!r}"
        is_note = len(cells) == 1 or re.fullmatch(NAMED_TOTAL, cells[0])
        return f"{expected}; {context.footer_advice}" if is_note else expected

    for line, span, cells in records:
        if span > 1 and any(_holds_rows(cell, delimiter, width) for cell in cells):
            report(line, cells, f"a closing quote; this row runs on to line {line + span - 1}")
        elif len(cells) == width:
            regular += 1
            yield line, cells
        elif not (used := headers.filled(cells)):
            continue
        elif (stated := stated_rows(" ".join(cells))) is not None:
            context.stated_rows += stated
        elif used > width or (len(cells) < width and (used < max(least, len(cells)))):
            report(line, cells, miscounted(cells))
        else:
            if len(cells) == len(header):
                regular += 1
            elif len(cells) > len(header) and len(overlong) < MAX_FAULTS_KEPT:
                overlong.append((line, cells))
            yield line, cells + [""] * (width - len(cells))

    # An empty cell too many on only some rows is what a stray delimiter looks like, when it has
    # pushed an empty last column out.
    if regular and not ends_in_required:
        for line, cells in overlong:
            report(line, cells, miscounted(cells))


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    return ("\n" in cell or "\r" in cell) and cell.count(delimiter) >= width - 1
