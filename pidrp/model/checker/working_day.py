"""The rules of the clock: windows, shifts and the length of a truck's day."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import MAX_VALUE, Bools, Floats, Ints
from pidrp.model.checker.deliveries import Stop
from pidrp.model.checker.ledger import Ledger
from pidrp.model.checker.midnight import MINUTES_TOLERANCE, Calls, windows_taken
from pidrp.model.problem import Problem
from pidrp.model.problem.resources import VehicleType


class TimedTrip(NamedTuple):
    start: float
    end: float
    calls: list[tuple[float, float, float]]  # arrival, start of service and departure


def time_working_day(
    ledger: Ledger,
    period: int,
    kind: VehicleType,
    truck: str,
    trips: list[list[Stop]],
    tolerance: float = MINUTES_TOLERANCE,
) -> list[TimedTrip] | None:
    """Return the times of a truck's trips, or None if driving times are unknown.

    Each moment at which a call can begin is the later of two: the day's start plus all work before
    it, and what earlier windows force. So the windows bound the start directly.
    """
    problem, day = ledger.problem, period - 1
    path = path_of(trips)
    if (driving := _driving_minutes(problem, kind, path[:-1], path[1:])) is None:
        return None
    service = _service_minutes(problem, path, trips)
    # A service that must end within the window has to start that much earlier.
    to_finish = service * (path > 0) * problem.finish_in_window
    opens, closes = _own_windows(problem, day, kind, path)
    work_before = np.append(0, np.cumsum(service[:-1] + driving))
    if problem.has_windows:
        calls_made = Calls(path, work_before, to_finish)
        opens, closes = windows_taken(problem, day, kind, calls_made, (opens, closes))
    # For each call, the start of a day that would reach it just as early without any waiting.
    forced = np.maximum.accumulate(opens - work_before)
    late = np.flatnonzero(forced + work_before + to_finish > closes + tolerance).tolist()
    latest = (closes - to_finish - work_before).min()
    start = max(opens[0], min(forced[-1], latest))
    begins = np.maximum(forced, start) + work_before

    for call in late:
        when = f"at minute {begins[call] + to_finish[call]:g}, after {closes[call]:g}"
        if path[call]:
            site_id = problem.site_ids[path[call]]
            does = "finishes at" if problem.finish_in_window else "serves"
            ledger.report("window", period, f"{truck} {does} {site_id!r} {when}")
        else:
            rule = "shift" if closes[call] == kind.shift_end else "window"
            ledger.report(rule, period, f"{truck} is back at the plant {when}")
    if (minutes := begins[-1] - start) > kind.max_minutes + tolerance:
        ledger.report("shift", period, f"{truck} takes {minutes:g} of {kind.max_minutes:g} minutes")

    departures = begins + service
    arrivals = np.append(start, departures[:-1] + driving)
    calls = list(zip(arrivals.tolist(), begins.tolist(), departures.tolist(), strict=True))
    at_plant = np.flatnonzero(path == 0).tolist()
    return [
        TimedTrip(calls[first][1], calls[last][0], calls[first + 1 : last])
        for first, last in pairwise(at_plant)
    ]


def path_of(trips: list[list[Stop]]) -> Ints:
    """A truck's calls, with those at the plant."""
    return np.array([0, *(site for trip in trips for site in (*(s.site for s in trip), 0))])


def legs_with_time(
    problem: Problem, day: int, kind: VehicleType, trips: list[list[Stop]], site: int
) -> Bools:
    """By leg, False where a stop at the site is surely too late. This spares timing them all."""
    path = path_of(trips)
    driving, there, back = (
        _driving_minutes(problem, kind, *legs)
        for legs in ((path[:-1], path[1:]), (path[:-1], site), (site, path[1:]))
    )
    if driving is None or there is None or back is None:
        return np.ones(len(path) - 1, dtype=bool)
    service = _service_minutes(problem, path, trips)
    work = np.append(0, np.cumsum(service[:-1] + driving))
    onward = problem.service_minutes[site] + back
    in_time: Bools = work[-1] + there + onward - driving <= kind.max_minutes + MINUTES_TOLERANCE
    if problem.crosses_midnight:
        return in_time
    opens, closes = _own_windows(problem, day, kind, path)
    arrival = (np.maximum.accumulate(opens - work) + work + service)[:-1] + there
    latest = (np.minimum.accumulate((closes - work)[::-1])[::-1] + work)[1:] - onward
    start = np.maximum(arrival, problem.window_start[site, day])
    in_time &= start - MINUTES_TOLERANCE <= latest.clip(max=problem.window_end[site, day])
    return in_time


def _service_minutes(problem: Problem, path: Ints, trips: list[list[Stop]]) -> Floats:
    """By call. A trip's goods are handled twice: all at the plant, then stop by stop."""
    rooms = [[stop.room for stop in trip] for trip in trips]
    handled = [room for trip in rooms for room in (math.fsum(trip), *trip)]
    handling: Floats = problem.minutes_per_unit[path] * np.append(handled, 0)
    return problem.service_minutes[path] + handling


def _own_windows(
    problem: Problem, day: int, kind: VehicleType, path: Ints
) -> tuple[Floats, Floats]:
    opens, closes = problem.window_start[path, day], problem.window_end[path, day]
    opens[path == 0], closes[path == 0] = 0, math.inf
    opens[0] = max(problem.window_start[0, day], kind.shift_start)
    closes[-1] = min(problem.window_end[0, day], kind.shift_end)
    return opens, closes


def _driving_minutes(problem: Problem, kind: VehicleType, *legs: Ints | int) -> Floats | None:
    if problem.minutes is not None:
        minutes = problem.minutes[legs]
    elif kind.speed:
        minutes = problem.distance[legs] / kind.speed * 60
    else:
        return None
    # A leg without a road is reported as such, and must not turn the times into NaN.
    return np.where(np.isinf(minutes), MAX_VALUE, minutes)
