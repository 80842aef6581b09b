"""The rules that a problem may do without, and how to tell that it uses one."""

import math
from collections.abc import Callable
from enum import StrEnum
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from pidrp.model.problem import Problem


class Rule(StrEnum):
    """Each value names the rule to a user."""

    PRODUCTS = "several products"
    PRODUCT_MEASURES = "a product's size, weight, tank or line time"
    WINDOWS = "time windows"
    SHIFTS = "shifts"
    SECOND_TRIPS = "second trips"
    PAID_MINUTES = "paid minutes"
    ACCESS = "vehicle_types"
    RISK = "a forecast's std"
    MIXED_FLEET = "a mixed fleet"
    FIXED_COST = "fixed_cost"
    MAX_MINUTES = "max_minutes"
    FLEET_DAYS = "fleet_days"
    PRODUCTION_DAYS = "production_days"
    CLOSURES = "closures or closed_weekdays"
    RECEIPTS = "receipts"
    NO_PRODUCTION = "a depot without production"
    FIRM_ORDERS = "firm orders"
    SAFETY_STOCK = "safety_stock"
    SECOND_STOPS = "max_stops"
    MISSING_ROADS = "pairs without a road"


# Without these a unit is a unit everywhere, and capacities are quantities too.
PRODUCT_RULES = Rule.PRODUCTS, Rule.PRODUCT_MEASURES
# With any of these, a truck's day is more than the sum of its legs.
CLOCK_RULES = Rule.WINDOWS, Rule.SHIFTS, Rule.SECOND_TRIPS, Rule.PAID_MINUTES
TIMED_RULES = *CLOCK_RULES, Rule.MAX_MINUTES


def _has_measures(problem: "Problem") -> bool:
    measures = [problem.size, problem.weight, problem.line_use, problem.setup_use]
    return bool(
        (np.transpose(measures) != (1, 0, 1, 0)).any()
        or not all(product.made for product in problem.products)
        or np.isfinite(problem.item_capacity).any()
    )


USED_IF: dict[Rule, Callable[["Problem"], object]] = {
    Rule.PRODUCTS: lambda p: p.n_products > 1,
    Rule.PRODUCT_MEASURES: _has_measures,
    Rule.WINDOWS: lambda p: p.window_start.any() or np.isfinite(p.window_end).any(),
    Rule.SHIFTS: lambda p: any(truck.has_shift for truck in p.fleet),
    Rule.SECOND_TRIPS: lambda p: any(truck.max_trips > 1 for truck in p.fleet),
    Rule.PAID_MINUTES: lambda p: any(truck.cost_per_minute for truck in p.fleet),
    Rule.ACCESS: lambda p: not p.allowed.all(),
    Rule.RISK: lambda p: p.demand_std.any(),
    Rule.MIXED_FLEET: lambda p: len(p.fleet) != 1,
    Rule.FIXED_COST: lambda p: any(truck.fixed_cost for truck in p.fleet),
    Rule.MAX_MINUTES: lambda p: any(truck.max_minutes < math.inf for truck in p.fleet),
    Rule.FLEET_DAYS: lambda p: (p.vehicle_counts != p.vehicle_counts[:, :1]).any(),
    Rule.PRODUCTION_DAYS: lambda p: (p.daily_capacity != p.daily_capacity[0]).any(),
    Rule.CLOSURES: lambda p: p.closed.any(),
    Rule.RECEIPTS: lambda p: p.receipts.any(),
    Rule.NO_PRODUCTION: lambda p: p.production is None,
    Rule.FIRM_ORDERS: lambda p: not np.isnan(p.orders).all(),
    Rule.SAFETY_STOCK: lambda p: p.safety_stock.any(),
    Rule.SECOND_STOPS: lambda p: (p.max_stops[1:] > 1).any(),
    Rule.MISSING_ROADS: lambda p: p.no_road.any(),
}
