"""The forecasts that each night of a backtest would have made, from the sales before it."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from pidrp.forecasting import complete_demand
from pidrp.forecasting.history import join
from pidrp.forecasting.method import Prediction
from pidrp.model.problem import Problem


@dataclass(frozen=True)
class Sales:
    """The demand feed, read as what was sold. `options` are those of `complete_demand`."""

    rows: pl.DataFrame
    options: dict[str, Any]

    def completed(self, first: dt.date, days: int, last_known: dt.date) -> pl.DataFrame:
        """The real demand. A forecast stands in for gaps, and for the days after `last_known`."""
        rows = complete_demand(self.rows, first, days, **self.options).rows.drop("std")
        if self.options["missing_is_zero"]:
            is_real = (pl.col("source") == "feed") | (pl.col("date") > last_known)
            return rows.with_columns(pl.col("quantity") * is_real)
        return rows

    def forecast(self, problem: Problem, night: int, days: int) -> Prediction:
        """By item of `problem`, and day from `night` on."""
        start = problem.dates[night]
        past = self.rows.filter(pl.col("date") < start)
        rows = complete_demand(past, start, days, **self.options).rows
        rows = join(rows, problem.item_ids.with_row_index("item"), how="inner")
        mean, std = np.zeros((2, problem.n_items, days))
        cells = rows["item"].to_numpy(), (rows["date"] - start).dt.total_days().to_numpy()
        mean[cells], std[cells] = rows["quantity"], rows["std"]
        return Prediction(mean, std)
