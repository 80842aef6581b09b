"""Times of day that are written as bare numbers, and durations that are not in minutes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from pidrp.feeds.schema import load_contracts
from pidrp.feeds.spellings.times import shows_compact_times
from pidrp.model.problem.clock import MINUTES_PER_DAY
from pidrp.onboarding.assignment import Match
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.units import scaled, unit_of

_WHOLE = re.compile(r"[0-9]+([.,]0+)?")
_QUARTERS = {0, 15, 30, 45, 59}
# By column: its kind of unit, the unit that it takes, and what its header may not have said.
_LENGTHS = {
    "service_minutes": ("duration", "minutes", ""),
    "minutes_per_unit": ("duration", "minutes", ", for each unit of a truck's capacity"),
    "paid_minutes": ("duration", "minutes", ", the least that a truck's day is paid for"),
    "purchase_lead_days": ("period", "days", ", from a purchase to its arrival"),
}


@dataclass(frozen=True)
class Clock:
    """How a table's times are written: as 1730, or as a count of which each is `minutes` long."""

    meaning: str
    minutes: float | None = None

    def sql(self, column: str, is_past_midnight: bool) -> str:
        if self.minutes is None:
            count = f"{column} // 100 * 60 + {column} % 100"
        else:
            count = column if self.minutes == 1 else f"{column} // 60"
        if is_past_midnight:
            count = f"({count}) % {MINUTES_PER_DAY}"
        return f"to_minutes({count})"

    def after_midnight(self, text: str) -> int:
        count = _count(text)
        return (
            count // 100 * 60 + count % 100 if self.minutes is None else int(count * self.minutes)
        )


def time_columns(feed: str, match: Match) -> list[str]:
    columns = load_contracts("feeds")[feed].columns
    return [name for name in match.columns if columns[name].type == "time"]


def clock_of(feed: str, match: Match) -> Clock | None:
    """None if the readers need no help."""
    names = time_columns(feed, match)
    texts = [text for name in names for text in match.values(name)]
    if not texts or not all(map(_WHOLE.fullmatch, texts)):
        return None
    counts = list(map(_count, texts))
    unit = next(filter(None, (unit_of(match.columns[n], "duration") for n in names)), None)
    stated = unit.name if unit else None
    if stated != "minutes" and (max(counts) <= 24 or shows_compact_times(texts)):
        return None
    if stated == "seconds" or max(counts) > 2 * MINUTES_PER_DAY:
        return Clock("seconds after midnight", 1 / 60)
    ends = {count % 100 for count in counts}
    is_compact = ends <= _QUARTERS or (max(ends) < 60 and max(counts) > MINUTES_PER_DAY)
    if stated != "minutes" and is_compact:
        return Clock("hours and minutes without a colon")
    return Clock("minutes after midnight", 1)


def settle_times(draft: Draft, matches: Mapping[str, Match]) -> None:
    for feed, match in matches.items():
        if clock := clock_of(feed, match):
            names = time_columns(feed, match)
            headers = " and ".join(match.columns[name] for name in names)
            if not match.table.is_file:
                draft.to_edit.append(f"{feed}: {headers} need a `query` that makes them times")
                match.columns = {n: h for n, h in match.columns.items() if n not in names}
                continue
            for name in names:
                latest = max(map(clock.after_midnight, match.values(name)), default=0)
                match.expressions[name] = clock.sql(match.sql(name), latest > MINUTES_PER_DAY)
            draft.note(feed, f"{headers} are {clock.meaning}")
        for name in _LENGTHS:
            if name in match.columns:
                _settle_length(draft, feed, match, name)
    if "windows" in matches and not {"weekday", "date"} & matches["windows"].columns.keys():
        draft.assume("feeds.windows", "defaults.weekday", "Mon-Sun", "each holds on every day")


def _settle_length(draft: Draft, feed: str, match: Match, name: str) -> None:
    header, (kind, usual, meaning) = match.columns[name], _LENGTHS[name]
    unit = unit_of(header, kind) if header in match.table.numeric else None
    texts = list(filter(_WHOLE.match, match.values(name)))
    if name == "paid_minutes" and not unit and header in match.table.numeric:
        is_hours = all(int(re.split(r"\D", text)[0]) <= 24 for text in texts)
        unit = unit_of("hours", kind) if is_hours else None
    draft.note(feed, f"{header} is in {unit.name if unit else usual}{meaning}")
    if unit and unit.size != 1 and match.table.is_file:
        match.expressions[name] = scaled(match.table.sql(header), unit.size)
    elif unit and unit.size != 1:
        draft.to_edit.append(f"{feed}: {header} needs a `query` that makes it {usual}")
        del match.columns[name]


def _count(text: str) -> int:
    return int(re.split("[.,]", text)[0])
