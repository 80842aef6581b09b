"""The allocation MIP of the default method: it proposes setup days and proves a lower bound.

Customers are pooled into a few groups and routes are replaced by bounds on their cost. Every plan
is a solution of this model at no higher cost, and the model stays small at any number of customers.
"""

from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.model.diagnosis.proofs import best_case
from pidrp.model.problem import PLANT
from pidrp.solver.budget import Budget
from pidrp.solver.mip.program import Mip
from pidrp.solver.mip.routing_bound import haul_cost, visit_windows
from pidrp.solver.mip.stock_model import Batches, add_batches
from pidrp.solver.task import Task, infeasible

# Groups times days. More would tighten the bound a little, and take time from the search.
POOLED_CELLS = 120
SHARE_OF_BUDGET = 0.15
LEAST_SECONDS = 0.3
LONGEST_COVER = 8
# The node limit, unlike a time limit, stops at the same point on every machine.
QUICK_PARAMETERS = (
    "limits/totalnodes = 300",
    "presolving/maxrestarts = 0",
    "separating/maxroundsroot = 2",
    "separating/maxrounds = 0",
    "branching/pscost/priority = 100000",
)


class Relaxation(NamedTuple):
    setups: Bools  # by product and day of arrival
    lower_bound: float


class _Pools(NamedTuple):
    """Variables by group and day. Stock counts only what was delivered within the horizon."""

    delivered: Ints
    closing: Ints
    lost: Ints


def relax(task: Task, budget: Budget) -> Relaxation:
    setups, bound = budget.decide("relaxation", lambda: _solve(task, budget))
    return Relaxation(np.isin(np.arange(task.problem.n_days), setups)[None], bound)


def _solve(task: Task, budget: Budget) -> tuple[list[int], float]:
    mip = Mip()
    problem = task.problem
    need = np.diff(problem.demand.cumsum(axis=1) + task.leftover, prepend=0, axis=1)
    need[:, 0] -= problem.opening_stock
    need = need.round(problem.decimals)

    batches = add_batches(mip, task)
    pools = _add_pools(mip, task, need)
    plant_stock = _add_plant(mip, task, batches, pools.delivered)
    _add_driving(mip, task, need, pools)
    if problem.production:
        _add_setup_cover(mip, task, need.sum(axis=0), batches, pools, plant_stock)

    solution = mip.solve(
        max(budget.seconds_until(SHARE_OF_BUDGET), LEAST_SECONDS), QUICK_PARAMETERS
    )
    if solution.infeasible and np.isinf(problem.shortage_cost[1:]).any():
        raise infeasible()
    chosen = task.largest_batch[0] if solution.values is None else solution.values[batches.made]
    setups = np.flatnonzero(chosen.round(problem.decimals) > 0)
    return setups.tolist(), max(solution.bound, mip.constant)


def _add_pools(mip: Mip, task: Task, need: Floats) -> _Pools:
    problem = task.problem
    customers = 1 + np.lexsort((problem.shortage_cost[1:], problem.holding_cost[1:]))
    kinds = np.column_stack([problem.holding_cost, problem.shortage_cost])[customers]
    starts = np.sort(np.unique(kinds, axis=0, return_index=True)[1])
    if len(starts) > (most := max(POOLED_CELLS // problem.n_days, 1)):
        starts = np.linspace(0, len(customers), most, endpoint=False).astype(int)

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values[customers], starts)

    def least(values: Floats) -> Floats:
        return np.minimum.reduceat(values[customers], starts)

    shape = (len(starts), problem.n_days)
    mip.constant += float((problem.holding_cost[1:, None] * task.leftover[1:]).sum())
    price = least(problem.shortage_cost)[:, None]
    loss_price = np.where(np.isfinite(price), price, 0)
    may_lose = np.isfinite(problem.shortage_cost)[:, None]
    certain_loss = total(best_case(problem, task.limits).lost)
    if (certain_loss - total(need * may_lose)).round(problem.decimals).max(initial=0) > 0:
        raise infeasible()

    unit = total(task.usual_quantity)
    delivered = mip.variables(shape, upper=total(task.largest_drop), unit=unit)
    most_loss = np.maximum(total(need * may_lose), certain_loss)
    lost = mip.variables(shape, lower=certain_loss, upper=most_loss, cost=loss_price, unit=unit)
    closing = mip.variables(
        shape,
        upper=total((task.room - problem.demand - task.leftover).clip(0)),
        cost=least(problem.holding_cost)[:, None],
        unit=unit,
    )
    balance = mip.rows(shape, (1, delivered), (1, lost), (-1, closing), equal=total(need))
    mip.extend(balance[:, 1:], (1, closing[:, :-1]))

    wanted = (problem.safety_stock - task.leftover).clip(0)
    below = mip.variables(shape, cost=least(problem.safety_stock_cost), unit=unit)
    mip.rows(shape, (1, closing), (1, below), at_least=total(wanted))
    return _Pools(delivered, closing, lost)


def _add_plant(mip: Mip, task: Task, batches: Batches, delivered: Ints) -> Ints:
    problem, n_days = task.problem, task.problem.n_days
    opening = problem.opening_stock[PLANT]
    # Receipts may overflow the plant.
    most = max(problem.storage_capacity[PLANT], opening) + problem.receipts.cumsum()
    unit = task.usual_quantity[PLANT]
    closing = mip.variables(n_days, upper=most, cost=problem.holding_cost[PLANT], unit=unit)
    inflow = problem.receipts + opening * (np.arange(n_days) == 0)
    balance = mip.rows(n_days, (1, closing), (1, delivered), (-1, batches.made), equal=inflow)
    mip.extend(balance[1:], (-1, closing[:-1]))
    mip.rows(n_days, (1, delivered), at_most=task.limits.fleet_load)
    below = mip.variables(n_days, cost=problem.safety_stock_cost[PLANT], unit=unit)
    mip.rows(n_days, (1, closing), (1, below), at_least=problem.safety_stock[PLANT])
    return closing


def _add_driving(mip: Mip, task: Task, need: Floats, pools: _Pools) -> None:
    haul, windows = haul_cost(task), list(visit_windows(task))
    unit = max([float(haul @ need.mean(axis=1)), *(window.cost for window in windows)]) or 1
    driving = mip.variables(task.problem.n_days, cost=1, unit=unit)
    mip.rows((), (1, driving), (haul.max(), pools.lost), at_least=haul @ need.sum(axis=1))
    for days, cost, saving in windows:
        mip.rows((), (1, driving[days]), (saving, pools.lost[:, days]), at_least=cost)


def _add_setup_cover(
    mip: Mip, task: Task, need: Floats, batches: Batches, pools: _Pools, plant_stock: Ints
) -> None:
    """What is needed before the next setup must be in stock already: lot sizing's (l, S) cuts."""
    n_days = task.problem.n_days
    # The opening stock counts as the first day's receipt.
    free = task.problem.receipts + task.problem.opening_stock[PLANT] * (np.arange(n_days) == 0)
    for first in range(n_days):
        for end in range(first + 1, min(first + LONGEST_COVER, n_days) + 1):
            days = slice(first, end)
            from_day_on = need[days][::-1].cumsum()[::-1]
            if (uncovered := from_day_on[0] - free[days].sum()) <= 0:
                continue
            cover = np.minimum(from_day_on, task.largest_batch[0, days]).clip(max=uncovered)
            terms = (cover, batches.setup[days]), (1, pools.lost[:, days])
            row = mip.rows((), *terms, at_least=uncovered)
            if first:
                mip.extend(row, (1, plant_stock[first - 1]), (1, pools.closing[:, first - 1]))
