"""Tables with a column per date, and square tables of distances."""

import datetime as dt
import re
from collections.abc import Sequence
from unicodedata import normalize

import polars as pl

from pidrp.feeds.readers.context import LINE, NATIVE, ReadContext
from pidrp.feeds.spellings.dates import read_dates
from pidrp.feeds.spellings.totals import TOTAL

# With no other name known, fewer dates than this are more likely a row than a header.
SURELY_A_GRID = 4


def grid_labels(
    cells: Sequence[str], is_square: bool, names_a_column: bool, context: ReadContext
) -> dict[int, str]:
    """If the row heads a grid, return its dates or sites by position."""
    texts = {at: text for at, cell in enumerate(cells) if (text := _label(cell))}
    if is_square:
        sites = {at: text for at, text in texts.items() if text in context.site_ids}
        enough = max(2, len(context.site_ids) / 2)
        return sites if 0 not in sites and len(set(sites.values())) >= enough else {}

    figures = [text for text in texts.values() if len(re.findall(r"\d", text)) > 2]
    readings = read_dates(figures, context.source.date_format, dt.UTC)
    dated = [at for at, text in texts.items() if readings.get(text)]
    if len(dated) < (1 if names_a_column else max(SURELY_A_GRID, len(texts) / 2)):
        return {}
    # A mistyped date among the others must be reported, not passed over like a note.
    shapes = {_shape(texts[at]) for at in dated}
    return {
        at: text
        for at, text in texts.items()
        if at in dated or _shape(text) in shapes or re.fullmatch(TOTAL, text)
    }


def unpivoted(batch: pl.DataFrame, context: ReadContext) -> pl.DataFrame:
    """Give each cell of a grid a row of its own."""
    grid = context.contract.grid
    if not grid or not context.across:
        return batch
    across = list(context.across)
    down = [name for name in context.headers if name in batch]
    # A header that is repeated on each page.
    repeats = {name: context.headers[name] for name in down} | context.across
    batch = batch.remove(
        *(pl.col(name).str.strip_chars() == text for name, text in repeats.items())
    )
    kept = [LINE, *down, *(name + NATIVE for name in down if name + NATIVE in batch)]
    rows = batch.unpivot(across, index=kept, variable_name=grid.across, value_name=grid.values)
    if across[0] + NATIVE in batch:
        numbers = pl.concat([batch[name + NATIVE] for name in across])
        rows = rows.with_columns(numbers.alias(grid.values + NATIVE))
    rows = rows.with_columns(pl.col(grid.across).replace_strict(context.across))
    is_blank = pl.col(grid.values).fill_null("").str.strip_chars() == ""
    if "from_site_id" in rows:
        is_blank |= pl.col("from_site_id").str.strip_chars() == pl.col(grid.across)
    return rows.remove(is_blank).sort(LINE, maintain_order=True)


def _label(cell: str) -> str:
    return normalize("NFC", re.sub(r'^="(.*)"$', r"\1", cell.strip()))


def _shape(text: str) -> str:
    return re.sub(r"\d+", "0", text) if re.search(r"\d\D+\d", text) else re.sub(r"\d", "0", text)
