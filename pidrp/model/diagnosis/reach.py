"""Which trucks can get to which sites, and when. No plan does better, by any way."""

from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.roads import shortest_ways
from pidrp.model.rules.openings import stretches
from pidrp.model.rules.timetable import latest_starts

# A proof must not rest on a rounding error, so a truck is given this many minutes more.
SHIFT_TOLERANCE = 1e-3


class Reach(NamedTuple):
    """Of one vehicle type."""

    quickest_trip: Floats  # minutes there and back by site; inf where no allowed road leads
    reachable: Bools  # by site and day
    most_trips: Floats  # of one truck, by day


def reach_by_type(problem: Problem) -> list[Reach]:
    ways: dict[tuple[float | None, bytes], tuple[Floats, Floats]] = {}
    reaches = []
    for index, vehicle in enumerate(problem.fleet):
        is_timed = problem.has_clock or vehicle.max_minutes < np.inf
        pace = (vehicle.speed if problem.minutes is None else 0) if is_timed else None
        key = pace, problem.allowed[index].tobytes()
        if key not in ways:
            ways[key] = _quickest_ways(problem, index, is_timed=pace is not None)
        reaches.append(_reach(problem, index, *ways[key]))
    return reaches


def _quickest_ways(problem: Problem, vehicle: int, *, is_timed: bool) -> tuple[Floats, Floats]:
    """From the start of loading to each arrival, and from each start of service to the return.

    A way through other sites can beat the direct one, as roads need not be metric.
    """
    barred = ~problem.allowed[vehicle]
    if is_timed:
        legs = problem.driving_minutes(vehicle) + problem.service_minutes[:, None]
        legs[problem.no_road] = np.inf
    elif problem.no_road[PLANT].any() or problem.no_road[:, PLANT].any():
        legs = np.where(problem.no_road, np.inf, 0)
    else:
        direct = np.where(barred, np.inf, 0)
        return direct, direct
    legs[barred], legs[:, barred] = np.inf, np.inf
    return shortest_ways(legs)


def _reach(problem: Problem, vehicle: int, out: Floats, back: Floats) -> Reach:
    truck, quickest = problem.fleet[vehicle], out + back
    reachable, longest = np.zeros_like(problem.closed), np.full(problem.n_days, -np.inf)
    for day in range(problem.n_days):
        for first, last, opens, closes in stretches(problem, day, vehicle):
            minutes = min(last - first, truck.max_minutes) + SHIFT_TOLERANCE
            starts = np.maximum(first + out, opens)
            latest = latest_starts(problem, closes, problem.service_minutes)
            in_time = (starts <= latest + SHIFT_TOLERANCE) & (
                starts + back <= last + SHIFT_TOLERANCE
            )
            reachable[:, day] |= in_time.any(axis=0) & np.isfinite(quickest) & (quickest <= minutes)
            longest[day] = max(longest[day], minutes)
    reachable[PLANT] = True

    served = reachable[1:] & ~problem.closed[1:]
    shortest = np.where(served, quickest[1:, None], np.inf).min(axis=0, initial=np.inf)
    runs = np.isfinite(shortest)
    fit = np.divide(longest, shortest, out=np.where(runs, np.inf, 0), where=runs & (shortest > 0))
    return Reach(quickest, reachable, np.minimum(np.floor(fit), truck.max_trips))
