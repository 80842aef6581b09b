"""How stock rolls forward: goods come in, customers consume, and what they lack is lost."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import Problem
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.model.rules.trips import Trip


class StockLevels(NamedTuple):
    """Each by item and day, or by item for one day. What the plant consumes is what it ships."""

    opening: Floats
    received: Floats
    consumed: Floats
    closing: Floats
    lost: Floats


def play_day(
    problem: Problem, day: int, opening: Floats, delivered: Floats | float, made: Floats | float = 0
) -> StockLevels:
    """`delivered` is by item, and `made` by product. A plant that overships goes below 0.

    What is delivered to the plant's own items leaves it, and enters no stock: extra orders.
    """
    plant, demand = slice(problem.n_products), problem.demand[:, day]
    received = np.zeros(problem.n_items) + delivered
    shipped = np.bincount(problem.item_product, received)
    received[plant] = made + problem.product_receipts[:, day]
    consumed = np.minimum(opening + received, demand)
    consumed[plant] = shipped
    lost = np.maximum(demand - consumed, 0)
    levels = opening, received, consumed, opening + received - consumed, lost
    # Adding zero turns the -0.0 that rounding can leave into 0.0.
    return StockLevels(*(level.round(problem.decimals) + 0.0 for level in levels))


def play_stock(
    problem: Problem, deliver: Callable[[int, Floats], Floats | float], made: Floats | None = None
) -> StockLevels:
    """Play the horizon. `deliver` gives a day's deliveries from the day and its opening stock."""
    days, stock = [], problem.opening_stock
    for day in range(problem.n_days):
        batches = 0 if made is None else made[:, day]
        days.append(play_day(problem, day, stock, deliver(day, stock), batches))
        stock = days[-1].closing
    return StockLevels(*map(np.column_stack, zip(*days, strict=True)))


def stock_levels(problem: Problem, delivered: Floats, made: Floats) -> StockLevels:
    return play_stock(problem, lambda day, _: delivered[:, day], made)


def leftover_stock(problem: Problem) -> StockLevels:
    """What becomes of the opening stock if nothing ever comes in, at the plant either."""
    return stock_levels(problem, np.zeros_like(problem.demand), -problem.product_receipts)


def delivered_by_day(problem: Problem, trips: Iterable[Trip]) -> Floats:
    """Return what the trips bring, by item and day. Extra orders stand in the plant's rows."""
    delivered, lines = np.zeros_like(problem.demand), problem.lines
    for trip in trips:
        delivered[problem.items_of(trip.sites), trip.day] += trip.quantities
        for line, quantity in trip.lines:
            if lines.is_extra[line] and lines.product[line] != NO_PRODUCT:
                delivered[lines.product[line], trip.day] += quantity
    return delivered
