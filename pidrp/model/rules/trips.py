"""Trips, the trucks that drive them, and what they carry."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pidrp.model.problem import PLANT, Problem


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


def truck_days(trips: Iterable[Trip]) -> list[list[Trip]]:
    """Group the trips that have a stop by truck and day, each group in the order driven."""
    groups = defaultdict(list)
    for index, trip in enumerate(trips):
        if trip.sites:
            truck = trip.truck if trip.truck >= 0 else -1 - index
            groups[trip.day, trip.vehicle, truck].append(trip)
    return sorted(sorted(group, key=lambda trip: trip.turn) for group in groups.values())


def trip_load(problem: Problem, trip: Trip) -> tuple[float, float]:
    """Return the room that a trip's goods take, and their weight."""
    products = problem.item_product[problem.items_of(trip.sites)]
    room = np.dot(problem.size[products], trip.quantities)
    weight = np.dot(problem.weight[products], trip.quantities)
    return round(float(room), load_decimals(problem)), round(float(weight), 9)


def load_decimals(problem: Problem) -> int:
    """Enough decimals for a sum of room, and few enough to drop a float's noise."""
    return 9 if problem.has_product_rules else problem.decimals


def trip_distance(problem: Problem, sites: Sequence[int]) -> float:
    return float(problem.distance[[PLANT, *sites], [*sites, PLANT]].sum())


def trip_minutes(problem: Problem, vehicle: int, sites: Sequence[int]) -> float | None:
    """Driving, loading and unloading time without waiting, or None if driving times are unknown."""
    speed = problem.fleet[vehicle].speed
    if problem.minutes is not None:
        driving = float(problem.minutes[[PLANT, *sites], [*sites, PLANT]].sum())
    elif speed is not None:
        driving = 60 * trip_distance(problem, sites) / speed
    else:
        return None
    return driving + float(problem.service_minutes[[PLANT, *sites]].sum())
