"""The history that a backtest plays through, and what the planner is told about it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pidrp.config.schema import PlanConfig
from pidrp.forecasting.method import Prediction
from pidrp.model.arrays import Floats, checked_number
from pidrp.model.problem import Problem
from pidrp.model.quantities import round_to_grid


@dataclass(frozen=True)
class Scenario:
    """`history` spans the nights and, as far as it is known, the last horizon.

    `forecasts` has one for each night, by item and day. Without any, the planner sees `history`.
    """

    history: Problem
    nights: int
    rules: PlanConfig
    forecasts: Sequence[Prediction] = ()

    @cached_property
    def played(self) -> Problem:
        return self.history.days_from(0, self.nights, demand_std=0)

    def horizon(self, night: int) -> slice:
        return slice(night, min(night + self.rules.horizon_days, self.history.n_days))

    def with_foresight(self) -> Self:
        return replace(self, history=self.history.days_from(0, demand_std=0), forecasts=())

    def with_forecast_error(self, error: float, seed: int) -> Self:
        """Multiply each demand by a log-normal factor of mean 1 and standard deviation `error`."""
        if not checked_number("the forecast error", error):
            return self
        history, spread = self.history, math.sqrt(math.log1p(error**2))
        # Drawn day by day, so that a longer backtest begins with the errors of a shorter one.
        shape = history.n_days, history.n_items
        factors = np.random.default_rng(seed).lognormal(-(spread**2) / 2, spread, shape).T
        mean = round_to_grid(
            history.demand * factors, history.product_decimals[history.item_product]
        )
        horizons = map(self.horizon, range(self.nights))
        forecasts = [Prediction(mean[:, days], history.demand_std[:, days]) for days in horizons]
        return replace(self, forecasts=forecasts)

    def as_foreseen(self, night: int, stock: Floats, started: Floats) -> Problem:
        """One night's problem. `started` holds the batches, by product and day of arrival."""
        days = self.horizon(night)
        known = {
            "opening_stock": stock,
            "receipts": self.history.product_receipts[:, days] + started[:, days],
        }
        if self.forecasts:
            known["demand"], known["demand_std"] = self.forecasts[night]
        return self.history.days_from(night, self.rules.horizon_days, **known)
