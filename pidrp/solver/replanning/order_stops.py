"""Add stops to a frozen day's trips for the firm orders that they do not serve."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.timetable import timetable

Tour = dict[int, dict[int, float]]  # by site in driving order, the quantity of each item


class Truck(NamedTuple):
    vehicle: int
    tours: list[Tour]


class _Place(NamedTuple):
    """In a truck's tour at `turn`, or on a new tour before that one. The least is the best."""

    shortfall: float
    detour: float
    truck: int
    turn: int
    position: int
    is_new: bool


def add_stops_for_orders(problem: Problem, day: int, trucks: list[Truck], idle: list[int]) -> None:
    """Each site gets further stops, within its `max_stops`, until their trucks hold its orders."""
    orders = problem.orders[:, day]
    for site in np.unique(problem.item_site[orders > 0]).tolist():
        load = _load_of(
            problem, [(i, orders[i]) for i in problem.items_of([site]) if orders[i] > 0]
        )
        for _ in range(problem.max_stops[site]):
            serving = [_limits(problem, v) for v, tours in trucks for t in tours if site in t]
            left = load - sum(serving)
            is_served = len(serving) >= problem.max_stops[site] or (left <= 0).all()
            if is_served or not _insert(problem, day, trucks, idle, site, left):
                break


def _insert(
    problem: Problem, day: int, trucks: list[Truck], idle: list[int], site: int, load: Floats
) -> bool:
    choices = trucks + [Truck(vehicle, []) for vehicle, count in enumerate(idle) if count]
    for place in sorted(_places(problem, choices, site, load)):
        vehicle, tours = choices[place.truck]
        stops = [] if place.is_new else list(tours[place.turn].items())
        stops.insert(place.position, (site, dict.fromkeys(problem.items_of([site]).tolist(), 0.0)))
        changed = [*tours[: place.turn], dict(stops), *tours[place.turn + (not place.is_new) :]]
        if timetable(problem, day, vehicle, [list(tour) for tour in changed]).is_feasible:
            if not tours:
                idle[vehicle] -= 1
                trucks.append(choices[place.truck])
            tours[:] = changed
            return True
    return False


def _places(problem: Problem, trucks: list[Truck], site: int, load: Floats) -> Iterator[_Place]:
    for index, (vehicle, tours) in enumerate(trucks):
        options = [(turn, tour) for turn, tour in enumerate(tours) if site not in tour]
        if len(tours) < problem.fleet[vehicle].max_trips:
            options += [(turn, {}) for turn in range(len(tours) + 1)]
        for turn, tour in options if problem.allowed[vehicle, site] else ():
            on_board = _load_of(problem, [d for drops in tour.values() for d in drops.items()])
            over = (on_board + load.clip(0) - _limits(problem, vehicle))[load > 0]
            shortfall = float((over / load[load > 0]).max(initial=0))
            before, after = [PLANT, *tour], [*tour, PLANT]
            detours = problem.distance[before, site] + problem.distance[site, after]
            detours -= problem.distance[before, after] if tour else 0
            for position, detour in enumerate(detours.tolist()):
                if detour < math.inf:
                    yield _Place(shortfall, detour, index, turn, position, not tour)


def _load_of(problem: Problem, drops: Iterable[tuple[int, float]]) -> Floats:
    """Room and weight."""
    load = np.zeros(2)
    for item, quantity in drops:
        product = problem.item_product[item]
        load += quantity * problem.size[product], quantity * problem.weight[product]
    return load


def _limits(problem: Problem, vehicle: int) -> Floats:
    return np.array([problem.fleet[vehicle].capacity, problem.fleet[vehicle].max_weight])
