"""The rules that a problem may do without, and how to tell that it uses one."""

import math
from collections.abc import Callable
from enum import Enum
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from pidrp.model.problem import Problem


def _has_measures(problem: "Problem") -> bool:
    return bool(
        any(
            (each.size, each.weight, each.line_use, each.setup_use, each.made) != (1, 0, 1, 0, True)
            for each in problem.products
        )
        or np.isfinite(problem.item_capacity).any()
    )


class Rule(Enum):
    """Each has the words that name it to a user, and the test of whether a problem uses it."""

    PRODUCTS = "several products", lambda p: p.n_products > 1
    PRODUCT_MEASURES = "a product's size, weight, tank or line time", _has_measures
    WINDOWS = "time windows", lambda p: p.window_start.any() or np.isfinite(p.window_end).any()
    SHIFTS = "shifts", lambda p: any(v.has_shift for v in p.fleet)
    SECOND_TRIPS = "second trips", lambda p: any(v.max_trips > 1 for v in p.fleet)
    PAID_MINUTES = "paid minutes", lambda p: any(v.cost_per_minute for v in p.fleet)
    ACCESS = "vehicle_types", lambda p: not p.allowed.all()
    RISK = "a forecast's std", lambda p: p.demand_std.any()
    MIXED_FLEET = "a mixed fleet", lambda p: len(p.fleet) != 1
    FIXED_COST = "fixed_cost", lambda p: any(v.fixed_cost for v in p.fleet)
    MAX_MINUTES = "max_minutes", lambda p: any(v.max_minutes < math.inf for v in p.fleet)
    FLEET_DAYS = "fleet_days", lambda p: (p.vehicle_counts != p.vehicle_counts[:, :1]).any()
    PRODUCTION_DAYS = "production_days", lambda p: (p.daily_capacity != p.daily_capacity[0]).any()
    CLOSURES = "closures or closed_weekdays", lambda p: p.closed.any()
    RECEIPTS = "receipts", lambda p: p.receipts.any()
    NO_PRODUCTION = "a depot without production", lambda p: p.production is None
    FIRM_ORDERS = "firm orders", lambda p: not np.isnan(p.orders).all()
    SAFETY_STOCK = "safety_stock", lambda p: p.safety_stock.any()
    SECOND_STOPS = "max_stops", lambda p: (p.max_stops[1:] > 1).any()
    MISSING_ROADS = "pairs without a road", lambda p: p.no_road.any()
    ORDER_LINES = "orders with a kind, a range of dates or a price", lambda p: len(p.lines.open)
    LINE_MEASURES = "an order's size or weight", lambda p: p.lines.has_measures[p.lines.open].any()
    PURCHASES = "purchase_lead_days", lambda p: p.is_bought.any()
    PEAK_COST = "peak_cost", lambda p: any(v.peak_cost for v in p.fleet)
    UNLOADING_TIME = "minutes_per_unit", lambda p: p.minutes_per_unit.any()
    FINISH_IN_WINDOW = "finish_in_window", lambda p: p.finish_in_window
    FAIR_SHARE = "fair_share", lambda p: p.fair_share

    def __init__(self, words: str, applies: Callable[["Problem"], object]) -> None:
        self.words, self.applies = words, applies


# Without these a unit is a unit everywhere, and capacities are quantities too.
PRODUCT_RULES = Rule.PRODUCTS, Rule.PRODUCT_MEASURES, Rule.LINE_MEASURES
# With any of these, a truck's day is more than the sum of its legs.
CLOCK_RULES = Rule.WINDOWS, Rule.SHIFTS, Rule.SECOND_TRIPS, Rule.PAID_MINUTES, Rule.UNLOADING_TIME
TIMED_RULES = *CLOCK_RULES, Rule.MAX_MINUTES
