"""The settings with which a new workspace plans steadily. docs/benchmarks.md has what they cost."""

from typing import NamedTuple

import numpy as np

from pidrp.model.problem import Problem
from pidrp.model.problem.prices import lone_trip_prices

# Prices are shares of the network's own, so that they hold in any currency and unit.
CHANGE_IN_TRIPS = 0.3
PEAK_IN_TRIPS = 2
BATCH_CHANGE_IN_SETUPS = 0.2
# What a trip costs at 1 a km, where the feeds cannot say yet.
USUAL_TRIP = 100


class Setting(NamedTuple):
    section: str
    key: str
    value: bool | float
    why: str


class Scale(NamedTuple):
    """The price of a trip to a typical customer alone, and the units of a product used a week."""

    trip: float = USUAL_TRIP
    weekly_units: float = 0
    setup: float = 0

    @classmethod
    def of(cls, problem: Problem) -> "Scale":
        trips = lone_trip_prices(problem)[1:]
        trip = float(np.median(trips[trips > 0])) if trips.any() else USUAL_TRIP
        if not problem.is_made.any():
            return cls(trip)
        weekly = 7 * np.bincount(problem.item_product, problem.demand.mean(axis=1))
        made = problem.is_made
        return cls(trip, float(weekly[made].mean()), float(problem.setup_cost[made].mean()))


def steady_settings(scale: Scale) -> list[Setting]:
    """Those of `[production]` are for a workspace that has that section."""
    change, peak = (_rounded(share * scale.trip) for share in (CHANGE_IN_TRIPS, PEAK_IN_TRIPS))
    batch = BATCH_CHANGE_IN_SETUPS * max(scale.setup, scale.trip)
    batch_change = _rounded(batch / scale.weekly_units) if scale.weekly_units else 0
    return [
        Setting("plan", "frozen_days", 1, "today's trucks are loaded already"),
        Setting("plan", "rescue_trips", True, "an idle truck may still go out today"),
        Setting("plan", "change_cost", change, "per visit added or dropped against the last plan"),
        Setting("plan", "end_stock_days", 3, "days of demand to have left when the horizon ends"),
        Setting("plan", "fair_share", True, "customers share a shortage"),
        Setting("production", "frozen_days", 1, "today's batches are set up already"),
        Setting("production", "change_cost", batch_change, "per unit by which a batch changes"),
        Setting("feeds.fleet", "defaults.peak_cost", peak, "per truck out on the busiest day"),
    ]


def _rounded(price: float) -> float:
    """To one digit, as no more is known of it."""
    rounded = float(f"{price:.1g}")
    return int(rounded) if rounded >= 1 else rounded
