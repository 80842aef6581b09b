"""When a truck loads, arrives and returns, given its trips. Times follow from decisions."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.openings import Stretch, own_stretch, stretches

TIME_TOLERANCE = 1e-6


class StopTimes(NamedTuple):
    arrival: float
    start: float
    departure: float


class TripTimes(NamedTuple):
    """From the start of loading to the return."""

    start: float
    end: float
    stops: tuple[StopTimes, ...]


class Timetable(NamedTuple):
    """One truck's day. `minutes` runs from the first loading to the last return."""

    trips: tuple[TripTimes, ...]
    minutes: float
    is_feasible: bool


class Spans(NamedTuple):
    """Many runs of calls, timed as by Vidal et al. (2013). Late ones last for ever."""

    distance: Floats
    duration: Floats
    earliest: Floats  # this and the next: the starts that give that duration
    latest: Floats

    def then(self, other: "Spans", distance: Floats | float, driving: Floats | float) -> "Spans":
        ready = self.duration + driving
        is_late = (self.earliest + ready > other.latest + TIME_TOLERANCE) | (ready == math.inf)
        ready = np.where(is_late, 0, ready)
        wait = np.maximum(other.earliest - ready - self.latest, 0)
        return Spans(
            self.distance + distance + other.distance,
            np.where(is_late, math.inf, ready + wait + other.duration),
            np.maximum(other.earliest - ready, self.earliest) - wait,
            np.minimum(other.latest - ready, self.latest),
        )

    def at(self, index: Ints | int) -> "Spans":
        return Spans(*(values[index] for values in self))


Window = tuple[float, float]
Leg = tuple[float, float]  # the minutes of driving, and of the service that follows


def timetable(
    problem: Problem,
    day: int,
    vehicle: int,
    tours: Sequence[Sequence[int]],
    rooms: Sequence[Sequence[float]] | None = None,
) -> Timetable:
    """Return the shortest day on which one truck drives `tours` in turn.

    Of equal ones, that within the day's own windows wins, and else the earliest.
    It is feasible if it keeps the windows, the shift, `max_minutes`, `max_trips`, access and the
    roads. Loads and closed days are not looked at. Unknown driving times count as 0.
    `rooms` has the room that each stop drops. Without it, goods take no time to handle.
    """
    truck = problem.fleet[vehicle]
    sites = [site for tour in tours for site in (*tour, PLANT)]
    loading, legs = _legs(problem, vehicle, sites, rooms)
    own = own_stretch(problem, day, vehicle, sites)
    windows = [first for first, *_ in _windows(problem, sites, legs, own)]
    best = _shortest(sites, legs, loading, own.first, windows)
    for stretch in stretches(problem, day, vehicle, sites) if problem.crosses_midnight else ():
        choices = _windows(problem, sites, legs, stretch)
        for windows in _ever_later(choices, legs, stretch.first + loading):
            other = _shortest(sites, legs, loading, stretch.first, windows)
            if not best.is_feasible or other.minutes < best.minutes - TIME_TOLERANCE:
                best = other
    trips, minutes, on_time = best
    is_feasible = (
        on_time
        and minutes <= truck.max_minutes + TIME_TOLERANCE
        and len(tours) <= truck.max_trips
        and all(problem.allowed[vehicle, list(tour)].all() for tour in tours)
        and not any(problem.no_road[[PLANT, *tour], [*tour, PLANT]].any() for tour in tours)
    )
    return Timetable(trips, minutes, is_feasible)


def has_driving_times(problem: Problem, vehicle: int) -> bool:
    return problem.minutes is not None or problem.fleet[vehicle].speed is not None


def latest_starts(problem: Problem, closes: Floats, service: Floats) -> Floats:
    """Of services this long, at customers whose windows end at `closes`."""
    return closes - service if problem.finish_in_window else closes


def _legs(
    problem: Problem, vehicle: int, sites: list[int], rooms: Sequence[Sequence[float]] | None
) -> tuple[float, list[Leg]]:
    """The first loading's minutes, and the legs. A later loading is the service of a return."""
    calls = [PLANT, *sites]
    service = problem.service_minutes[calls]
    if rooms:
        handled = [room for drops in rooms for room in (sum(drops), *drops)]
        service = service + problem.minutes_per_unit[calls] * [*handled, 0]
    driving = problem.driving_minutes(vehicle, (calls[:-1], sites)).tolist()
    return float(service[0]), list(zip(driving, service[1:].tolist(), strict=True))


def _windows(
    problem: Problem, sites: list[int], legs: list[Leg], stretch: Stretch
) -> list[list[Window]]:
    """When each call may start, the earliest first."""
    latest = latest_starts(problem, stretch.closes, np.array([service for _, service in legs]))
    by_call = zip(sites, stretch.opens.T.tolist(), latest.T.tolist(), strict=True)
    return [
        [(0.0, stretch.last)]
        if site == PLANT
        else sorted(window for window in zip(opens, closes, strict=True) if window[0] >= 0)
        for site, opens, closes in by_call
    ]


def _ever_later(left: list[list[Window]], legs: list[Leg], leaves: float) -> Iterator[list[Window]]:
    """The windows that the calls fall into, for each start of the day that keeps them all."""
    while left:
        now, waited, slacks = leaves, 0.0, []
        for windows, (driving, service) in zip(left, legs, strict=True):
            now += driving
            windows[:] = [w for w in windows if max(now, w[0]) <= w[1] + TIME_TOLERANCE]
            if not windows:
                return
            slacks.append(waited + windows[0][1] - now)
            waited += max(windows[0][0] - now, 0)
            now = max(now, windows[0][0]) + service
        yield [windows[0] for windows in left]
        # A later start misses this window first.
        del left[slacks.index(min(slacks))][0]


def _shortest(
    sites: list[int], legs: list[Leg], loading: float, first: float, windows: list[Window]
) -> Timetable:
    trips, delay, on_time = _drive(sites, legs, loading, first, windows)
    if on_time and delay > 0:
        trips, _, _ = _drive(sites, legs, loading, first + delay, windows)
    return Timetable(trips, trips[-1].end - trips[0].start if trips else 0.0, on_time)


def _drive(
    sites: list[int], legs: list[Leg], loading: float, began: float, windows: list[Window]
) -> tuple[tuple[TripTimes, ...], float, bool]:
    """Also return how much waiting a start after `began` saves, and whether all is on time."""
    trips: list[TripTimes] = []
    stops: list[StopTimes] = []
    now, waited, slack, on_time = began + loading, 0.0, math.inf, True
    for site, (driving, service), (opens, closes) in zip(sites, legs, windows, strict=True):
        arrival = now + driving
        start = max(arrival, opens)
        waited += max(opens - arrival, 0)
        slack = min(slack, waited + closes - start)
        on_time = on_time and start <= closes + TIME_TOLERANCE
        now = start + service
        if site == PLANT:
            trips.append(TripTimes(began, start, tuple(stops)))
            began, stops = start, []
        else:
            stops.append(StopTimes(arrival, start, now))
    return tuple(trips), min(waited, slack), on_time
