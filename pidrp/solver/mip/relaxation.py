"""The allocation of the default method: it proposes setup days and proves a lower bound.

Lot sizing product by product gives both at once. SCIP then improves on them, where the problem's
size and the time allow.
"""

import math
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats
from pidrp.model.diagnosis.proofs import best_case
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.model.rules.stock import delivered_by_day
from pidrp.solver.budget import Budget
from pidrp.solver.mip.lot_sizing import Prices, least_cost, setup_days
from pidrp.solver.mip.pooled_model import PooledModel, priced_lines
from pidrp.solver.mip.routing_bound import Hauls, haul_costs, visit_windows
from pidrp.solver.task import Task, infeasible
from pidrp.solver.tuning import mip as tuning


class Relaxation(NamedTuple):
    setups: Bools  # by product and day of arrival
    lower_bound: float


def relax(task: Task, budget: Budget) -> Relaxation:
    # The search needs the task's limits anyway, so they do not count against this share.
    cells = np.arange(task.largest_batch.size).reshape(task.largest_batch.shape)
    end = budget.elapsed + tuning.ALLOCATION_SHARE * (budget.time_limit or math.inf)

    def answer() -> tuple[list[int], float]:
        setups, bound = _Allocation(task, lambda: end - budget.elapsed).solve()
        return np.flatnonzero(setups).tolist(), bound

    days, bound = budget.decide("relaxation", answer)
    return Relaxation(np.isin(cells, days), bound)


