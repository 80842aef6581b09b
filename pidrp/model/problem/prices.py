"""Prices that a problem derives from its own costs when the user states none."""

import math

import numpy as np

from pidrp.model.arrays import MAX_VALUE, Floats
from pidrp.model.problem.facts import Facts
from pidrp.model.problem.items import PLANT
from pidrp.model.problem.roads import round_trips

# A loss below this share of a typical day's demand is rounding, and not worth a trip.
NEGLIGIBLE_SHARE = 1e-3


def supply_price(facts: Facts) -> Floats:
    """Roughly what one more unit of each item costs to supply, on half-used batches and trucks."""
    distance, minutes = (float(np.mean(trips)) for trips in _round_trips(facts))
    price = np.zeros(facts.n_products)
    for vehicle, cost in zip(facts.fleet, _trip_costs(facts, distance, minutes), strict=True):
        if vehicle.capacity > 0:
            by_room = cost / vehicle.capacity * facts.size
            by_weight = cost / (vehicle.max_weight or math.inf) * facts.weight
            price = np.maximum(price, 2 * np.maximum(by_room, by_weight))

    demand = np.bincount(facts.item_product, facts.demand.sum(axis=1))
    for product in np.flatnonzero(facts.is_made):
        line = max(facts.daily_capacity.max() - facts.setup_use[product], 0)
        use = facts.line_use[product]
        batch = min(line / use if use else math.inf, demand[product])
        price[product] += facts.unit_cost[product]
        price[product] += 2 * facts.setup_cost[product] / batch if batch else 0
    return np.minimum(price, MAX_VALUE)[facts.item_product]


def last_resort_price(facts: Facts) -> float:
    """A price per unit at which even the smallest loss pays for a batch and a trip of its own."""
    distance, minutes = (float(np.max(trips)) for trips in _round_trips(facts))
    trip = max(_trip_costs(facts, distance, minutes), default=0.0)
    fixed = trip + facts.setup_cost * facts.is_made
    # One unit may have to be stored throughout, or be taken from someone's safety stock.
    per_unit = facts.n_days * (facts.holding_cost.max() + facts.safety_stock_cost.max())
    per_unit += facts.unit_cost * facts.is_made

    total = np.bincount(facts.item_product, facts.demand.sum(axis=1))
    count = np.bincount(facts.item_product, np.count_nonzero(facts.demand, axis=1))
    typical = np.where(count > 0, total / np.maximum(count, 1), 1.0)
    smallest_loss = np.maximum(10.0**-facts.product_decimals, NEGLIGIBLE_SHARE * typical)
    price = 2 * (fixed / np.minimum(smallest_loss, 1) + per_unit).max()
    # A power of ten is easy to spot in a cost table, and stays the same from night to night.
    return min(float(10 ** math.ceil(math.log10(max(price, 1)))), MAX_VALUE)


def _round_trips(facts: Facts) -> tuple[Floats, Floats]:
    """The distance, and the minutes that no speed accounts for, to the sites that roads reach."""
    distance = round_trips(facts.distance, facts.no_road)
    minutes = facts.service_minutes + facts.service_minutes[PLANT]
    if facts.minutes is not None and any(v.cost_per_minute for v in facts.fleet):
        minutes = minutes + round_trips(facts.minutes, facts.no_road)
    reached = np.isfinite(distance)
    return distance[reached], minutes[reached]


def _trip_costs(facts: Facts, distance: float, minutes: float) -> list[float]:
    costs = []
    for vehicle in facts.fleet:
        driving = 60 * distance / vehicle.speed if vehicle.speed and facts.minutes is None else 0
        paid = vehicle.cost_per_minute * (minutes + driving)
        costs.append(vehicle.fixed_cost + vehicle.cost_per_distance * distance + paid)
    return costs
