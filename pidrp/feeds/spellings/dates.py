"""Read dates in their common spellings, without guessing which number is the day."""

import datetime as dt
import re
from collections.abc import Collection
from contextlib import suppress

from pidrp.feeds.spellings.calendar_names import folded, is_weekday, month_number

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "dmy", "mdy", "ymd"
EXCEL_EPOCH = dt.date(1899, 12, 30)
# Other years are placeholders or slips, such as 9999-12-31 and 0227-03-08.
YEARS = range(1970, 2200)

_MIDNIGHT = re.compile(
    r",?[ t_]+(0?0[:.]00([:.]00)?([.,]0+)?( ?am)?|12:00(:00)?(\.0+)? ?am|0000(00)?)"
    r" ?(z|utc|gmt)? ?([+-]\d\d(:?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^([a-z]+)(?:-feira)?\.?,? +(?:(?:den|der|the|le|el|il) )?")
_WEEKDAY_AFTER = re.compile(r"(?<=\d)\.?,? +\(?([a-z]+)\.?\)?$")
# As in "8 de marzo de 2027", "8th of March" and "8 marca 2027 r.".
_FILLER = re.compile(r"^'|\b(?:del?|of) | r\.?$")
_DOTTED = re.compile(r"\d\. ?\d+\. ?\d")
_THREE_NUMBERS = re.compile(r"([0-9]{1,4}) ?([-/. ]) ?([0-9]{1,2}) ?\2 ?([0-9]{1,4})\.?")
_NAMED_MONTH = [
    re.compile(pattern.replace("_", r"[-/., ]*").replace("~", "(?:st|nd|rd|th|er|o|°)?"))
    for pattern in (
        r"(?P<d>[0-9]{1,2})~_(?P<m>[a-z]{3,12})_(?P<y>[0-9]{4}|[0-9]{2})",
        r"(?P<m>[a-z]{3,12})_(?P<d>[0-9]{1,2})~[-/., ]+(?P<y>[0-9]{4}|[0-9]{2})",
        r"(?P<y>[0-9]{4})_(?P<m>[a-z]{3,12})_(?P<d>[0-9]{1,2})",
    )
]


def read_dates(
    texts: Collection[str], date_format: str | None, zone: dt.tzinfo
) -> dict[str, set[dt.date]]:
    """Return the dates that each text of one column can mean: none, one, or several.

    A column in which 25/03/2027 appears, and 03/25/2027 does not, has its days first.
    """
    readings = {text: _readings(text, date_format, zone) for text in texts}
    open_ended = {text: found for text, found in readings.items() if found and None not in found}
    every_order = {DAY_FIRST, MONTH_FIRST, YEAR_FIRST}
    dotted = {text for text in open_ended if _DOTTED.search(text)}
    orders = every_order.intersection(*open_ended.values()) or every_order
    dotted_orders = every_order.intersection(*(open_ended[text] for text in dotted))
    if date_format:
        orders = dotted_orders = {_order_of(date_format)}
    elif DAY_FIRST in dotted_orders:
        # Hardly anyone puts the month first between dots, whatever stands between strokes nearby.
        dotted_orders = {DAY_FIRST}
    allowed = dict.fromkeys(dotted, dotted_orders or every_order)
    return {
        text: {
            date
            for order, date in by_order.items()
            if order is None or order in allowed.get(text, orders)
        }
        for text, by_order in readings.items()
    }


def _readings(text: str, date_format: str | None, zone: dt.tzinfo) -> dict[str | None, dt.date]:
    """Return the date for each order of its parts; the key is None where order plays no part."""
    found: dict[str | None, dt.date | None] = {}
    plain = _FILLER.sub("", _MIDNIGHT.sub("", " ".join(folded(text).split())))
    # "Mar" starts a Spanish Tuesday, but also an English date.
    if (match := _WEEKDAY.match(plain)) and is_weekday(match[1]) and not _with_named_month(plain):
        plain = plain[match.end() :]
    elif (match := _WEEKDAY_AFTER.search(plain)) and is_weekday(match[1]):
        plain = plain[: match.start()]
    if date := _as_stated(text, date_format) or _as_stated(plain, date_format):
        found[None] = date
    elif match := _THREE_NUMBERS.fullmatch(plain):
        first, separator, middle, last = match.groups()
        if len(first) == 4:
            found[None] = _date(first, middle, last)
        else:
            found = {DAY_FIRST: _date(last, middle, first), MONTH_FIRST: _date(last, first, middle)}
            if len(last) <= 2 and (date_format or separator == "-"):
                found[YEAR_FIRST] = _date(first, middle, last)
    elif re.fullmatch(r"[0-9]{8}", plain):
        found[None] = _date(plain[:4], plain[4:6], plain[6:])
    elif re.fullmatch(r"[0-9]{5}([.,]0+)?", plain):
        found[None] = EXCEL_EPOCH + dt.timedelta(days=int(plain[:5]))
    else:
        found[None] = _with_named_month(plain) or _local_midnight(text, zone)
    return {order: date for order, date in found.items() if date and date.year in YEARS}


def _date(year: str, month: str | int, day: str) -> dt.date | None:
    with suppress(ValueError):
        if len(year) in (2, 4):
            return dt.date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
    return None


def _as_stated(text: str, date_format: str | None) -> dt.date | None:
    # The time may have been taken off already.
    for pattern in (date_format, re.split(r",?[ T_]*%[HI]", date_format)[0]) if date_format else ():
        with suppress(ValueError):
            if (date := dt.datetime.strptime(text, pattern).date()).year in YEARS:
                return date
    return None


def _with_named_month(text: str) -> dt.date | None:
    for pattern in _NAMED_MONTH:
        if (match := pattern.fullmatch(text)) and (month := month_number(match["m"])):
            return _date(match["y"], month, match["d"])
    return None


def _local_midnight(text: str, zone: dt.tzinfo) -> dt.date | None:
    """Databases hand over midnight in Berlin as 23:00 UTC of the day before."""
    with suppress(ValueError, OverflowError):
        moment = dt.datetime.fromisoformat(text)
        if moment.tzinfo and (local := moment.astimezone(zone)).time() == dt.time.min:
            return local.date()
    return None


def _order_of(date_format: str) -> str:
    parts = re.findall("%([dmybB])", date_format.replace("%Y", "%y"))
    return re.sub("[bB]", "m", "".join(parts))
