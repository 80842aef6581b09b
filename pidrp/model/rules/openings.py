"""When a truck can be out on a day, and which windows it meets then.

Around midnight those are also what is left of the day before's window, and the next day's.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.clock import MINUTES_PER_DAY

Sites = Sequence[int] | slice

# Hours that have no end meet those windows of the next day that open within this many minutes.
OPEN_ENDED_MINUTES = 720
# A window this far from the other stops counts as half as long.
HALVING_MINUTES = 60


class Stretch(NamedTuple):
    """Hours from `first` to `last` within both the shift and one opening of the plant.

    `opens` and `closes` are by window and site. The day's own comes first; NaN stands for none.
    """

    first: float
    last: float
    opens: Floats
    closes: Floats


def own_stretch(problem: Problem, day: int, vehicle: int, sites: Sites = slice(None)) -> Stretch:
    """With the day's own windows only."""
    truck = problem.fleet[vehicle]
    return Stretch(
        max(truck.shift_start, float(problem.window_start[PLANT, day])),
        min(truck.shift_end, float(problem.window_end[PLANT, day])),
        problem.window_start[None, sites, day],
        problem.window_end[None, sites, day],
    )


def stretches(
    problem: Problem, day: int, vehicle: int, sites: Sites = slice(None)
) -> list[Stretch]:
    """At least one, the earliest first. It ends before it starts if the truck cannot go out."""
    own, truck = own_stretch(problem, day, vehicle, sites), problem.fleet[vehicle]
    # Hours that span several days, as in benchmarks, make the minutes no times of day.
    if not problem.crosses_midnight or MINUTES_PER_DAY < own.last - own.first < math.inf:
        return [own]
    opens, closes = _windows_met(problem, day, [PLANT], truck.shift_start, truck.shift_end)
    starts, ends = np.maximum(opens, truck.shift_start), np.minimum(closes, truck.shift_end)
    hours: list[list[float]] = []
    for start, end in sorted(np.hstack([starts, ends])[(starts <= ends)[:, 0]].tolist()):
        if hours and start <= hours[-1][1]:
            hours[-1][1] = max(hours[-1][1], end)
        else:
            hours.append([start, end])
    found = [Stretch(a, b, *_windows_met(problem, day, sites, a, b)) for a, b in hours]
    return found or [own]


def likeliest_windows(problem: Problem, day: int, vehicle: int) -> Floats:
    """One start and end by site, for a search that weighs no more. The plant's is a stretch."""
    options = stretches(problem, day, vehicle)
    chosen = [_choose_windows(problem, vehicle, stretch) for stretch in options]
    return max(chosen, key=lambda choice: choice[0])[1]


def _windows_met(
    problem: Problem, day: int, sites: Sites, first: float, last: float
) -> tuple[Floats, Floats]:
    eve, own, morrow = (problem.windows_on(day + step)[sites] for step in (-1, 0, 1))
    runs_on = (eve[:, 0] < MINUTES_PER_DAY) & (eve[:, 1] > MINUTES_PER_DAY)
    runs_on &= eve[:, 1] <= eve[:, 0] + MINUTES_PER_DAY
    morrow = morrow + MINUTES_PER_DAY
    comes = (morrow[:, 0] < first + OPEN_ENDED_MINUTES) | (last < math.inf)
    if day + 1 < problem.n_days:
        comes &= ~problem.closed[sites, day + 1]
    eve = np.where(runs_on[:, None], (eve - MINUTES_PER_DAY).clip(0), np.nan)
    windows = np.stack([own, eve, np.where(comes[:, None], morrow, np.nan)])
    return windows[..., 0], windows[..., 1]


def _choose_windows(
    problem: Problem, vehicle: int, stretch: Stretch
) -> tuple[tuple[int, float], Floats]:
    """Also say what the stretch is worth: the customers within reach, and then its length."""
    first, last, opens, closes = stretch
    if len(opens) == 1:
        windows = np.column_stack([opens[0], closes[0]])
        windows[PLANT] = first, last
        return (0, 0), windows
    opens, closes = _joined(opens, closes)
    out, back = _direct_minutes(problem, vehicle)
    ends = closes - problem.service_minutes * problem.finish_in_window
    earliest, latest = np.maximum(opens, first + out), np.minimum(ends, last - back)
    length = np.nan_to_num(latest - earliest, nan=-math.inf, neginf=-math.inf)
    length[:, PLANT] = -math.inf
    is_usable = length >= 0

    # Where there is a choice, a long window is best, and one near the stops that have none.
    is_fixed = is_usable & (is_usable.sum(axis=0) == 1) & np.isfinite(closes)
    apart = np.zeros_like(length)
    if is_fixed.any():
        middle = np.median((earliest + latest)[is_fixed]) / 2
        apart = np.maximum(earliest - middle, middle - latest).clip(0)
    score = np.where(is_usable, (length + 1) / (1 + apart / HALVING_MINUTES), length)
    choice, sites = score.argmax(axis=0), np.arange(problem.n_sites)
    windows = np.column_stack([opens[choice, sites], closes[choice, sites]])
    windows[PLANT] = first, last
    return (int(is_usable.any(axis=0).sum()), last - first), windows


def _joined(opens: Floats, closes: Floats) -> tuple[Floats, Floats]:
    """Make the windows that touch the day's own a part of it."""
    touch = (opens <= closes[0]) & (closes >= opens[0])
    starts, ends = np.where(touch, np.nan, opens), np.where(touch, np.nan, closes)
    starts[0] = opens.min(axis=0, where=touch, initial=math.inf)
    ends[0] = closes.max(axis=0, where=touch, initial=0)
    return starts, ends


def _direct_minutes(problem: Problem, vehicle: int) -> tuple[Floats, Floats]:
    """From loading to each arrival, and from each service to the return; no road takes none."""
    out, back = (
        np.where(problem.no_road[legs], 0, problem.driving_minutes(vehicle, legs))
        for legs in (np.s_[PLANT, :], np.s_[:, PLANT])
    )
    return out + problem.service_minutes[PLANT], back + problem.service_minutes
