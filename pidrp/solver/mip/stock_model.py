"""The part that the exact model and the paper's allocation share: batches, stock and deliveries."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pidrp.model.arrays import Ints
from pidrp.model.problem import PLANT
from pidrp.solver.mip.program import Mip
from pidrp.solver.task import Task


class Batches(NamedTuple):
    """Variables by the day of arrival."""

    setup: Ints
    made: Ints


class StockModel(NamedTuple):
    batches: Batches
    delivered: Ints  # this and the next two by site and day
    closing: Ints
    lost: Ints
    breaches: Ints  # units missing from firm orders, or overflowing the plant


def add_stock_model(mip: Mip, task: Task, delivery_cost: ArrayLike = 0) -> StockModel:
    problem = task.problem
    grid = problem.demand.shape
    batches = add_batches(mip, task)
    unit, step = np.broadcast_to(task.usual_quantity, grid), 10.0**-problem.decimals
    delivered = mip.variables(
        grid, upper=task.largest_drop, cost=delivery_cost, unit=unit, step=step
    )
    closing = mip.variables(grid, cost=problem.holding_cost[:, None], unit=unit, step=step)
    may_lose = np.isfinite(problem.shortage_cost)[:, None]
    lost = mip.variables(
        grid,
        upper=problem.demand * may_lose,
        cost=np.where(may_lose, problem.shortage_cost[:, None], 0),
        unit=unit,
        step=step,
    )

    inflow = -problem.demand
    inflow[PLANT] += problem.receipts
    inflow[:, 0] += problem.opening_stock
    balance = mip.rows(grid, (1, closing), (-1, delivered), (-1, lost), equal=inflow)
    mip.extend(balance[:, 1:], (-1, closing[:, :-1]))
    mip.extend(balance[PLANT], (1, delivered), (-1, batches.made))

    headroom = (task.room - problem.demand)[1:]
    mip.rows(headroom.shape, (1, closing[1:]), (-1, lost[1:]), at_most=headroom)
    overflow = _limit_plant_storage(mip, task, batches, closing[PLANT])
    _price_safety_stock(mip, task, closing, lost)

    ordered = ~np.isnan(problem.orders)
    missing = mip.variables(
        int(ordered.sum()), cost=task.breach_price, unit=unit[ordered], step=step
    )
    mip.rows(missing.shape, (1, delivered[ordered]), (1, missing), equal=problem.orders[ordered])
    return StockModel(batches, delivered, closing, lost, np.append(missing, overflow))


def add_batches(mip: Mip, task: Task) -> Batches:
    line, n_days, largest = task.problem.production, task.problem.n_days, task.largest_batch[0]
    setup = mip.variables(
        n_days, upper=largest > 0, cost=line.setup_cost if line else 0, whole=True
    )
    made = mip.variables(
        n_days,
        upper=largest,
        cost=line.unit_cost if line else 0,
        unit=task.usual_quantity[PLANT],
        step=10.0**-task.problem.decimals,
    )
    mip.rows(n_days, (1, made), (-largest, setup), at_most=0)
    return Batches(setup, made)


def _limit_plant_storage(mip: Mip, task: Task, batches: Batches, closing: Ints) -> Ints:
    """The limit binds on days with an intake. Receipts may break it at a price, batches never."""
    problem = task.problem
    capacity = problem.storage_capacity[PLANT]
    forced = problem.opening_stock[PLANT] + problem.receipts.cumsum()
    most_over = np.maximum(forced - capacity, 0) + problem.receipts.cumsum()
    over = mip.variables(
        problem.n_days,
        upper=most_over,
        cost=task.breach_price * (problem.receipts > 0),
        unit=task.usual_quantity[PLANT],
    )
    mip.rows(problem.n_days, (1, closing), (-1, over), at_most=capacity)
    mip.rows(problem.n_days, (1, over), (most_over, batches.setup), at_most=most_over)
    return over[problem.receipts > 0]


def _price_safety_stock(mip: Mip, task: Task, closing: Ints, lost: Ints) -> None:
    problem = task.problem
    kept = problem.safety_stock * problem.safety_stock_cost > 0
    unit = np.broadcast_to(task.usual_quantity, kept.shape)[kept]
    below = mip.variables(unit.shape, cost=problem.safety_stock_cost[kept], unit=unit)
    mip.rows(below.shape, (1, closing[kept]), (1, below), at_least=problem.safety_stock[kept])

    # A customer consumes whatever it has, even where holding some back would be cheaper.
    tempted = kept.any(axis=1, keepdims=True) & (problem.demand > 0)
    most_stock = problem.opening_stock[:, None] + task.largest_drop.cumsum(axis=1)
    most = np.minimum(task.room, most_stock)[tempted]
    runs_dry = mip.variables(most.shape, upper=1, whole=True)
    mip.rows(most.shape, (1, lost[tempted]), (-problem.demand[tempted], runs_dry), at_most=0)
    mip.rows(most.shape, (1, closing[tempted]), (most, runs_dry), at_most=most)
