"""Which windows a truck's calls fall into, when those of the days on either side count too."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import Problem
from pidrp.model.problem.resources import VehicleType

MINUTES_TOLERANCE = 1e-6
DAY, HALF_DAY = 1440, 720

Span = tuple[float, float]


class Calls(NamedTuple):
    path: Ints
    work_before: Floats
    to_finish: Floats  # the minutes of each service that must lie within its window


def windows_taken(
    problem: Problem, day: int, kind: VehicleType, calls: Calls, own: tuple[Floats, Floats]
) -> tuple[Floats, Floats]:
    """The opening and closing by call: the day's `own`, unless others make a shorter day in time.

    A shortest day starts as early as it may, or so that some call just meets an end of a window.
    So each such start is played through.
    """
    if DAY < own[1][-1] - own[0][0] < math.inf:
        return own
    path, work, to_finish = calls.path, calls.work_before.tolist(), calls.to_finish.tolist()
    around = np.stack([problem.windows_on(day + step)[path] for step in (-1, 0, 1)], axis=1)
    if day + 1 < problem.n_days:
        around[problem.closed[path, day + 1], 2] = math.nan
    three_days = around.tolist()
    as_given = [[span] for span in zip(own[0].tolist(), own[1].tolist(), strict=True)]
    choices = [as_given]
    for first, last in _plant_hours(three_days[0], kind):
        choice: list[list[Span]] = [
            _open_spans(spans, first, last) if site else [(0, math.inf)]
            for site, spans in zip(path.tolist(), three_days, strict=True)
        ]
        choice[0], choice[-1] = [(first, math.inf)], [(0, last)]
        if choice != as_given:
            choices.append(choice)
    if len(choices) == 1:
        return own

    shortest, taken = math.inf, own
    for choice in choices:
        first = choice[0][0][0]
        starts = {
            end - before
            for spans, before, lasts in zip(choice, work, to_finish, strict=True)
            for opens, closes in spans
            for end in (opens, closes - lasts)
        }
        for start in sorted(start for start in starts if first <= start < math.inf):
            minutes, spans = _play(choice, work, to_finish, start)
            if minutes < shortest - MINUTES_TOLERANCE:
                opens, closes = np.array(spans, dtype=np.float64).T
                shortest, taken = minutes, (opens, closes)
    return taken


def _open_spans(three_days: list[list[float]], first: float, last: float) -> list[Span]:
    """A site's windows in the minutes of the middle day, for hours from `first` to `last`."""
    (eve_start, eve_end), (start, end), (next_start, next_end) = three_days
    spans = [(start, end)]
    if eve_start < DAY < eve_end <= eve_start + DAY:
        spans.append((0, eve_end - DAY))
    if next_start + DAY <= last < math.inf or next_start + DAY < first + HALF_DAY:
        spans.append((next_start + DAY, next_end + DAY))
    return sorted(spans)


def _plant_hours(three_days: list[list[float]], kind: VehicleType) -> Iterator[Span]:
    """The parts of the shift during which the plant stays open."""
    spans, reached = _open_spans(three_days, kind.shift_start, kind.shift_end), -math.inf
    for opens, closes in spans:
        if opens > reached:
            for later_opens, later_closes in spans:
                closes = max(closes, later_closes) if later_opens <= closes else closes
            reached = closes
            if (first := max(opens, kind.shift_start)) <= (last := min(closes, kind.shift_end)):
                yield first, last


def _play(
    choice: list[list[Span]], work: list[float], to_finish: list[float], start: float
) -> tuple[float, list[Span]]:
    """Serve each call as early as possible. A day that misses one lasts for ever."""
    taken, shifted = [], start
    for spans, before, lasts in zip(choice, work, to_finish, strict=True):
        still_open = [
            (opens, closes)
            for opens, closes in spans
            if max(shifted + before, opens) + lasts <= closes + MINUTES_TOLERANCE
        ]
        if not still_open:
            return math.inf, []
        taken.append(still_open[0])
        shifted = max(shifted, still_open[0][0] - before)
    return shifted + work[-1] - start, taken
