"""The history that a backtest plays through, and what the planner is told about it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from pidrp.backtest.disruptions import Disruptions, Mishaps, draw_mishaps
from pidrp.config.schema import PlanConfig, ProductionConfig
from pidrp.forecasting.method import Prediction
from pidrp.model.arrays import MAX_VALUE, Bools, Floats, Ints, checked_number
from pidrp.model.problem import Problem
from pidrp.model.problem.order_lines import OrderLine
from pidrp.model.problem.resources import VehicleType
from pidrp.model.quantities import round_to_grid


@dataclass(frozen=True)
class Scenario:
    """`history` spans the nights and, as far as it is known, the last horizon.

    `forecasts` has one for each night, by item and day. Without any, the planner sees `history`.
    `mishaps` has one for each night too, or none.
    """

    history: Problem
    nights: int
    rules: PlanConfig
    forecasts: Sequence[Prediction] = ()
    line: ProductionConfig = field(default_factory=ProductionConfig)
    mishaps: Sequence[Mishaps] = ()

    @cached_property
    def actual(self) -> Problem:
        """The history with its rush orders, and without its lost trucks."""
        if not self.mishaps:
            return self.history
        counts = self.history.vehicle_counts.copy()
        counts[:, : len(self.mishaps)] -= np.transpose([day.lost_trucks for day in self.mishaps])
        rush_orders = (line for day in self.mishaps for line in day.rush_orders)
        return self.history.days_from(
            0,
            fleet=_with_counts(self.history, counts),
            order_lines=[*self.history.order_lines, *rush_orders],
        )

    @cached_property
    def played(self) -> Problem:
        return self.actual.days_from(0, self.nights, demand_std=0)

    def played_with(self, is_settled: Bools) -> Problem:
        """Without the lines that could still come after the last night: they are not missed."""
        played, last = self.played, self.played.dates[-1]
        can_wait = np.array([line.last_date > last for line in played.order_lines], dtype=bool)
        if not (is_pending := can_wait & played.lines.is_open & ~is_settled).any():
            return played
        return played.days_from(0, order_lines=struck_out(played, is_pending))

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
        mean = round_to_grid(history.demand * factors, _item_decimals(history))
        horizons = map(self.horizon, range(self.nights))
        forecasts = [Prediction(mean[:, days], history.demand_std[:, days]) for days in horizons]
        return replace(self, forecasts=forecasts)

    def with_disruptions(self, chances: Disruptions, seed: int) -> Self:
        if chances == Disruptions():
            return replace(self, mishaps=())
        return replace(self, mishaps=draw_mishaps(self.history, self.nights, chances, seed))

    def lines_known(self, night: int, is_settled: Bools) -> list[int]:
        """Those of `actual` that a night plans for. A rush order is known only on its day."""
        lines = self.actual.lines
        is_booked = np.arange(len(lines)) < len(self.history.lines)
        is_known = lines.due < np.where(is_booked, self.horizon(night).stop, night + 1)
        return np.flatnonzero(is_known & (lines.last >= night) & ~is_settled).tolist()

    def as_foreseen(
        self, night: int, stock: Floats, started: Floats, lines: Sequence[int] = ()
    ) -> Problem:
        """One night's problem. `started` holds the batches, by product and day of arrival."""
        history, days = self.history, self.horizon(night)
        known: dict[str, Any] = {
            "opening_stock": stock,
            "receipts": history.product_receipts[:, days] + started[:, days],
            "order_lines": [self.actual.order_lines[line] for line in lines],
        }
        if self.forecasts:
            known["demand"], known["demand_std"] = self.forecasts[night]
        if self.mishaps:
            mishaps, counts = self.mishaps[night], history.vehicle_counts[:, days].copy()
            counts[:, 0] -= mishaps.lost_trucks
            known["fleet"] = _with_counts(history, counts)
            reading = np.minimum(stock * mishaps.reading_factor, MAX_VALUE)
            known["opening_stock"] = round_to_grid(reading, _item_decimals(history))
        return history.days_from(night, self.rules.horizon_days, **known)


def struck_out(problem: Problem, is_struck: Bools) -> list[OrderLine]:
    """The order lines, with nothing left of some. So the others keep their numbers."""
    return [
        replace(line, kind="extra", quantity=0, size=0, weight=0) if strike else line
        for line, strike in zip(problem.order_lines, is_struck, strict=True)
    ]


def _with_counts(problem: Problem, counts: Ints) -> list[VehicleType]:
    return [replace(each, count=row) for each, row in zip(problem.fleet, counts, strict=True)]


def _item_decimals(problem: Problem) -> Ints:
    return problem.product_decimals[problem.item_product]
