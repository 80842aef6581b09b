"""Play given trips and batches through, and cut each quantity to what the limits allow."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import PLANT, Problem
from pidrp.model.quantities import floor_to_grid
from pidrp.model.rules.storage import room_for
from pidrp.model.rules.trips import Trip
from pidrp.solver.task import Decisions


class Change(NamedTuple):
    """A drop or, for an item of the plant, a batch that does not stay as planned."""

    day: int
    item: int
    planned: float
    kept: float
    cause: str


class Loading:
    """The trips must be drivable. Firm orders are loaded first, in place of what was planned."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.stock = problem.opening_stock.copy()
        self.kept = Decisions([], np.zeros_like(problem.product_receipts))
        self.changes: list[Change] = []

    def start_batches(self, day: int, planned: Floats) -> None:
        problem, arrival = self.problem, day + self.problem.lead_time_days
        runs = arrival < problem.n_days and not problem.closed[PLANT, day]
        line = float(problem.daily_capacity[day])
        for product in np.flatnonzero(planned).tolist():
            spare, kept = line - problem.setup_use[product], 0.0
            if runs and spare >= 0 and problem.is_made[product]:
                most = _units(spare, problem.line_use[product])
                kept = self._on_grid(min(planned[product], most), product)
                self.kept.made[product, arrival] = kept
                line = spare - kept * problem.line_use[product] if kept else line
            if kept < planned[product]:
                cause = "no more can be made"
                self.changes.append(Change(day, product, planned[product], kept, cause))

    def play_day(self, day: int, trips: Sequence[Trip]) -> None:
        problem = self.problem
        self.stock[: problem.n_products] += (problem.product_receipts + self.kept.made)[:, day]
        self._load(day, trips)
        self._fit_plant(day)
        self.stock = np.maximum(self.stock - problem.demand[:, day], 0).round(problem.decimals)

    def _load(self, day: int, trips: Sequence[Trip]) -> None:
        problem, orders = self.problem, self.problem.orders[:, day].copy()
        loads = [
            dict(zip(problem.items_of(trip.sites).tolist(), trip.quantities, strict=True))
            for trip in trips
        ]
        room = [problem.fleet[trip.vehicle].capacity for trip in trips]
        weight = [problem.fleet[trip.vehicle].max_weight for trip in trips]
        drops = [(index, item) for index, load in enumerate(loads) for item in load]
        still_planned: dict[int, float] = defaultdict(float)
        for index, item in drops:
            still_planned[item] += loads[index][item]

        firm = [drop for drop in drops if not math.isnan(orders[drop[1]])]
        free = [(index, i) for index, i in drops if math.isnan(orders[i]) and loads[index][i]]
        in_turn = (
            (*group[position], site_room)
            for group in (firm, free)
            for position, site_room in with_room(problem, self.stock, day, [i for _, i in group])
        )
        for index, item, site_room in in_turn:
            product, planned = problem.item_product[item], loads[index][item]
            still_planned[item] -= planned
            wanted = planned, "rounding"
            if not math.isnan(orders[item]):
                left = round(orders[item] - still_planned[item], problem.decimals)
                wanted = max(left, 0), "a firm order says so"
            most, cause = min(
                wanted,
                (site_room, "the site has no more room"),
                (_units(room[index], problem.size[product]), "the truck is full"),
                (_units(weight[index], problem.weight[product]), "the truck is at its max_weight"),
                (self.stock[product], "the plant has no more stock"),
                key=lambda limit: limit[0],
            )
            loads[index][item] = quantity = self._on_grid(most, product)
            if quantity != planned:
                self.changes.append(Change(day, item, planned, quantity, cause))
            room[index] -= quantity * problem.size[product]
            weight[index] -= quantity * problem.weight[product]
            orders[item] -= quantity
            self.stock[item] += quantity
            self.stock[product] -= quantity
        for trip, load in zip(trips, loads, strict=True):
            self.kept.trips.append(trip._replace(quantities=tuple(load.values())))

    def _fit_plant(self, day: int) -> None:
        problem, made, stock = self.problem, self.kept.made[:, day], self.stock
        for product in np.flatnonzero(made).tolist():
            held = problem.size @ stock[: problem.n_products]
            over = (held - problem.storage_capacity[PLANT]) / problem.size[product]
            over = max(over, stock[product] - problem.item_capacity[product], 0)
            planned = float(made[product])
            if (kept := self._on_grid(planned - min(over, stock[product]), product)) < planned:
                made[product] = kept
                stock[product] -= planned - kept
                cause = "the plant has no more room"
                self.changes.append(Change(day, product, planned, kept, cause))

    def _on_grid(self, quantity: float, product: int) -> float:
        # Sums of large decimals fall short of a step by more than the grid's own tolerance.
        cleaned = np.array([max(round(quantity, 9), 0)])
        return float(floor_to_grid(cleaned, self.problem.product_decimals[[product]])[0])


def with_room(
    problem: Problem, stock: Floats, day: int, items: Sequence[int]
) -> Iterator[tuple[int, float]]:
    """Yield each position in `items` with that item's room, while the caller adds to `stock`.

    The sites take turns, so that the room of all is worked out only once a turn.
    """
    turns, seen = defaultdict(list), Counter[int]()
    for position, site in enumerate(problem.item_site[list(items)].tolist()):
        turns[seen[site]].append(position)
        seen[site] += 1
    for positions in turns.values():
        room = room_for(problem, stock, day)
        yield from ((position, room[items[position]]) for position in positions)


def within_limits(problem: Problem, decisions: Decisions) -> Decisions:
    loading = Loading(problem)
    for day in range(problem.n_days):
        if (arrival := day + problem.lead_time_days) < problem.n_days:
            loading.start_batches(day, decisions.made[:, arrival])
        loading.play_day(day, [trip for trip in decisions.trips if trip.day == day])
    return loading.kept


def _units(spare: float, each: float) -> float:
    return max(spare, 0) / each if each else math.inf
