"""Which columns a query sees as numbers or dates. A column is one only if all its cells are."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.readers.context import LINE, NATIVE, ReadContext
from pidrp.feeds.readers.headers import plain_header
from pidrp.feeds.schema import Column, Contract, load_contracts
from pidrp.feeds.spellings.blanks import NO_VALUE
from pidrp.feeds.spellings.dates import read_dates
from pidrp.feeds.sql import connect, insert, staging_sql
from pidrp.feeds.staging.cells import note_decimal_marks
from pidrp.feeds.staging.parsing import MOST_SPELLINGS
from pidrp.feeds.staging.queries.inputs import Sheet
from pidrp.feeds.staging.queries.statement import ISO_DAY, Statement

_PLAIN_INTEGER = r"^(0|-?[1-9][0-9]{0,17})$"
# As a number, each of these would be another id: 0870, +4930, 12E3, or 19 digits.
_LIKE_AN_ID = r"^(0[0-9]+|\+[0-9]+|[0-9]+[eE][0-9]+|[0-9]{19,})$"
_TIMESTAMP = r"^(19[1-9]|2[0-9]{2})[0-9]-[0-9]{2}-[0-9]{2}([ T][0-9:.]{5,})?$"
_LARGEST_EXACT = 2**53
_DEGREES = {"latitude": r"(?i)(^|[\W_])lat", "longitude": r"(?i)(^|[\W_])(lon|lng)"}


# A sheet, and a position in it.
Place = tuple[Sheet, str]


@dataclass
class TypedColumns:
    """`doubts` say why a column with numbers is text."""

    values: dict[Place, pl.Series] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)


def typed_columns(
    sheets: Sequence[Sheet], statement: Statement, feed: ReadContext, zone: dt.tzinfo
) -> TypedColumns:
    """Columns of one name, or that the query matches, are text in all files if they are in one."""
    names = {(sheet, at): name.lower() for sheet in sheets for at, name in sheet.names.items()}
    typed = _each_by_itself(names, statement, feed, zone)
    texts = statement.origins(statement.as_text, unchanged=True)
    texts |= {name for place, name in names.items() if place not in typed.values}
    numbers = {names[place] for place, cells in typed.values.items() if cells.dtype.is_numeric()}
    dates = {names[place] for place, cells in typed.values.items() if cells.dtype.is_temporal()}
    texts |= numbers & dates
    matched = [statement.origins(compared, unchanged=True) for compared in statement.compared]
    for _ in matched:
        texts = texts.union(*(compared for compared in matched if compared & texts))
    typed.values = {at: cells for at, cells in typed.values.items() if names[at] not in texts}

    # Compared letter by letter, 25/01/2027 would come after 2027-03-08.
    dated = texts & (statement.as_date - {alias for alias, _ in statement.aliases})
    for (sheet, at), name in names.items():
        if name in dated and (odd := ~sheet.cells[at].str.contains(ISO_DAY)).any():
            raise UnreadableError(
                f"dates in {sheet.names[at]}, which the query compares with one, but not all can "
                f"be read ({_doubt(sheet, at, odd)}); "
                f"set {feed.setting('date_format')} or use strptime"
            )
    return typed


def _each_by_itself(
    names: dict[Place, str], statement: Statement, feed: ReadContext, zone: dt.tzinfo
) -> TypedColumns:
    labels = {
        spelling.lower()
        for name, column in feed.contract.columns.items()
        if column.type == "text"
        for spelling in (name, *column.aliases, feed.source.columns.get(name, name))
    }
    plain = {plain_header(label) for label in labels}
    labels |= {name for name in names.values() if plain_header(name) in plain}
    ids = statement.origins(labels, unchanged=True)
    counted = statement.as_number - statement.origins(labels, unchanged=False)
    typed, unsettled = TypedColumns(), dict[Place, pl.Series]()
    for (sheet, at), name in names.items():
        cells = sheet.cells[at]
        if name not in ids:
            cells = cells.set(cells.is_in(NO_VALUE).fill_null(False), None)
        if cells.is_null().all():
            typed.values[sheet, at] = pl.repeat(None, len(cells), dtype=pl.Null, eager=True)
        elif cells.str.contains(_PLAIN_INTEGER).all():
            typed.values[sheet, at] = cells.cast(pl.Int64)
        elif name in ids:
            continue
        elif name not in counted and (odd := cells.str.contains(_LIKE_AN_ID)).any():
            typed.doubts[name] = _doubt(sheet, at, odd)
        elif cells.str.contains(r"[0-9]").any():
            unsettled[sheet, at] = cells
    for (sheet, at), (numbers, hint) in _numbers(unsettled).items():
        cells = unsettled[sheet, at]
        if not (unread := cells.is_not_null() & numbers.is_null()).any():
            is_whole = ((numbers % 1 == 0) & (numbers.abs() < _LARGEST_EXACT)).all()
            typed.values[sheet, at] = numbers.cast(pl.Int64) if is_whole else numbers
        elif (moments := _moments(cells, sheet.context, zone)) is not None:
            typed.values[sheet, at] = moments
        elif hint or numbers.is_not_null().any():
            typed.doubts[names[sheet, at]] = _doubt(sheet, at, unread, hint)
    return typed


def _doubt(sheet: Sheet, at: str, is_odd: pl.Series, hint: str | None = None) -> str:
    line, text = sheet.cells.filter(is_odd).select(LINE, at).row(0)
    return f'{sheet.file.path} has "{text[:40]}" in line {line}' + (f"; {hint}" if hint else "")


def _numbers(columns: dict[Place, pl.Series]) -> dict[Place, tuple[pl.Series, str | None]]:
    """Read numbers as staging does. Return them with a hint on those that have two readings."""
    if not columns:
        return {}
    sheets = {sheet: number for number, sheet in enumerate(dict.fromkeys(s for s, _ in columns))}
    names = {(sheet, at): _staging_name(sheet, at) for sheet, at in columns}
    described = {name: Column(type="number", description="") for name in names.values()}
    described |= {name: load_contracts("feeds")["sites"].columns[name] for name in _DEGREES}
    contract = Contract(name="query", description="", columns=described)
    with connect() as database:
        database.execute(staging_sql("raw", contract=contract))
        note_decimal_marks(database, [sheet.context for sheet in sheets])
        for (sheet, at), cells in columns.items():
            written = cells.filter(sheet.cells[at + NATIVE].is_null()).drop_nulls().unique()
            rows = written.to_frame(names[sheet, at]).with_columns(_file=sheets[sheet])
            insert(database, "raw", rows)
        database.execute(staging_sql("numbers", contract=contract))
        read = database.sql("FROM numbers ORDER BY text").pl()
    found = {}
    for (sheet, at), cells in columns.items():
        own = read.filter(_file=sheets[sheet], name=names[sheet, at])
        values = cells.replace_strict(
            own["text"], own["value"], default=None, return_dtype=pl.Float64
        )
        hint = next(iter(own["hint"].drop_nulls()), None)
        found[sheet, at] = sheet.cells[at + NATIVE].fill_null(values), hint
    return found


def _staging_name(sheet: Sheet, at: str) -> str:
    """Staging knows by their names that degrees are no thousands, and no sign of a file's mark."""
    return next((n for n, like in _DEGREES.items() if re.search(like, sheet.names[at])), f"c{at}")


def _moments(cells: pl.Series, context: ReadContext, zone: dt.tzinfo) -> pl.Series | None:
    """Return the column as dates or as timestamps, if every cell has one reading."""
    texts, date_format = cells.drop_nulls().unique(), context.source.date_format
    has_times = texts.str.contains(r"[1-9][0-9]?:[0-9]{2}|:(0[1-9]|[1-5][0-9])").any()
    if has_times:
        usual = cells.str.replace("T", " ").str.replace(r"^(.{10})$", "$1 00:00")
        usual = usual.str.replace(r"^(.{16})$", "$1:00")
        moments = usual.str.to_datetime("%F %T%.f", strict=False)
        is_read = texts.str.contains(_TIMESTAMP).all() and moments.count() == cells.count()
        return moments if is_read else None
    # One cell spares most columns of text the slow reading of all.
    if len(texts) > MOST_SPELLINGS or not read_dates([texts[0]], date_format, zone)[texts[0]]:
        return None
    readings = read_dates(texts.to_list(), date_format, zone)
    if any(len(dates) != 1 for dates in readings.values()):
        return None
    days = {text: min(dates) for text, dates in readings.items()}
    return cells.replace_strict(days, default=None, return_dtype=pl.Date)
