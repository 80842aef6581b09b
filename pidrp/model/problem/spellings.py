"""Weekdays, times of day, yes and no, and lists of vehicle types, as people write them."""

import datetime as dt
import re
from collections.abc import Sequence
from numbers import Real

from pidrp.errors import InputError

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TIME = re.compile(
    r"(?:\d{4}-\d\d-\d\d[ t])?(?P<hour>\d\d?)(?:[:.h](?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:\.\d+)?))?)?\s*(?:(?P<half>[ap])\.?\s?m\.?|h|uhr)?"
)
# With a leading zero, as in 0630, a number is not meant as minutes.
_MINUTES = re.compile(r"(?:0|[1-9]\d*)(?:\.\d)?|[1-9]\d{2,}\.\d+|inf")
LAST_HOUR = 48
# Blank admits all, so this is how a query writes an empty list.
NO_TYPES = "[]"
_YES, _NO = {"yes", "y", "true", "t", "1", "1.0"}, {"no", "n", "false", "f", "0", "0.0"}


def parse_weekdays(text: str) -> set[int]:
    """Read weekday names such as "Sat, Sun" or "Fri-Sun"; Monday is 0."""

    def weekday(word: str) -> int:
        for number, name in enumerate(WEEKDAYS):
            if len(word) >= 2 and name.startswith(word):
                return number
        raise InputError(f"found {text!r}; expected weekday names such as 'Sat Sun'")

    days: set[int] = set()
    for span in re.findall(r"[^\s,;|/+&]+", re.sub(r"\s*-\s*", "-", str(text).lower())):
        first, _, last = span.partition("-")
        length = (weekday(last or first) - weekday(first)) % 7 + 1
        days.update((weekday(first) + step) % 7 for step in range(length))
    return days


def parse_time(value: object) -> float:
    """Read "6:30", "6:30 AM", a time or a duration as minutes after midnight; a number is that."""
    if isinstance(value, dt.datetime | dt.time):
        return 60 * value.hour + value.minute + value.second / 60
    if isinstance(value, dt.timedelta):
        return value.total_seconds() / 60
    text = str(value).strip().lower()
    if (isinstance(value, Real) and not isinstance(value, bool)) or _MINUTES.fullmatch(text):
        return float(text)
    if match := _TIME.fullmatch(text):
        hour, half = int(match["hour"]), match["half"]
        if hour <= (12 if half else LAST_HOUR):
            hour = hour % 12 + 12 * (half == "p") if half else hour
            return 60 * hour + int(match["minute"] or 0) + float(match["second"] or 0) / 60
    raise InputError(f"found {value!r}; expected a time of day such as 6:30 or 6:30 PM")


def parse_yes_no(value: object) -> bool:
    if (word := str(value).strip().lower()) not in _YES | _NO:
        raise InputError(f"found {value!r}; expected yes or no")
    return word in _YES


def parse_vehicle_types(text: str, names: Sequence[str]) -> set[str]:
    """Read a list such as "van, rigid". A name may itself hold a space or a separator."""
    if text == NO_TYPES:
        return set()
    known = {name.casefold(): name for name in names} | {name: name for name in names}

    def find(part: str, separators: Sequence[str]) -> set[str]:
        if name := known.get(part) or known.get(part.casefold()):
            return {name}
        if not separators:
            raise InputError(f"found the unknown type {part!r}; the fleet has {', '.join(names)}")
        pieces = filter(None, map(str.strip, re.split(separators[0], part)))
        return {name for piece in pieces for name in find(piece, separators[1:])}

    return find(str(text).strip(), ("[,;|]", "[/+&]", r"\s"))
