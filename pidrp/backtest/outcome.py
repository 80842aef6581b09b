"""What a policy came to over the nights."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view

from pidrp.backtest.steadiness import Changes
from pidrp.model.arrays import Floats, Ints
from pidrp.model.plan import Plan
from pidrp.model.problem import Problem


@dataclass(frozen=True)
class Outcome:
    """`plan` is what really happened, and `problem` what it had to cope with.

    `changes` has an entry for each night that had a plan to change.
    """

    problem: Problem
    plan: Plan
    horizon_days: int
    closing_stock: Floats  # by item
    trucks_out: Ints  # by vehicle type and day
    changes: Sequence[Changes]

    @cached_property
    def costs(self) -> dict[str, float]:
        """The plan's, but that `peak_cost` is paid for each horizon's worth of days.

        Every run of days as long as a horizon counts alike, with its own busiest day.
        """
        costs, nights = dict(self.plan.costs.iter_rows()), self.problem.n_days
        if "peak" in costs:
            runs = sliding_window_view(self.trucks_out, min(self.horizon_days, nights), axis=1)
            prices = [vehicle.peak_cost for vehicle in self.problem.fleet]
            costs["peak"] = float(runs.max(axis=2).mean(axis=1) @ prices)
            costs["peak"] *= nights / self.horizon_days
        return costs

    @property
    def total_cost(self) -> float:
        return sum(self.costs.values())

    def net_cost(self, stock_values: Floats) -> float:
        stock_used = self.problem.opening_stock - self.closing_stock
        return self.total_cost + float(stock_values @ stock_used)

    @property
    def fill_rate(self) -> float:
        demand = self.problem.demand.sum()
        return 1 - float(self.plan.shortages["quantity"].sum()) / demand if demand else 1

    @property
    def missed_orders(self) -> pl.DataFrame:
        return self.plan.order_status.filter(pl.col("date").is_null())

    @property
    def lost_sales(self) -> float:
        """The units of demand that found no stock, and of extra orders that were missed."""
        extras = self.missed_orders.filter(kind="extra")
        return float(self.plan.shortages["quantity"].sum()) + float(extras["quantity"].sum())

    @property
    def plant_stock(self) -> float:
        return float(self.closing_stock[: self.problem.n_products].sum())

    @property
    def customer_stock(self) -> float:
        return float(self.closing_stock[self.problem.n_products :].sum())

    @property
    def busiest_day(self) -> int:
        return int(self.trucks_out.sum(axis=0).max())

    @property
    def mean_working_day(self) -> float:
        """The trucks that are out on a day on which any is."""
        out = self.trucks_out.sum(axis=0)
        return float(out[out > 0].mean()) if out.any() else 0.0

    @property
    def changed(self) -> Changes | None:
        """Over all the nights."""
        return Changes(*np.sum(self.changes, axis=0).tolist()) if self.changes else None

    @property
    def churn(self) -> float | None:
        """Visits added or dropped, per night."""
        return self.changed.visits / len(self.changes) if self.changed else None

    @property
    def week_changed(self) -> float | None:
        """The visits added or dropped in the first week, as a share of those planned for it."""
        total = self.changed
        return total.week_visits / max(total.week_visits_planned, 1) if total else None