class _Allocation:
    def __init__(self, task: Task, seconds_left: Callable[[], float]) -> None:
        self._task, self._seconds_left = task, seconds_left
        problem = task.problem
        self._certain_loss = best_case(problem, task.limits).lost
        if self._certain_loss[np.isinf(problem.shortage_cost)].any():
            raise infeasible()
        self._servable = task.need - self._certain_loss
        self._loss_price = np.minimum(problem.shortage_cost, task.breach_price)
        has_time = seconds_left() > tuning.SECONDS_PER_ROAD * problem.n_sites**2
        self._hauls = haul_costs(task) if has_time else Hauls.free(problem)

    def solve(self) -> Relaxation:
        task, problem = self._task, self._task.problem
        possible = task.largest_batch > 0
        is_free = ((problem.setup_cost == 0) & (problem.setup_use == 0))[:, None]
        has_choice = (possible & ~is_free).any()
        bound = max(map(self._simple_bound, *self._hauls))
        best = Relaxation(self._lot_sizes() if has_choice else possible, bound)
        seconds = tuning.SECONDS_TO_START + tuning.SECONDS_PER_CELL * possible.size
        is_tractable = possible.size <= tuning.MOST_SETUPS_FOR_SCIP and task.suits_scip
        if is_tractable and self._seconds_left() > seconds:
            best = self._improve(best, has_choice)

        customers = slice(problem.n_products, None)
        fixed = (problem.holding_cost @ (task.leftover * (problem.item_site > 0)[:, None])).sum()
        fixed += self._loss_price[customers] @ self._certain_loss[customers].sum(axis=1)
        setups = np.where(is_free, possible, best.setups) | (task.batches.committed > 0)
        return Relaxation(setups, best.lower_bound + float(fixed))

    def _simple_bound(self, hauls: Floats, line_hauls: Floats) -> float:
        """Each unit is hauled, and made and held at its product's lowest prices, or it is lost."""
        task, problem = self._task, self._task.problem
        haul, volume = np.minimum(hauls, self._loss_price), self._servable.sum(axis=1)
        lowest = np.full((2, problem.n_products), task.breach_price)
        np.minimum.at(lowest[0], problem.item_product, problem.holding_cost)
        needed = volume > 0
        np.minimum.at(lowest[1], problem.item_product[needed], (self._loss_price - haul)[needed])
        making = least_cost(task, task.by_product(self._servable), Prices(*lowest))
        priced, late, price = priced_lines(task)
        return float(haul @ volume + making + np.minimum(line_hauls[priced] + late, price).sum())

    def _lot_sizes(self) -> Bools:
        task, problem = self._task, self._task.problem
        kept = problem.safety_stock * (problem.safety_stock_cost > 0)
        wanted = self._servable.cumsum(axis=1) + (kept - task.leftover).clip(0)
        ordered = np.maximum(_due_dates(task), delivered_by_day(problem, task.frozen))
        wanted, plant = np.maximum(wanted, ordered.cumsum(axis=1)), slice(problem.n_products)
        wanted[plant] = kept[plant] + ordered[plant].cumsum(axis=1)

        weights = wanted.max(axis=1) + task.step[:, 0]
        worth = np.where(ordered.any(axis=1), task.breach_price, self._loss_price)
        holding, loss = (
            task.by_product(weights * price) / task.by_product(weights)
            for price in (problem.holding_cost, (worth - self._hauls.by_item[0]).clip(0))
        )
        prices = Prices(np.minimum(holding, problem.holding_cost[plant]), loss)
        due, grace = task.by_product(wanted), tuning.LOT_SIZING_GRACE
        return setup_days(task, due, prices, lambda: self._seconds_left() > -grace)

    def _improve(self, first: Relaxation, has_choice: bool) -> Relaxation:
        task, problem, seconds_left = self._task, self._task.problem, self._seconds_left
        model = PooledModel(task, self._certain_loss)
        # The tours get half of the time that is left.
        half = seconds_left() / 2 if seconds_left() < math.inf else 0
        has_time = seconds_left() - half > tuning.SECONDS_PER_DETOUR * problem.n_sites**3
        tours = visit_windows(task) if has_time else ()
        model.add_driving(self._hauls, takewhile(lambda _: seconds_left() > half, tours))

        setups, hint = first.setups, None
        # Lot sizing sees no trucks, so its batches may be too few to be hauled away.
        for setups in _ever_denser(first.setups, task.largest_batch > 0) if has_choice else ():
            fixed = model.batches.setup, (setups | (task.batches.committed > 0)).astype(float)
            start = model.mip.solve(seconds_left(), fixed=fixed)
            hint = start.values
            if not start.infeasible:
                break
        if seconds_left() <= 0:
            return first._replace(setups=setups)
        nodes = min(tuning.NODES_TIMES_SETUPS // setups.size, tuning.MOST_ALLOCATION_NODES)
        parameters = *tuning.QUICK_PARAMETERS, f"limits/totalnodes = {nodes}"
        solution = model.mip.solve(seconds_left(), parameters, hint=hint)
        if solution.infeasible and np.isinf(problem.shortage_cost[problem.n_products :]).any():
            raise infeasible()
        # Without a hint, SCIP's first solutions are far worse than lot sizing's.
        is_searched = hint is not None or solution.optimal or seconds_left() > 0
        if solution.values is not None and has_choice and is_searched:
            setups = solution.values[model.batches.made] > task.step[: problem.n_products] / 2
            # The model may break firm orders at no cost, while lot sizing plans for them.
            setups |= first.setups & task.by_product(task.ordered).any(axis=1, keepdims=True)
        return Relaxation(setups, max(solution.bound, first.lower_bound))


def _due_dates(task: Task) -> Floats:
    """Like `Task.ordered`, but each open line on the first of its days that a batch can serve."""
    problem, lines = task.problem, task.problem.lines
    own = lines.open[lines.product[lines.open] != NO_PRODUCT]
    first_batch = (task.largest_batch > 0).argmax(axis=1)[lines.product[own]]
    days = first_batch.clip(lines.first[own], lines.last[own])
    items = np.where(lines.is_extra, lines.product, lines.item)[own]
    ordered = np.nan_to_num(problem.orders)
    np.add.at(ordered, (items, days), lines.quantity[own])
    return np.asarray(ordered)


def _ever_denser(first: Bools, possible: Bools) -> Iterator[Bools]:
    """These setups, and then more and more of them, evenly spaced, up to all that are possible."""
    yield first
    counts, most = first.sum(axis=1), possible.sum(axis=1)
    while (counts < most).any():
        counts = np.minimum(np.ceil(tuning.SETUP_GROWTH * counts).astype(int).clip(1), most)
        setups = np.zeros_like(possible)
        for row, days, count in zip(setups, map(np.flatnonzero, possible), counts, strict=True):
            row[days[np.linspace(0, len(days), count, endpoint=False).round().astype(int)]] = True
        yield setups
