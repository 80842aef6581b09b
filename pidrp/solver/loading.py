"""Play given trips and batches through, and cut each quantity to what the limits allow."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, ratio
from pidrp.model.diagnosis.limits import batch_can_arrive, line_capacity
from pidrp.model.problem import PLANT, Problem
from pidrp.model.quantities import floor_to_grid
from pidrp.model.rules.loads import units_within
from pidrp.model.rules.stock import play_day
from pidrp.model.rules.storage import room_for
from pidrp.model.rules.trips import Trip, drops_of, rerouted, spare_load
from pidrp.solver.task import Decisions

FOR_AN_ORDER = "a firm order says so"
# By measure of a load.
TRUCK_FULL = "the truck is full", "the truck is at its weight limit"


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
        runs, line = np.zeros(problem.n_products, dtype=bool), 0.0
        if arrival < problem.n_days:
            runs, line = batch_can_arrive(problem)[:, arrival], line_capacity(problem)[arrival]
        for product in np.flatnonzero(planned).tolist():
            spare, kept = line - problem.setup_use[product], 0.0
            if runs[product] and spare >= 0:
                most = spare / use if (use := problem.line_use[product]) else math.inf
                kept = self._on_grid(min(planned[product], most), product)
                self.kept.made[product, arrival] = kept
                line = spare - kept * use if kept else line
            if kept < planned[product]:
                cause = "no more can be made"
                self.changes.append(Change(day, product, planned[product], kept, cause))

    def play_day(self, day: int, trips: Sequence[Trip]) -> None:
        play, made = partial(play_day, self.problem, day, self.stock), self.kept.made[:, day]
        delivered = self._load(day, trips, self.stock + play(0, made).received)
        self._fit_plant(day, play(delivered, made).closing)
        self.stock = play(delivered, made).closing

    def _load(self, day: int, trips: Sequence[Trip], on_hand: Floats) -> Floats:
        problem, orders = self.problem, self.problem.orders[:, day]
        loads, delivered = [drops_of(problem, trip) for trip in trips], np.zeros(problem.n_items)
        spare = [spare_load(problem, rerouted(problem, trip, ())) for trip in trips]
        drops = [(index, item) for index, load in enumerate(loads) for item in load]
        still_planned: dict[int, float] = defaultdict(float)
        for index, item in drops:
            still_planned[item] += loads[index][item]

        firm = [drop for drop in drops if not math.isnan(orders[drop[1]])]
        free = [(index, i) for index, i in drops if math.isnan(orders[i]) and loads[index][i]]
        in_turn = (
            (*group[position], site_room)
            for group in (firm, free)
            for position, site_room in with_room(problem, on_hand, day, [i for _, i in group])
        )
        for index, item, site_room in in_turn:
            product, planned = problem.item_product[item], loads[index][item]
            still_planned[item] -= planned
            wanted = planned, "rounding"
            if not math.isnan(orders[item]):
                left = round(orders[item] - delivered[item] - still_planned[item], problem.decimals)
                wanted = max(left, 0), FOR_AN_ORDER
            tightest = ratio(spare[index], problem.unit_load[:, product], np.inf).argmin()
            most, cause = min(
                wanted,
                (site_room, "the site has no more room"),
                (units_within(problem, spare[index][None])[0, product], TRUCK_FULL[tightest]),
                (on_hand[product], "the plant has no more stock"),
                key=lambda limit: limit[0],
            )
            loads[index][item] = quantity = self._on_grid(most, product)
            if quantity != planned:
                self.changes.append(Change(day, item, planned, quantity, cause))
            spare[index] -= quantity * problem.unit_load[:, product]
            delivered[item] += quantity
            on_hand[[item, product]] += quantity, -quantity
        for trip, load in zip(trips, loads, strict=True):
            self.kept.trips.append(trip._replace(quantities=tuple(load.values())))
        return delivered

    def _fit_plant(self, day: int, stock: Floats) -> None:
        problem, made = self.problem, self.kept.made[:, day]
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
