"""When a truck loads, arrives and returns, given its trips. Times follow from decisions."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from pidrp.model.problem import PLANT, Problem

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


class _Visit(NamedTuple):
    driving: float
    opens: float
    closes: float
    service: float


def timetable(
    problem: Problem, day: int, vehicle: int, tours: Sequence[Sequence[int]]
) -> Timetable:
    """Return the shortest day on which one truck drives `tours` in turn; of those, the earliest.

    It is feasible if it keeps the windows, the shift, `max_minutes`, `max_trips`, access and the
    roads. Loads and closed days are not looked at. Unknown driving times count as 0.
    """
    truck = problem.fleet[vehicle]
    opens = max(truck.shift_start, float(problem.window_start[PLANT, day]))
    closes = min(truck.shift_end, float(problem.window_end[PLANT, day]))
    visits = [_visits(problem, day, vehicle, tour, closes) for tour in tours]
    loading = float(problem.service_minutes[PLANT])

    trips, delay, on_time = _drive(visits, loading, opens)
    if on_time and delay > 0:
        trips, _, _ = _drive(visits, loading, opens + delay)
    minutes = trips[-1].end - trips[0].start if trips else 0.0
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


def _visits(
    problem: Problem, day: int, vehicle: int, tour: Sequence[int], back_by: float
) -> list[_Visit]:
    """The stops of a tour, and then the return."""
    sites, legs = list(tour), ([PLANT, *tour], [*tour, PLANT])
    if problem.minutes is not None:
        driving = problem.minutes[legs].tolist()
    elif speed := problem.fleet[vehicle].speed:
        driving = (60 * problem.distance[legs] / speed).tolist()
    else:
        driving = [0.0] * (len(sites) + 1)
    opens = [*problem.window_start[sites, day].tolist(), 0.0]
    closes = [*problem.window_end[sites, day].tolist(), back_by]
    service = [*problem.service_minutes[sites].tolist(), 0.0]
    return list(map(_Visit, driving, opens, closes, service))


def _drive(
    tours: list[list[_Visit]], loading: float, now: float
) -> tuple[tuple[TripTimes, ...], float, bool]:
    """Start at `now`. Also return how much waiting a later start saves, and if all is on time."""
    trips = []
    waited, slack, on_time = 0.0, math.inf, True
    for visits in tours:
        began, stops = now, []
        now += loading
        for driving, opens, closes, service in visits:
            arrival = now + driving
            start = max(arrival, opens)
            waited += max(opens - arrival, 0)
            slack = min(slack, waited + closes - start)
            on_time = on_time and start <= closes + TIME_TOLERANCE
            now = start + service
            stops.append(StopTimes(arrival, start, now))
        trips.append(TripTimes(began, now, tuple(stops[:-1])))
    return tuple(trips), min(waited, slack), on_time
