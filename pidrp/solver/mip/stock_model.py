"""Batches, stock and deliveries, item by item: the part of a model that knows no routes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT
from pidrp.solver.mip.program import Mip
from pidrp.solver.task import Task


class Batches(NamedTuple):
    """Variables by product and day of arrival."""

    setup: Ints
    made: Ints


class StockModel(NamedTuple):
    batches: Batches
    delivered: Ints  # this and the next two by item and day
    closing: Ints
    lost: Ints


def add_stock_model(mip: Mip, task: Task, delivery_cost: ArrayLike = 0) -> StockModel:
    problem, plant = task.problem, slice(task.problem.n_products)
    grid = problem.demand.shape
    unit, step = np.broadcast_to(task.usual_quantity, grid), np.broadcast_to(task.step, grid)
    batches = add_batches(mip, task)
    delivered = mip.variables(
        grid, upper=task.largest_drop, cost=delivery_cost, unit=unit, step=step
    )
    closing = mip.variables(grid, cost=problem.holding_cost[:, None], unit=unit, step=step)
    may_lose = np.isfinite(problem.shortage_cost)[:, None]
    loss_price = np.where(may_lose, problem.shortage_cost[:, None], 0)
    lost = mip.variables(grid, upper=task.need * may_lose, cost=loss_price, unit=unit, step=step)

    inflow = -problem.demand
    inflow[plant] += problem.product_receipts
    inflow[:, 0] += problem.opening_stock
    balance = mip.rows(grid, (1, closing), (-1, delivered), (-1, lost), equal=inflow)
    mip.extend(balance[:, 1:], (-1, closing[:, :-1]))
    mip.extend(balance[plant], (-1, batches.made))
    mip.extend(balance[problem.item_product], (1, delivered))

    stock = StockModel(batches, delivered, closing, lost)
    _limit_customer_storage(mip, task, stock)
    _limit_plant_storage(mip, task, stock)
    _price_low_stock(mip, task, stock)

    ordered = ~np.isnan(problem.orders)
    missing = mip.variables(
        int(ordered.sum()), cost=task.breach_price, unit=unit[ordered], step=step[ordered]
    )
    mip.rows(missing.shape, (1, delivered[ordered]), (1, missing), equal=problem.orders[ordered])
    return stock


def add_batches(mip: Mip, task: Task) -> Batches:
    problem, largest, plant = task.problem, task.largest_batch, slice(task.problem.n_products)
    setup = mip.variables(
        largest.shape, upper=largest > 0, cost=problem.setup_cost[:, None], whole=True
    )
    made = mip.variables(
        largest.shape,
        upper=largest,
        cost=problem.unit_cost[:, None],
        unit=task.usual_quantity[plant],
        step=task.step[plant],
    )
    mip.rows(largest.shape, (1, made), (-largest, setup), at_most=0)
    if problem.n_products > 1:
        use = (problem.line_use[:, None], made), (problem.setup_use[:, None], setup)
        mip.rows(problem.n_days, *use, at_most=task.line_capacity)
    return Batches(setup, made)


def _limit_customer_storage(mip: Mip, task: Task, stock: StockModel) -> None:
    """A site within its limits stays so without a delivery, so the limits may bind on all days."""
    problem, customers = task.problem, slice(task.problem.n_products, None)
    closing, lost = stock.closing[customers], stock.lost[customers]
    headroom = (task.room - problem.demand)[customers]
    mip.rows(headroom.shape, (1, closing), (-1, lost), at_most=headroom)
    if problem.n_products == 1:
        return
    size, site = problem.size[problem.item_product[customers], None], problem.item_site[customers]
    limit = task.site_room - task.room_by_site(problem.demand)
    limit[PLANT] = np.inf
    shared = mip.rows(limit.shape, at_most=limit)[site]
    mip.extend(shared, (size, closing), (-size * (problem.storage_limit == "on_delivery"), lost))


def _limit_plant_storage(mip: Mip, task: Task, stock: StockModel) -> None:
    problem = task.problem
    products = np.arange(problem.n_products)
    in_units = problem.size / problem.size.min()
    capacity = problem.storage_capacity[PLANT] / problem.size.min()
    _limit_plant_stock(mip, task, stock, products, in_units, capacity)
    for product in products[:, None]:
        _limit_plant_stock(mip, task, stock, product, np.ones(1), problem.item_capacity[product[0]])


def _limit_plant_stock(
    mip: Mip, task: Task, stock: StockModel, products: Ints, size: Floats, capacity: float
) -> None:
    """The limit binds on days with an intake. Receipts may break it at a price, batches never."""
    if capacity == np.inf:
        return
    problem, receipts = task.problem, size @ task.problem.product_receipts[products]
    most_over = max(size @ problem.opening_stock[products] - capacity, 0) + receipts.cumsum()
    over = mip.variables(
        problem.n_days,
        upper=most_over,
        cost=task.breach_price * (receipts > 0),
        unit=size @ task.usual_quantity[products],
    )
    mip.rows(problem.n_days, (size[:, None], stock.closing[products]), (-1, over), at_most=capacity)
    setup = stock.batches.setup[products]
    mip.rows(setup.shape, (1, over), (most_over, setup), at_most=most_over)


def _price_low_stock(mip: Mip, task: Task, stock: StockModel) -> None:
    problem, (levels, prices) = task.problem, task.tiers
    item, day, _ = priced = np.nonzero(levels * prices > 0)
    below = mip.variables(len(item), cost=prices[priced], unit=task.usual_quantity[item, 0])
    mip.rows(len(item), (1, stock.closing[item, day]), (1, below), at_least=levels[priced])

    # A customer consumes whatever it has, even where holding some back would be cheaper.
    pays = (prices * (levels > 0)).sum(axis=2) > problem.holding_cost[:, None]
    tempted = pays.any(axis=1, keepdims=True) & (task.need > 0)
    tempted &= np.isfinite(problem.shortage_cost)[:, None]
    most_stock = problem.opening_stock[:, None] + task.largest_drop.cumsum(axis=1)
    most = np.minimum(task.room, most_stock)[tempted]
    runs_dry = mip.variables(most.shape, upper=1, whole=True)
    mip.rows(most.shape, (1, stock.lost[tempted]), (-task.need[tempted], runs_dry), at_most=0)
    mip.rows(most.shape, (1, stock.closing[tempted]), (most, runs_dry), at_most=most)
