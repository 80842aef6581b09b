"""What a search pays for the orders that it misses, so that their prices decide which those are."""

import math
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import Problem
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.model.problem.prices import lone_trip_prices

# The dearest commitment weighs at most this many of the cheapest. More would drown real costs.
WIDEST_RATIO = 1000


class OrderPrices(NamedTuple):
    by_item: Floats  # per unit
    by_line: Floats


def order_prices(problem: Problem, breach_price: float) -> OrderPrices:
    """Commitments come before any cost, and among themselves go by their `shortage_cost`.

    A line with its own price joins them if it is worth more than one of them, and pays its way.
    """
    lines, by_item = problem.lines, np.minimum(problem.shortage_cost, breach_price)
    by_site = np.zeros(problem.n_sites)
    np.maximum.at(by_site, problem.item_site, by_item)
    by_site[np.diff(problem.first_item) == 0] = by_item.max()
    units = np.where(lines.quantity > 0, lines.quantity, 1)
    per_unit = np.where(lines.item == NO_PRODUCT, by_site[lines.site], by_item[lines.item])
    is_firm, is_ordered = lines.is_open & np.isnan(lines.price), (problem.orders > 0).any(axis=1)
    if not (prices := np.append(by_item[is_ordered], per_unit[is_firm])).size:
        return OrderPrices(np.full(problem.n_items, breach_price), np.nan_to_num(lines.price))

    least = prices[prices > 0].min(initial=breach_price) / (1 if prices.all() else 2)
    firm = np.append(
        (by_item[:, None] * problem.orders)[problem.orders > 0], (per_unit * units)[is_firm]
    )
    joins = lines.is_open & (lines.price > np.maximum(firm.min(), _cost_alone(problem)))
    per_unit = np.where(joins, lines.price / units, per_unit)
    least = min(least, per_unit[joins].min(initial=math.inf))
    widest = max(prices.max(), per_unit[joins].max(initial=0), least) / least
    power = math.log(WIDEST_RATIO) / math.log(max(widest, WIDEST_RATIO))

    def ranked(price: Floats) -> Floats:
        return np.asarray(breach_price * (price / least).clip(1, widest) ** power)

    by_line = np.where(is_firm | joins, ranked(per_unit) * units, np.nan_to_num(lines.price))
    return OrderPrices(ranked(by_item), by_line)


def _cost_alone(problem: Problem) -> Floats:
    """By line: with a batch, a trip and a driver of its own, and on its last day."""
    lines = problem.lines
    making = problem.setup_cost[lines.product] + problem.unit_cost[lines.product] * lines.quantity
    making *= problem.is_supplied[lines.product] & (lines.product != NO_PRODUCT)
    driver = max((vehicle.peak_cost for vehicle in problem.fleet), default=0.0)
    late = lines.late_cost * (lines.last - lines.due)
    return np.asarray(making + lone_trip_prices(problem)[lines.site] + driver + late)
