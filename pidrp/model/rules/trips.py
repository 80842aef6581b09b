"""Trips, the trucks that drive them, and what they carry."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.loads import load_decimals, load_of
from pidrp.model.rules.timetable import timetable

Tour = tuple[int, ...]  # a trip's sites, in driving order
# The share of a truck's limit by which a sum of floats may overstate what is on board.
LOAD_NOISE = 4e-15


class Trip(NamedTuple):
    """From the plant and back. `day`, `vehicle` and `sites` index the problem's own.

    `quantities` is aligned with `problem.items_of(sites)`. Trips with the same day, vehicle and
    `truck` are driven by one truck in the order of `turn`; a `truck` of -1 makes no other trip.
    """

    day: int
    vehicle: int
    sites: tuple[int, ...]
    quantities: tuple[float, ...]
    truck: int = -1
    turn: int = 0


class TruckDay(NamedTuple):
    """What one truck could drive on a day, whatever it carries."""

    day: int
    vehicle: int
    tours: tuple[Tour, ...]
    cost: float


def truck_days(trips: Iterable[Trip]) -> list[list[Trip]]:
    """Group the trips that have a stop by truck and day, each group in the order driven."""
    groups = defaultdict(list)
    for index, trip in enumerate(trips):
        if trip.sites:
            truck = trip.truck if trip.truck >= 0 else -1 - index
            groups[trip.day, trip.vehicle, truck].append(trip)
    return sorted(sorted(group, key=lambda trip: trip.turn) for group in groups.values())


def numbered(trucks: Iterable[Iterable[Trip]]) -> list[Trip]:
    """The inverse of `truck_days`."""
    return [
        trip._replace(truck=truck, turn=turn)
        for truck, trips in enumerate(trucks)
        for turn, trip in enumerate(trips)
    ]


def drops_of(problem: Problem, trip: Trip) -> dict[int, float]:
    """The quantity of each item."""
    return dict(zip(problem.items_of(trip.sites).tolist(), trip.quantities, strict=True))


def rerouted(problem: Problem, trip: Trip, sites: Sequence[int]) -> Trip:
    """The trip to other sites. Those that stay keep their drops, and new ones get nothing."""
    drops = drops_of(problem, trip)
    quantities = tuple(drops.get(item, 0.0) for item in problem.items_of(sites).tolist())
    return trip._replace(sites=tuple(sites), quantities=quantities)


def spare_load(problem: Problem, trip: Trip) -> Floats:
    on_board = load_of(problem, problem.items_of(trip.sites), trip.quantities)
    return np.asarray(problem.load_limits[trip.vehicle] * (1 + LOAD_NOISE) - on_board)


def trip_load(problem: Problem, trip: Trip) -> Floats:
    room, weight = load_of(problem, problem.items_of(trip.sites), trip.quantities).tolist()
    return np.array([round(room, load_decimals(problem)), round(weight, 9)])


def trip_distance(problem: Problem, sites: Sequence[int]) -> float:
    return float(problem.distance[[PLANT, *sites], [*sites, PLANT]].sum())


def priced(problem: Problem, day: int, vehicle: int, tours: Sequence[Tour]) -> TruckDay | None:
    """One truck's day with its cost, or None if the truck may not drive it."""
    times = timetable(problem, day, vehicle, tours)
    if not times.is_feasible:
        return None
    distance = sum(trip_distance(problem, tour) for tour in tours)
    cost = problem.fleet[vehicle].price(distance, times.minutes)
    return TruckDay(day, vehicle, tuple(tours), float(cost))
