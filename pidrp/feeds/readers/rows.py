"""Turn rows of cells into frames, for the formats that are parsed row by row."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice

import polars as pl

from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.readers import headers
from pidrp.feeds.readers.context import BATCH_CELLS, LINE, MAX_TITLE_ROWS, NATIVE, ReadContext
from pidrp.feeds.readers.headers import Cells, filled
from pidrp.feeds.readers.merged_cells import Merge, filled_down, spread_merges, whole_header
from pidrp.feeds.spellings.durations import as_durations

Row = tuple[int, list[str]]


@dataclass
class Sheet:
    rows: list[list[str]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)


class Number(str):
    """The text of a cell that its format marks as a number, so that it has a decimal point."""

    __slots__ = ()


def frames(
    rows: Iterable[Row], positions: dict[str, int], numeric: Sequence[str] = ()
) -> Iterator[pl.DataFrame]:
    """Yield the cells at `positions`, and the `Number`s among those of the `numeric` columns."""
    schema = pl.Schema({LINE: pl.Int64} | dict.fromkeys(positions, pl.String))
    remaining = iter(rows)
    while True:
        lines: list[int] = []
        columns: dict[str, list[str]] = {name: [] for name in positions}
        places = list(zip(positions.values(), columns.values(), strict=True))
        for line, cells in islice(remaining, batch_rows(positions)):
            lines.append(line)
            for at, values in places:
                values.append(cells[at])
        if not lines:
            return
        yield pl.DataFrame([lines, *columns.values()], schema, orient="col").with_columns(
            pl.Series(
                name + NATIVE, [c if type(c) is Number else None for c in columns[name]], pl.String
            ).cast(pl.Float64, strict=False)
            for name in numeric
        )


def batch_rows(columns: Mapping[str, object]) -> int:
    return BATCH_CELLS // max(len(columns), 1) + 1


def read_sheets(sheets: Mapping[str, Sheet], context: ReadContext) -> Iterator[pl.DataFrame]:
    """Read the one table of a document that the feed is in."""
    name = choose_sheet(list(sheets), lambda name: sheets[name].rows[:MAX_TITLE_ROWS], context)
    sheet = sheets[name]
    last, positions = find_columns(sheet.rows[:MAX_TITLE_ROWS], sheet.merges, name, context)
    width = max(positions.values(), default=0) + 1
    below = enumerate(sheet.rows[last + 1 :], last + 2)
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in below if filled(cells)]
    if batches := list(frames(rows, positions, list(filter(context.is_numeric, positions)))):
        yield as_shown(pl.concat(batches), sheet.merges, positions, context)


def find_columns(
    head: Sequence[Cells], merges: Sequence[Merge], sheet: str, context: ReadContext
) -> tuple[int, dict[str, int]]:
    """Return the index of the header's last row, and its columns' positions."""
    if not any(map(filled, head)):
        raise UnreadableError(f"a header row, but the sheet {sheet} is empty")
    shown = filled_down(head, merges)
    start = headers.header_row(shown, context)
    header, last = whole_header(shown, start, merges, context)
    positions = headers.locate_columns(header, start + 1, context)
    headers.note_title_rows(head[:start], positions, context)
    return last, positions


def as_shown(
    rows: pl.DataFrame, merges: Sequence[Merge], positions: dict[str, int], context: ReadContext
) -> pl.DataFrame:
    """Return a sheet's filled rows as a person reads them, down to the footer."""
    rows = rows.head(max(rows.height - context.source.footer_rows, 0))
    rows = rows.with_columns(as_durations(rows[n]) for n in positions if context.is_duration(n))
    return spread_merges(rows, merges, positions, context)


def choose_sheet(
    names: list[str], head_of: Callable[[str], Sequence[Cells]], context: ReadContext
) -> str:
    """Take the stated sheet, or the one named after the feed, or the only one with its columns."""
    context.sheets = names
    wanted = context.source.sheet or context.contract.name
    fitting = [name for name in names if name.strip().lower() == wanted.strip().lower()]
    if not context.source.sheet and not context.contract.columns:
        fitting = names
    elif not fitting and not context.source.sheet:
        if len(names) == 1:
            return names[0]
        score = partial(headers.header_score, context=context)
        scores = {name: max(map(score, head_of(name)), default=-1.0) for name in names}
        fitting = [name for name in names if scores[name] == max(scores.values())]
    if len(fitting) != 1:
        choices = ", ".join(fitting or names)
        raise UnreadableError(f"{context.setting('sheet')} to name one of the sheets {choices}")
    return fitting[0]
