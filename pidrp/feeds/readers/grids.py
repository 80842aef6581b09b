"""Tables with a column per date or per site, and square tables of distances."""

import datetime as dt
import re
from collections.abc import Sequence
from unicodedata import normalize

import polars as pl

from pidrp.feeds.readers.context import LINE, NATIVE, UNIT, ReadContext
from pidrp.feeds.spellings.blanks import BLANKS, GUARDED, NO_VALUE
from pidrp.feeds.spellings.calendar_names import folded, is_weekday
from pidrp.feeds.spellings.dates import read_dates
from pidrp.feeds.spellings.totals import TOTAL

# With no other name known, fewer dates than this are more likely a row than a header.
SURELY_A_GRID = 4


def site_labels(cells: Sequence[str], context: ReadContext) -> dict[int, str]:
    """If the row heads a column per site, return the sites by position."""
    texts = _labels(cells)
    sites = {at: text for at, text in texts.items() if text in context.site_ids}
    if 0 in sites or len(set(sites.values())) < max(2, len(context.site_ids) / 2):
        return {}
    return {at: t for at, t in texts.items() if at in sites or (at and re.fullmatch(TOTAL, t))}


def date_labels(cells: Sequence[str], names_a_column: bool, context: ReadContext) -> dict[int, str]:
    """If the row heads a column per date, return the dates by position."""
    texts = _labels(cells)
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
    (spread,) = context.headers.keys() - {*down, grid.values}
    # A header that is repeated on each page.
    repeats = {name: context.headers[name] for name in down if name != UNIT} | context.across
    batch = batch.remove(
        *(pl.col(name).str.strip_chars() == text for name, text in repeats.items())
    )
    if spread == "date" and batch.height and _are_weekdays(batch.select(across).row(0)):
        batch = batch.slice(1)
    kept = [LINE, *down, *(name + NATIVE for name in down if name + NATIVE in batch)]
    rows = batch.unpivot(across, index=kept, variable_name=spread, value_name=grid.values)
    if across[0] + NATIVE in batch:
        numbers = pl.concat([batch[name + NATIVE] for name in across])
        rows = rows.with_columns(numbers.alias(grid.values + NATIVE))
    rows = rows.with_columns(pl.col(spread).replace_strict(context.across))
    is_void = _text(grid.values).is_in(["", *NO_VALUE])
    if grid.values in context.defaults:
        unnamed = (_text(name) == "" for name in down if name != UNIT)
        is_void &= is_void.all().over(LINE) & pl.all_horizontal(True, *unnamed)
    if "from_site_id" in rows:
        is_void |= pl.col("from_site_id").str.strip_chars() == pl.col(spread)
    return rows.remove(is_void).sort(LINE, maintain_order=True)


def _text(column: str) -> pl.Expr:
    return pl.col(column).fill_null("").str.strip_chars(BLANKS)


def _are_weekdays(cells: Sequence[str | None]) -> bool:
    """Planners put the day's name under its date."""
    words = [word for cell in cells if (word := folded(cell or "").strip(" ."))]
    return len(words) > 1 and all(map(is_weekday, words))


def _labels(cells: Sequence[str]) -> dict[int, str]:
    texts = (normalize("NFC", re.sub(GUARDED, r"\1\2", cell.strip(BLANKS))) for cell in cells)
    return {at: text.replace("\xa0", " ") for at, text in enumerate(texts) if text}


def _shape(text: str) -> str:
    return re.sub(r"\d+", "0", text) if re.search(r"\d\D+\d", text) else re.sub(r"\d", "0", text)
