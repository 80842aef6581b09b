"""The settings with which a new workspace plans steadily. docs/benchmarks.md has what they cost."""

from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import Problem
from pidrp.model.problem.prices import lone_trip_prices

# Prices are shares of the network's own, so that they hold in any currency and unit.
CHANGE_IN_TRIPS = 0.12
# A driver costs this much for each day of the horizon, whether out or not.
PEAK_IN_TRIPS = 0.4
BATCH_CHANGE_IN_SETUPS = 0.02
# Where the feeds cannot say yet. The trip is at 1 a km.
USUAL_TRIP, USUAL_DAYS_OF_STOCK = 100, 2


class Setting(NamedTuple):
    section: str
    key: str
    value: bool | float
    why: str


class Scale(NamedTuple):
    """What is typical of a network."""

    trip: float = USUAL_TRIP  # the price of a trip to one customer alone
    weekly_units: float = 0  # of a product that is made
    setup: float = 0
    days_of_stock: float = USUAL_DAYS_OF_STOCK  # at a customer, between two deliveries
    horizon_days: int = 7

    @classmethod
    def of(cls, problem: Problem) -> "Scale":
        trips = lone_trip_prices(problem)[1:]
        trip = float(np.median(trips[trips > 0])) if trips.any() else USUAL_TRIP
        scale = cls(trip, days_of_stock=_days_of_stock(problem), horizon_days=problem.n_days)
        if not (made := problem.is_made).any():
            return scale
        weekly = 7 * np.bincount(problem.item_product, problem.demand.mean(axis=1))[made]
        setup = problem.setup_cost[made]
        return scale._replace(weekly_units=float(weekly.mean()), setup=float(setup.mean()))


def _days_of_stock(problem: Problem) -> float:
    """What the customers hold now above their safety stock, but at most half of their room.

    To end with more, all would need a delivery on the last day.
    """
    size = problem.size[problem.item_product]

    def room(units: Floats) -> Floats:
        return np.asarray(np.bincount(problem.item_site, units * size))

    daily, safety = room(problem.demand.mean(axis=1)), room(problem.safety_stock[:, 0])
    if not (sells := daily > 0).any():
        return USUAL_DAYS_OF_STOCK
    held, most = room(problem.opening_stock) - safety, problem.storage_capacity - safety
    days = [np.median(each[sells] / daily[sells]) for each in (held, most / 2)]
    return float(np.clip(min(days), 0, problem.n_days / 2))


def steady_settings(scale: Scale) -> list[Setting]:
    """Those of `[production]` are for a workspace that has that section."""
    change = _rounded(CHANGE_IN_TRIPS * scale.trip)
    peak = _rounded(PEAK_IN_TRIPS * scale.trip * scale.horizon_days)
    batch = BATCH_CHANGE_IN_SETUPS * max(scale.setup, scale.trip)
    batch_change = _rounded(batch / scale.weekly_units) if scale.weekly_units else 0
    end_stock = _rounded(round(scale.days_of_stock, 1))
    return [
        Setting("plan", "frozen_days", 1, "today's trucks are loaded already"),
        Setting("plan", "rescue_trips", True, "an idle truck may still go out today"),
        Setting("plan", "change_cost", change, "per visit added or dropped against the last plan"),
        Setting(
            "plan", "end_stock_days", end_stock, "days of demand to have left when the horizon ends"
        ),
        Setting("plan", "fair_share", True, "customers share a shortage"),
        Setting("production", "frozen_days", 0, "today's batches can still answer a bad day"),
        Setting("production", "change_cost", batch_change, "per unit by which a batch changes"),
        Setting("feeds.fleet", "defaults.peak_cost", peak, "per truck out on the busiest day"),
    ]


def _rounded(price: float) -> float:
    """To one digit, as no more is known of it."""
    rounded = float(f"{price:.1g}")
    return int(rounded) if rounded >= 1 else rounded
