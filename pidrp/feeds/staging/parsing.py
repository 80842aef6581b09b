"""Work out what each distinct date, time, weekday list and choice in a feed means.

There are few of them even among millions of rows. Numbers are many, and are read in SQL.
"""

import datetime as dt
import re
from collections.abc import Iterator, Mapping

from pidrp.errors import InputError
from pidrp.feeds.readers.context import ReadContext
from pidrp.feeds.schema import Column
from pidrp.feeds.spellings.calendar_names import folded, read_weekdays
from pidrp.feeds.spellings.dates import read_dates
from pidrp.feeds.spellings.times import read_time, shows_compact_times
from pidrp.model.problem.spellings import parse_yes_no

SPELLED_TYPES = ("date", "time", "weekdays", "choice", "boolean")
# More than there are days in the years that count, so what lies beyond is wrong anyway.
MOST_SPELLINGS = 100_000
# As spreadsheets and people write them in other languages.
_YES_AND_NO = dict.fromkeys(
    ["ja", "oui", "si", "sim", "tak", "wahr", "vrai"], "yes"
) | dict.fromkeys(["nein", "nee", "nej", "non", "nao", "nie", "falsch", "faux"], "no")

# The text, its meaning if it has one and, if it has none, what would help.
Spelling = tuple[str, str | None, str | None]


def spell_out(
    texts: Mapping[str, list[str]], context: ReadContext, zone: dt.tzinfo
) -> Iterator[tuple[str, *Spelling]]:
    """Yield the column and the spelling for each of one file's `texts`, which are by column."""
    columns = context.contract.columns
    times = [text for name in texts if columns[name].type == "time" for text in texts[name]]
    is_compact = shows_compact_times(times)
    for name, cells in texts.items():
        match columns[name].type:
            case "date":
                # The rows' own dates may show another column's order of day and month.
                spellings = _dates(cells, texts.get("date", []), context, zone)
            case "time":
                spellings = ((t, read_time(t, is_compact), _time_hint(t)) for t in cells)
            case "weekdays":
                spellings = _weekdays(cells)
            case "boolean":
                spellings = ((text, _truth(text), None) for text in cells)
            case _:
                hint = "or name the plant with " + context.setting('plant = "ID"')
                plant = hint if "plant" in columns[name].choices else None
                spellings = ((text, _choice(text, columns[name]), plant) for text in cells)
        for text, meaning, advice in spellings:
            yield name, text, meaning, None if meaning else advice


def _dates(
    texts: list[str], others: list[str], context: ReadContext, zone: dt.tzinfo
) -> Iterator[Spelling]:
    readings = read_dates(list(dict.fromkeys(texts + others)), context.source.date_format, zone)
    for text in texts:
        dates = readings[text]
        meaning = str(min(dates)) if len(dates) == 1 else None
        yield text, meaning, None if meaning else _date_hint(text, dates, context)


def _date_hint(text: str, dates: set[dt.date], context: ReadContext) -> str:
    setting = "`date_format` under [feeds]"
    if dates:
        meanings = " or ".join(map(str, sorted(dates)))
        return f'this could be {meanings}: set {setting}, such as "%d/%m/%Y" or "%m/%d/%Y"'
    if re.fullmatch(r"(?i)\d{4}[-/ ]?(k?w|q|m)?\d\d?|(\d\d?|[a-z]+)[-/. ]\d{4}", text):
        return "each row is for one day, so share a week's or a month's total out over its days"
    if context.source.date_format:
        return f'`date_format` is "{context.source.date_format}"'
    if re.search(r"\d:\d\d", text):
        hint = f"a time other than midnight is dropped only if {setting} spells it out"
        if context.contract.adds_up and not context.source.has_transactions:
            transactions = context.setting('rows = "transactions"')
            return f"if the lines of a day add up, set {transactions}; otherwise {hint}"
        return hint
    return f"for another spelling, set {setting}"


def _time_hint(text: str) -> str | None:
    if re.fullmatch(r"[0-9.,]+", text):
        return (
            "a bare number could be minutes, hours or a share of the day, so write it with a colon"
        )
    if re.match(r"(2[4-9]|[34][0-9]):[0-5][0-9]", text):
        return "write a time after midnight as the clock shows it"
    return None


def _weekdays(texts: list[str]) -> Iterator[Spelling]:
    for text, lists in read_weekdays(texts).items():
        doubt = f"this could be {' or '.join(sorted(lists))}: write the names out"
        yield text, min(lists) if len(lists) == 1 else None, doubt if lists else None


def _truth(text: str) -> str | None:
    try:
        return str(parse_yes_no(_YES_AND_NO.get(folded(text), text)))
    except InputError:
        return None


def _choice(text: str, column: Column) -> str | None:
    word = " ".join(re.split(r"[\s_-]+", text.lower()))
    return next((c for c in column.choices if word in (c, *column.synonyms.get(c, ()))), None)
