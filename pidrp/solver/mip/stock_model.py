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
    delivered: Ints  # by item and day, as are the rest; extra orders stand in the plant's rows
    closing: Ints
    lost: Ints
    order_rows: Ints  # what is delivered and what is missing make up a plain order


def add_stock_model(mip: Mip, task: Task, delivery_cost: ArrayLike = 0) -> StockModel:
    problem, plant = task.problem, slice(task.problem.n_products)
    grid = problem.demand.shape
    unit, step = np.broadcast_to(task.usual_quantity, grid), np.broadcast_to(task.step, grid)
    batches = add_batches(mip, task)
    most = task.largest_drop.copy()
    most[plant] = task.ordered[plant].sum(axis=1, keepdims=True)
    delivered = mip.variables(grid, upper=most, cost=delivery_cost, unit=unit, step=step)
    closing = mip.variables(grid, cost=problem.holding_cost[:, None], unit=unit, step=step)
    may_lose = np.isfinite(problem.shortage_cost)[:, None]
    loss_price = np.where(may_lose, problem.shortage_cost[:, None], 0)
    lost = mip.variables(grid, upper=task.need * may_lose, cost=loss_price, unit=unit, step=step)

    inflow = -problem.demand
    inflow[plant] += problem.product_receipts
    inflow[:, 0] += problem.opening_stock
    balance = mip.rows(grid, (1, closing), (-1, lost), equal=inflow)
    mip.extend(balance[plant.stop :], (-1, delivered[plant.stop :]))
    mip.extend(balance[:, 1:], (-1, closing[:, :-1]))
    mip.extend(balance[plant], (-1, batches.made))
    mip.extend(balance[problem.item_product], (1, delivered))

    stock = StockModel(batches, delivered, closing, lost, _add_plain_orders(mip, task, delivered))
    _limit_customer_storage(mip, task, stock)
    _limit_plant_storage(mip, task, stock)
    _price_low_stock(mip, task, stock)
    _price_changed_batches(mip, task, batches.made)
    return stock


def add_batches(mip: Mip, task: Task) -> Batches:
    problem, largest, plant = task.problem, task.largest_batch, slice(task.problem.n_products)
    least, cost = task.batches.committed, problem.setup_cost[:, None]
    setup = mip.variables(largest.shape, lower=least > 0, upper=largest > 0, cost=cost, whole=True)
    made = mip.variables(
        largest.shape,
        lower=least,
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


def _add_plain_orders(mip: Mip, task: Task, delivered: Ints) -> Ints:
    orders = task.problem.orders
    item, _ = cells = np.nonzero(~np.isnan(orders))
    unit, step = task.usual_quantity[item, 0], task.step[item, 0]
    missing = mip.variables(len(item), cost=task.order_prices[item], unit=unit, step=step)
    rows = np.zeros_like(delivered)
    rows[cells] = mip.rows(len(item), (1, delivered[cells]), (1, missing), equal=orders[cells])
    return rows


def _price_changed_batches(mip: Mip, task: Task, made: Ints) -> None:
    product, _ = cells = np.nonzero(task.batches.change_cost)
    price, planned = task.batches.change_cost[cells], task.batches.planned[cells]
    more, less = mip.variables((2, len(product)), cost=price, unit=task.usual_quantity[product, 0])
    mip.rows(len(product), (1, made[cells]), (-1, more), (1, less), equal=planned)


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
    """The limit binds on days with an intake. Only what is under way may break it, at a price."""
    if capacity == np.inf:
        return
    problem, committed = task.problem, task.batches.committed[products]
    receipts = size @ (problem.product_receipts[products] + committed)
    most_over = max(size @ problem.opening_stock[products] - capacity, 0) + receipts.cumsum()
    over = mip.variables(
        problem.n_days,
        upper=most_over,
        cost=task.breach_price * (receipts > 0),
        unit=size @ task.usual_quantity[products],
    )
    mip.rows(problem.n_days, (size[:, None], stock.closing[products]), (-1, over), at_most=capacity)
    makes_more, is_committed = stock.batches.setup[products], committed > 0
    least, most = committed[is_committed], task.largest_batch[products][is_committed]
    makes_more[is_committed] = enlarges = mip.variables(len(least), upper=most > least, whole=True)
    made = stock.batches.made[products][is_committed]
    mip.rows(len(least), (1, made), (least - most, enlarges), at_most=least)
    mip.rows(makes_more.shape, (1, over), (most_over, makes_more), at_most=most_over)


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
