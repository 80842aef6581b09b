"""Work out what each distinct date, weekday list and choice in a feed means.

There are few of them even among millions of rows. Numbers are many, and are read in SQL.
"""

import datetime as dt
import re
from collections.abc import Iterator

from pidrp.errors import InputError
from pidrp.feeds.readers.context import ReadContext
from pidrp.feeds.schema import Column
from pidrp.feeds.staging.dates import read_dates
from pidrp.model.frames import parse_weekdays

# More than there are days in the years that count, so what lies beyond is wrong anyway.
MOST_SPELLINGS = 100_000

# The text, its meaning if it has one and, if it has none, what would help.
Spelling = tuple[str, str | None, str | None]


def spell_out(
    texts: list[str], column: Column, context: ReadContext, zone: dt.tzinfo
) -> Iterator[Spelling]:
    if column.type == "date":
        for text, dates in read_dates(texts, context.source.date_format, zone).items():
            meaning = str(min(dates)) if len(dates) == 1 else None
            yield text, meaning, None if meaning else _date_hint(text, dates, context)
    elif column.type == "weekdays":
        yield from ((text, text if _names_weekdays(text) else None, None) for text in texts)
    else:
        yield from ((t, t.lower() if t.lower() in column.choices else None, None) for t in texts)


def _date_hint(text: str, dates: set[dt.date], context: ReadContext) -> str:
    setting = "`date_format` under [feeds]"
    if dates:
        meanings = " or ".join(map(str, sorted(dates)))
        return f'this could be {meanings}: set {setting}, such as "%d/%m/%Y" or "%m/%d/%Y"'
    if context.source.date_format:
        return f'`date_format` is "{context.source.date_format}"'
    if re.search(r"\d:\d\d", text):
        return f"a time other than midnight is dropped only if {setting} spells it out"
    return f"for another spelling, set {setting}"


def _names_weekdays(text: str) -> bool:
    try:
        parse_weekdays(text)
    except InputError:
        return False
    return True
