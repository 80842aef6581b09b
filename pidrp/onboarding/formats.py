"""Settle how dates, numbers and places are written, with the evidence of all the files together."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import chain

from pidrp.feeds.schema import load_contracts
from pidrp.onboarding.assignment import Match
from pidrp.onboarding.dates import ORDERS, in_doubt, likeliest_order, without_times
from pidrp.onboarding.draft import Draft

_EITHER_MARK = re.compile(r"\D?[1-9]\d{0,2}[.,]\d{3}\D?")
_DECIMAL_MARK = re.compile(
    r"-?(?:\d+([.,])(?:\d{1,2}|\d{4,})|(?:0|\d{4,})([.,])\d+|\d+[.,]\d{3}([.,])\d{1,2})-?"
)
_DEGREES = re.compile(r"-?\d+[.,]\d{3,}")
WIDEST_DEGREES = 15
_MARK_NAMES = {".": "point", ",": "comma"}


def settle_dates(draft: Draft, matches: Mapping[str, Match], today: dt.date) -> None:
    """A format is set even where tonight's dates show it, since those of 3 April will not."""
    days = {
        feed: without_times(
            match.table.columns
            if match.is_grid
            else match.values("date") + match.values("latest_date")
        )
        for feed, match in matches.items()
    }
    every_day = [day for texts in days.values() for day in texts]
    for feed, texts in days.items():
        if (example := in_doubt(texts)) and (order := likeliest_order(texts, every_day, today)):
            why = f"dates such as {example} have {ORDERS[order]} first"
            date_format = order.replace("/", "-" if "-" in example else "/")
            draft.assume(f"feeds.{feed}", "date_format", date_format, why)


def settle_numbers(draft: Draft, matches: Mapping[str, Match]) -> None:
    marks = {feed: _decimal_marks(match) for feed, match in matches.items()}
    everywhere = sum(marks.values(), Counter[str]())
    for feed, match in matches.items():
        numbers = _numbers(feed, match)
        if example := next(filter(_EITHER_MARK.fullmatch, numbers), None):
            ((mark, _),) = (marks[feed] or everywhere or Counter(".")).most_common(1)
            number = _as_number(example, mark)
            why = f"the decimal mark is a {_MARK_NAMES[mark]}, so {example} is {number:g}"
            draft.assume(f"feeds.{feed}", "decimal_mark", mark, why)


def with_one_reading(match: Match, text: str) -> str:
    """Spell a number such as 12.000 as TOML does, by the mark that its table shows."""
    ((mark, _),) = (_decimal_marks(match) or Counter(".")).most_common(1)
    return f"{_as_number(text, mark):g}" if _EITHER_MARK.fullmatch(text) else text


def _as_number(text: str, mark: str) -> float:
    return float(re.sub(rf"[^\d{mark}]", "", text).strip(mark).replace(",", "."))


def settle_degrees(draft: Draft, sites: Match) -> None:
    """Map programs call them X and Y. Taken for a plane, a whole town would be 0.1 wide."""
    if not {"x", "y"} <= sites.columns.keys() or "latitude" in sites.columns:
        return
    for name, most in ("x", 180), ("y", 90):
        texts = sites.values(name)
        found = [abs(float(t.replace(",", "."))) for t in texts if _DEGREES.fullmatch(t)]
        if 2 * len(found) <= len(texts) or not max(found) <= min(most, min(found) + WIDEST_DEGREES):
            return
    x, y = sites.columns.pop("x"), sites.columns.pop("y")
    sites.columns |= {"latitude": y, "longitude": x}
    draft.note("sites", f"{y} and {x} look like degrees, so are latitude and longitude")


def _numbers(feed: str, match: Match) -> Iterable[str]:
    if match.is_grid:
        cells = match.table.values.items()
        return (text for h, texts in cells if h not in match.columns.values() for text in texts)
    columns = load_contracts("feeds")[feed].columns
    own = (text for name in columns if columns[name].is_numeric for text in match.values(name))
    others = sorted(match.also_uses.get(match.table, ()))
    return chain(own, *(match.table.values[header] for header in others))


def _decimal_marks(match: Match) -> Counter[str]:
    """Prices show it too, though we read none. A latitude is never in the thousands."""
    table = match.table
    found = (_DECIMAL_MARK.fullmatch(text) for h in table.numeric for text in table.values[h])
    marks = Counter("".join(filter(None, number.groups())) for number in found if number)
    return marks + Counter(
        mark for text in match.values("latitude") for mark in ".," if mark in text
    )
