"""Share out a scarce product, by planning for the same part of each equal customer's demand.

The search weighs a lost unit alike wherever it is lost, so it would serve the cheapest customers in
full. Planned for rations that the supply just covers, it serves them all.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pidrp.model.arrays import Bools, Floats, Ints, ratio
from pidrp.model.diagnosis.proofs import best_case
from pidrp.model.problem import PLANT, Rule
from pidrp.model.rules.stock import delivered_by_day
from pidrp.solver.task import Task

BISECTIONS = 40
NOISE = 1e-9
# Runs of days whose shares are this close are one, as each run is rounded on its own.
TIE = 1e-3

# By day, whether the supply covers this much by then, by product and day.
Supply = Callable[[Floats], Bools]


def rationed(task: Task) -> Task:
    """The task itself if no product is scarce."""
    if not task.problem.uses(Rule.FAIR_SHARE):
        return task
    rations = _Rations(task)
    for product in range(task.problem.n_products):
        items = np.flatnonzero(task.problem.item_product == product)[1:]
        rations.share_out(items, task.problem.shortage_cost, partial(rations.has_product, product))
    if task.problem.n_products > 1:
        uses = (task.problem.line_use * task.problem.is_made)[task.problem.item_product]
        items = np.flatnonzero((uses > 0) & (task.problem.item_site != PLANT))
        rations.share_out(items, ratio(task.problem.shortage_cost, uses), rations.has_line)
    if not rations.is_rationed.any():
        return task
    demand = np.where(rations.is_rationed[:, None], rations.served, task.problem.demand)
    return replace(task, problem=task.problem.at_fixed_prices().replace(demand=demand))


class _Rations:
    def __init__(self, task: Task) -> None:
        self._task, self._problem = task, task.problem
        problem, plant = task.problem, slice(task.problem.n_products)
        # What no truck can bring is no claim on the supply.
        self.served = problem.demand - best_case(problem, task.limits).lost
        self.is_rationed = np.zeros(problem.n_items, dtype=bool)
        promised = np.maximum(task.ordered, delivered_by_day(problem, task.frozen)).cumsum(axis=1)
        self._own = problem.opening_stock[:, None] + promised
        self._free = problem.opening_stock[plant, None] + problem.product_receipts.cumsum(axis=1)
        self._free -= task.by_product(promised)

    def has_product(self, product: int, needed: Floats) -> Bools:
        supply = self._free[product] + self._task.largest_batch[product].cumsum()
        return np.asarray(needed[product] <= supply.clip(0) * (1 + NOISE))

    def has_line(self, needed: Floats) -> Bools:
        """With one setup a day, which errs toward too much: a ration must not waste the line."""
        problem, task = self._problem, self._task
        use = problem.line_use * problem.is_made
        line = (task.line_capacity - min(problem.setup_use[problem.is_made], default=0)).clip(0)
        line = np.maximum(np.minimum(line, use @ task.largest_batch), use @ task.batches.committed)
        return np.asarray(use @ (needed - self._free).clip(0) <= line.cumsum() * (1 + NOISE))

    def share_out(self, items: Ints, worth: Floats, supply: Supply) -> None:
        """Among equals, after those who are worth more."""
        if supply(self._needed(items, self.served[items])).all():
            return
        taken = np.zeros_like(self._free)

        def has_enough(more: Floats) -> Bools:
            return supply(taken + more)

        for price in np.unique(worth[items])[::-1]:
            equals = items[worth[items] == price]
            if price < np.inf:
                self._share_among(equals, has_enough)
            taken += self._needed(equals, self.served[equals])

    def _share_among(self, items: Ints, supply: Supply) -> None:
        """The scarcest run of days from the first gets its share, then the scarcest after it."""
        first, n_days = 0, self._problem.n_days
        while first < n_days:

            def fits(share: float, first: int = first) -> Bools:
                return supply(self._needed(items, self._cut(items, share, first)))[first:]

            if fits(1).all():
                return
            low, high = 0.0, 1.0
            for _ in range(BISECTIONS):
                middle = (low + high) / 2
                low, high = (middle, high) if fits(middle).all() else (low, middle)
            end = n_days - int(fits(high + TIE)[::-1].argmin())
            self._ration(items, low, slice(first, end))
            first = end

    def _cut(self, items: Ints, share: float, first: int) -> Floats:
        served: Floats = self.served[items]
        served[:, first:] = np.minimum(served, share * self._problem.demand[items])[:, first:]
        return served

    def _needed(self, items: Ints, served: Floats) -> Floats:
        """From the plant, by product, up to each day."""
        totals: Floats = np.zeros_like(self._free)
        beyond = (served.cumsum(axis=1) - self._own[items]).clip(0)
        np.add.at(totals, self._problem.item_product[items], np.maximum.accumulate(beyond, axis=1))
        return totals

    def _ration(self, items: Ints, share: float, days: slice) -> None:
        """Nobody's own stock is taken away, and rounding loses no step of the supply."""
        problem, full = self._problem, self.served[items, days]
        own = self._own[items, days.stop - 1] - self.served[items, : days.start].sum(axis=1)
        totals = np.maximum(self._cut(items, share, days.start)[:, days].sum(axis=1), own)
        steps = 10.0 ** problem.product_decimals[problem.item_product[items]]
        totals = np.minimum(totals, full.sum(axis=1)) * steps
        for product in np.unique(problem.item_product[items]):
            same = problem.item_product[items] == product
            totals[same] = np.diff(np.floor(totals[same].cumsum() + 1e-3), prepend=0)
        spread = ratio(full.cumsum(axis=1), full.sum(axis=1)[:, None]) * totals[:, None]
        rations = np.diff(np.floor(spread + 1e-6), axis=1, prepend=0) / steps[:, None]
        self.served[items, days] = np.minimum(rations, full)
        self.is_rationed[items] |= len(np.unique(problem.item_site[items])) > 1
