"""Read merged cells as a person does: what one shows holds for all that it covers."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from pidrp.feeds.readers.context import LINE, NATIVE, ReadContext
from pidrp.feeds.readers.headers import Cells, header_score, named_columns
from pidrp.feeds.schema import load_contracts
from pidrp.feeds.spellings.blanks import BLANKS

_NUMBER = re.compile(r"[-+]?[\d., ]+$")
_UNMERGED_AMOUNTS = (
    "a cell for each amount, but this one is merged, and could be each one's or their total; "
    "unmerge it and fill in each cell"
)


class Merge(NamedTuple):
    """The first and last row and column of a merged cell, from 0."""

    top: int
    left: int
    bottom: int
    right: int


def filled_down(head: Sequence[Cells], merges: Sequence[Merge]) -> list[list[str]]:
    """Return a sheet's first rows, with each merged cell's text on all of its rows."""
    rows = [list(cells) for cells in head]
    for top, left, bottom, _ in merges:
        if top < len(rows) and 0 <= left < len(rows[top]) and rows[top][left]:
            for cells in rows[top + 1 : bottom + 1]:
                cells += [""] * (left + 1 - len(cells))
                cells[left] = rows[top][left]
    return rows


def whole_header(
    rows: Sequence[Cells], start: int, merges: Sequence[Merge], context: ReadContext
) -> tuple[list[str], int]:
    """Return the header that is in row `start` and in those merged with it, and its last row.

    `Start` under a wider `Window` is `window_start`.
    """
    header, named = list(rows[start]), named_columns(rows[start], context)
    # Not by any merged cell: a note in the margin may run down the whole sheet.
    lead = min(named.values(), default=next((at for at, c in enumerate(header) if c.strip()), 0))
    tall = next((m for m in merges if m.left == lead and m.top <= start <= m.bottom), None)
    if tall is None or tall.top == tall.bottom or tall.bottom >= len(rows):
        return header, start
    block = rows[tall.top : tall.bottom + 1]
    header += [""] * (max(map(len, block)) - len(header))
    groups = [m for m in merges if m.top == tall.top and m.bottom < tall.bottom]
    for at in range(len(header)):
        texts = [cells[at] for cells in block if at < len(cells) and cells[at].strip()]
        if not texts or at in named.values():
            continue
        above = (block[0][m.left : m.left + 1] for m in groups if m.left < at <= m.right)
        for text in (" ".join([*next(above, ()), *dict.fromkeys(texts)]), *texts):
            if names := named_columns([text], context).keys() - named:
                header[at] = text
                named |= dict.fromkeys(names, at)
                break
    # The caption above a grid's dates names no column.
    return max(header, list(rows[start]), key=lambda h: header_score(h, context)), tall.bottom


def spread_merges(
    rows: pl.DataFrame, merges: Sequence[Merge], positions: Mapping[str, int], context: ReadContext
) -> pl.DataFrame:
    """Give each merged cell's value to the cells of `rows` that it covers."""
    if not merges or not positions or rows.is_empty():
        return rows
    names = sorted(positions, key=positions.__getitem__)
    places = [positions[name] for name in names]
    # A row with nothing of its own is the lower part of a tall one.
    rows = rows.filter(pl.any_horizontal(pl.col(names).str.strip_chars(BLANKS) != ""))
    lines, height = rows[LINE].to_list(), rows.height
    texts = pl.concat([rows[name] for name in names])
    # By column and row, the place in `texts` of what the cell shows.
    shown = np.arange(len(texts)).reshape(len(names), height)
    for merge in merges:
        first, end = bisect_left(lines, merge.top + 1), bisect_right(lines, merge.bottom + 1)
        columns = range(bisect_left(places, merge.left), bisect_right(places, merge.right))
        if not columns or first == end or lines[first] != merge.top + 1:
            continue
        origin = columns[0] * height + first
        if places[columns[0]] != merge.left or not (text := texts[origin].strip(BLANKS)):
            continue
        name, line = names[columns[0]], lines[first]
        column = context.headers.get(name) or context.across[name]
        alike = [at for at in columns if _can_share(name, names[at], text, context)]
        place = {"line": line, "column": column, "value": text}
        if _may_be_amount(name, text, context):
            if (texts.gather(shown[alike, first:end].ravel()) != texts[origin]).any():
                is_sure = context.contract.columns and not context.is_lenient(name)
                rule = "readable" if is_sure else "nothing_overlooked"
                context.fault(rule, _UNMERGED_AMOUNTS, **place)
        elif len(alike) < len(columns) and _is_detail(name, context):
            others = ", ".join(context.headers.get(names[at], "") for at in columns[1:])
            expected = f"a cell of its own; it is merged with {others}, and counts only here"
            context.fault("nothing_overlooked", expected, **place)
        shown[alike, first:end] = origin

    columns_read = [texts.gather(cells).alias(n) for n, cells in zip(names, shown, strict=True)]
    no_numbers = pl.repeat(None, height, dtype=pl.Float64, eager=True)
    numbers = pl.concat([rows.get_column(name + NATIVE, default=no_numbers) for name in names])
    return rows.with_columns(columns_read).with_columns(
        numbers.gather(cells).alias(name + NATIVE)
        for name, cells in zip(names, shown, strict=True)
        if name + NATIVE in rows
    )


def _can_share(name: str, other: str, text: str, context: ReadContext) -> bool:
    """Numbers may be merged sideways. A text that is, such as `Total`, only needed the room."""
    is_number = context.is_numeric(name) and bool(context.contract.columns or _NUMBER.match(text))
    return name == other or (is_number and context.is_numeric(other))


def _is_detail(name: str, context: ReadContext) -> bool:
    """The label of a total stands in a column of ids or dates, and no other."""
    return name in context.contract.columns.keys() - {*context.contract.key, "date"}


def _may_be_amount(name: str, text: str, context: ReadContext) -> bool:
    """0 is the same for each as for all. Ahead of a query, any number may be the quantity."""
    feed = load_contracts("feeds").get(context.contract.name)
    if not (feed and feed.adds_up and re.search("[1-9]", text)):
        return False
    if not context.contract.columns:
        return bool(_NUMBER.match(text))
    is_of_a_line = context.is_lenient(name) and context.is_numeric(name)
    return name == feed.adds_up or name in context.across or is_of_a_line
