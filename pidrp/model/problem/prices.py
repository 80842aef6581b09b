"""Prices that a problem derives from its own costs when the user states none."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from pidrp.model.arrays import MAX_VALUE, Floats, ratio
from pidrp.model.problem.items import PLANT
from pidrp.model.problem.roads import round_trips

if TYPE_CHECKING:
    from pidrp.model.problem import Problem

# A loss below this share of a typical day's demand is rounding, and not worth a trip.
NEGLIGIBLE_SHARE = 1e-3


def supply_price(problem: "Problem") -> Floats:
    """Roughly what one more unit of each item costs to supply, on half-used batches and trucks."""
    distance, minutes = (float(np.mean(trips)) for trips in _reached(problem))
    price = np.zeros(problem.n_products)
    for vehicle, cost in zip(problem.fleet, _trip_prices(problem, distance, minutes), strict=True):
        if vehicle.capacity > 0:
            by_measure = ratio(cost, vehicle.load_limits)[:, None] * problem.unit_load
            price = np.maximum(price, 2 * by_measure.max(axis=0))

    demand = np.bincount(problem.item_product, problem.demand.sum(axis=1))
    for product in np.flatnonzero(problem.is_supplied):
        line = max(problem.daily_capacity.max() - problem.setup_use[product], 0)
        use = problem.line_use[product]
        batch = min(line / use if use else math.inf, demand[product])
        price[product] += problem.unit_cost[product]
        price[product] += 2 * problem.setup_cost[product] / batch if batch else 0
    return np.minimum(price, MAX_VALUE)[problem.item_product]


def last_resort_price(problem: "Problem") -> float:
    """A price per unit at which even the smallest loss pays for a batch and a trip of its own."""
    distance, minutes = (float(np.max(trips)) for trips in _reached(problem))
    trip = max(_trip_prices(problem, distance, minutes), default=0.0)
    trip += max((vehicle.peak_cost for vehicle in problem.fleet), default=0.0)
    # A commitment must also be worth coming late.
    trip += problem.lines.lateness_cost(problem.lines.open, problem.n_days).max(initial=0)
    fixed = trip + problem.setup_cost * problem.is_supplied
    # One unit may have to be stored throughout, or be taken from someone's safety stock.
    per_unit = problem.n_days * (problem.holding_cost.max() + problem.safety_stock_cost.max())
    unloading = problem.size * 2 * problem.minutes_per_unit.max()
    per_unit += unloading * max((vehicle.cost_per_minute for vehicle in problem.fleet), default=0)
    per_unit += problem.unit_cost * problem.is_supplied

    total = np.bincount(problem.item_product, problem.demand.sum(axis=1))
    count = np.bincount(problem.item_product, np.count_nonzero(problem.demand, axis=1))
    typical = np.where(count > 0, total / np.maximum(count, 1), 1.0)
    smallest_loss = np.maximum(10.0**-problem.product_decimals, NEGLIGIBLE_SHARE * typical)
    price = 2 * (fixed / np.minimum(smallest_loss, 1) + per_unit).max()
    # A power of ten is easy to spot in a cost table, and stays the same from night to night.
    return min(float(10 ** math.ceil(math.log10(max(price, 1)))), MAX_VALUE)


def lone_trip_prices(problem: "Problem") -> Floats:
    """By site, the cheapest trip there alone. Waiting, and a road that is missing, are free."""
    distance, minutes = (np.nan_to_num(each, posinf=0) for each in _round_trips(problem))
    return np.asarray(np.min(_trip_prices(problem, distance, minutes) or [distance], axis=0))


def _round_trips(problem: "Problem") -> tuple[Floats, Floats]:
    """By site, the distance and the minutes that no speed accounts for."""
    minutes = problem.service_minutes + problem.service_minutes[PLANT]
    if problem.minutes is not None and any(v.cost_per_minute for v in problem.fleet):
        minutes = minutes + round_trips(problem.minutes, problem.no_road)
    return round_trips(problem.distance, problem.no_road), minutes


def _reached(problem: "Problem") -> tuple[Floats, Floats]:
    distance, minutes = _round_trips(problem)
    return distance[np.isfinite(distance)], minutes[np.isfinite(distance)]


def _trip_prices(problem: "Problem", distance: Any, minutes: Any) -> list[Any]:
    by_speed = problem.minutes is None
    return [
        truck.price(distance, truck.paid(minutes + by_speed * truck.minutes_for(distance)))
        for truck in problem.fleet
    ]
