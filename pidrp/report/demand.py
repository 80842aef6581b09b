"""Demand by item: recent sales, the forecast's band, the risk, and how past forecasts did."""

import datetime as dt
from functools import cached_property

import numpy as np
import polars as pl

from pidrp.model.arrays import Floats
from pidrp.model.plan import Plan
from pidrp.model.problem import Problem, Rule
from pidrp.warehouse import StoredRun

HISTORY_DAYS = 42
# The band is the mean plus and minus this many standard deviations, and should hold 4 days in 5.
BAND_DEVIATIONS = 1.28
# Later days are planned again on fresh stock readings, so their risk is no cause to act.
SOON_DAYS = 3
HIGH_RISK = 0.2


class DemandView:
    """Arrays are by item and day. `sales` covers `past_dates`, and is NaN where none was read."""

    def __init__(self, stored: StoredRun, problem: Problem, plan: Plan) -> None:
        self._stored, self._problem = stored, problem
        earliest = stored.demand_history["date"].min()
        n_days = (problem.start_date - earliest).days if isinstance(earliest, dt.date) else 0
        self.past_dates = [
            problem.start_date - dt.timedelta(days)
            for days in range(min(n_days, HISTORY_DAYS), 0, -1)
        ]
        self.sales = self._by_day(stored.demand_history, "quantity", self.past_dates)
        self.has_band = problem.uses(Rule.RISK)
        self.risk = np.nan_to_num(self._by_day(plan.inventory, "shortage_risk", problem.dates))
        self.risk_soon: Floats = self.risk[:, :SOON_DAYS].max(axis=1)

    @cached_property
    def past_forecast(self) -> Floats:
        """The last that was assumed for each of `past_dates`."""
        errors = self._stored.forecast_errors.sort("days_ahead")
        latest = errors.unique(["site_id", "product", "date"], keep="first")
        return self._by_day(latest, "quantity", self.past_dates)

    @cached_property
    def sources(self) -> dict[int, list[str]]:
        """The values of `forecasts.source` that each item has."""
        rows = self._with_item(self._stored.forecasts)
        return dict(rows.group_by("item").agg(pl.col("source").unique().sort()).iter_rows())

    @cached_property
    def errors(self) -> pl.DataFrame:
        """The rows of `forecast_errors`, each with its `item` and that item's `product_index`."""
        return self._with_item(self._stored.forecast_errors)

    def band(self, item: int, day: int) -> tuple[float, float]:
        mean, std = self._problem.demand[item, day], self._problem.demand_std[item, day]
        return max(mean - BAND_DEVIATIONS * std, 0), mean + BAND_DEVIATIONS * std

    def _with_item(self, table: pl.DataFrame) -> pl.DataFrame:
        """Rows of sites and products that have left the plan are dropped."""
        items = self._problem.item_ids.with_row_index("item")
        items = items.with_columns(product_index=self._problem.item_product)
        return table.join(items, on=["site_id", "product"], nulls_equal=True)

    def _by_day(self, table: pl.DataFrame, column: str, dates: list[dt.date]) -> Floats:
        values = np.full((self._problem.n_items, len(dates)), np.nan)
        if dates:
            rows = self._with_item(table.filter(pl.col("date").is_between(dates[0], dates[-1])))
            days = (rows["date"] - dates[0]).dt.total_days()
            values[rows["item"].to_numpy(), days.to_numpy()] = rows[column].to_numpy()
        return values


def error_totals() -> dict[str, pl.Expr]:
    """Sums over rows of `forecast_errors`, from which the error, the bias and the cover follow."""
    error, std = pl.col("error"), pl.col("std")
    return {
        "count": pl.len(),
        "sold": pl.col("actual").sum(),
        "missed": error.abs().sum(),
        "excess": error.sum(),
        "banded": (std > 0).sum(),
        "inside": ((std > 0) & (error.abs() <= BAND_DEVIATIONS * std)).sum(),
    }
