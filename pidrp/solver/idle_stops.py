"""Take out the stops that a model with given routes, or a cut, has left empty."""

import math
from collections.abc import Iterable

from pidrp.model.problem import Problem
from pidrp.model.rules.trips import Trip, day_cost, drops_of, rerouted, timetable_of, truck_days

COST_NOISE = 1e-9


def without_idle_stops(problem: Problem, trips: Iterable[Trip]) -> list[Trip]:
    """Only those stay that are on a frozen trip, or on a shortcut."""
    return [trip for truck in truck_days(trips) for trip in _lean(problem, truck) if trip.sites]


def _lean(problem: Problem, truck: list[Trip]) -> list[Trip]:
    idle = [(turn, site) for turn, trip in enumerate(truck) for site in _idle_sites(problem, trip)]
    # Two stops may be a detour together, and each a shortcut to the other.
    for skipped in [idle, *([stop] for stop in idle)] if idle else ():
        shorter = [
            rerouted(problem, trip, [site for site in trip.sites if (turn, site) not in skipped])
            for turn, trip in enumerate(truck)
        ]
        if _cost(problem, shorter) <= _cost(problem, truck) * (1 + COST_NOISE) < math.inf:
            return _lean(problem, shorter)
    return truck


def _idle_sites(problem: Problem, trip: Trip) -> list[int]:
    served = {problem.item_site[item] for item, drop in drops_of(problem, trip).items() if drop}
    served |= {problem.lines.site[line] for line, _ in trip.lines}
    return [] if trip.is_frozen else [site for site in trip.sites if site not in served]


def _cost(problem: Problem, truck: list[Trip]) -> float:
    if not (tours := [trip.sites for trip in truck if trip.sites]):
        return 0.0
    times = timetable_of(problem, truck)
    cost = day_cost(problem, truck[0].vehicle, tours, times.minutes)
    return cost if times.is_feasible else math.inf
