"""What it would cost a customer to go without a frozen drop."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from pidrp.model.arrays import Bools, Floats
from pidrp.model.problem.prices import lone_trip_prices
from pidrp.model.rules.stock import delivered_by_day
from pidrp.model.rules.trips import Trip, drops_of
from pidrp.solver.risk import RESCUE_SHARE
from pidrp.solver.task import Task

# A drop is weighed day by day for this long. What lasts longer is all the same.
DAYS_WEIGHED = 5


class Urgency:
    """Only an estimate: it ranks the ways to cut, of which a search then tries the best."""

    def __init__(self, task: Task, planned: list[Trip], frozen_days: int) -> None:
        self._task, self._problem = task, task.problem
        self._price = np.minimum(task.problem.shortage_cost, task.breach_price)
        self._planned = delivered_by_day(task.problem, planned) > 0
        self._frozen_days = frozen_days

    def ranking(self, day: int, item: int, on_hand: float) -> Iterator[tuple[Any, float]]:
        """First what would be lost, the dearest first. Then what is needed soonest."""
        problem = self._problem
        needed = (problem.demand[item, day:].cumsum() - on_hand).tolist()
        at_risk = self._next_chance(day, item) - day
        worth = self._price[item] / problem.size[problem.item_product[item]]
        for ahead, upto in enumerate(needed[: max(at_risk, DAYS_WEIGHED)]):
            yield (-worth * (ahead < at_risk), ahead, -worth), upto

    def harm(self, trip: Trip, site: int, stock: Floats) -> float:
        """Of dropping the stop: the orders and sales lost, and the visit that makes up for it."""
        task, problem, day = self._task, self._problem, trip.day
        drops, harm, comes_back = drops_of(problem, trip), 0.0, 0.0
        for item in problem.items_of([site]).tolist():
            needed = (problem.demand[item, day:].cumsum() - stock[item]).clip(0, drops[item])
            harm += self._price[item] * needed[self._next_chance(day, item) - day - 1]
            if not math.isnan(order := problem.orders[item, day]):
                harm += task.order_prices[item] * order
            if needed.any():
                comes_back = max(comes_back, 1 / (1 + int(np.argmax(needed > 0))))
        for line in (line for line, _ in trip.lines if problem.lines.site[line] == site):
            can_wait = problem.lines.last[line] >= self._frozen_days
            harm += problem.lines.late_cost[line] if can_wait else task.miss_prices[line]
            comes_back = 1
        return float(harm + comes_back * RESCUE_SHARE * self._lone_trips[site])

    @cached_property
    def _lone_trips(self) -> Floats:
        return lone_trip_prices(self._problem)

    def _next_chance(self, day: int, item: int) -> int:
        """The first later day with a frozen drop of the item, or on which one could be planned."""
        task, days = self._task, np.arange(self._problem.n_days)
        is_open = (task.largest_drop[item] > 0) & self._is_supplied[
            self._problem.item_product[item]
        ]
        chances = np.where(days < self._frozen_days, self._planned[item], is_open) & (days > day)
        return int(np.append(chances, True).argmax())

    @cached_property
    def _is_supplied(self) -> Bools:
        """By product and day: more can have reached the plant, or it has enough for everyone."""
        task, problem = self._task, self._problem
        supply = (problem.product_receipts + task.largest_batch).cumsum(axis=1)
        supply += problem.opening_stock[: problem.n_products, None]
        has_more = np.diff(supply, prepend=supply[:, :1]).cumsum(axis=1) > 0
        return np.asarray(has_more | (supply >= task.by_product(task.need).cumsum(axis=1)))
