"""Read dates whose order of day, month and year nobody has stated."""

import datetime as dt
import re
from collections.abc import Iterable

from pidrp.feeds.spellings.dates import read_dates
from pidrp.onboarding.tables import TIME_OF_DAY

WEEK, FORTNIGHT = 7, 14
DAY = dt.timedelta(days=1)
ORDERS = {"%d/%m/%Y": "the day", "%m/%d/%Y": "the month", "%y/%m/%d": "the year"}
_EITHER_ORDER = re.compile(r"\d{1,2}([/-])\d{1,2}\1(\d{4}|\d\d)")


def without_times(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(TIME_OF_DAY.sub("", text) for text in texts))


def in_doubt(days: list[str]) -> str | None:
    """An example of a date that could be written in several orders."""
    return next(filter(_EITHER_ORDER.fullmatch, days), None)


def likeliest_order(days: list[str], every_day: list[str], today: dt.date) -> str | None:
    """The right order reads every date, and leaves the fewest gaps between the files' dates."""

    def oddness(order: str) -> tuple[int, ...]:
        readings = read_dates(every_day, order, dt.UTC)
        dates = {date for found in readings.values() for date in found} or {today}
        return (
            sum(not readings[text] for text in days),
            sum(not found for found in readings.values()),
            (max(dates) - min(dates)).days,
            abs((max(dates) - today).days),
        )

    if not (example := in_doubt(days)):
        return None
    return min((order for order in ORDERS if order[1] != "y" or len(example) == 8), key=oddness)


def dates_in(texts: Iterable[str], today: dt.date) -> list[dt.date]:
    """The different dates, in order."""
    days = without_times(texts)
    readings = read_dates(days, likeliest_order(days, days, today), dt.UTC)
    return sorted({date for found in readings.values() for date in found})
