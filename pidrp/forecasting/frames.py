"""Forecast from a frame of sales into a frame of demand."""

import datetime as dt

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.forecasting.history import History, keyed, read_history, series_in
from pidrp.forecasting.method import Prediction, predict
from pidrp.model.arrays import Floats, checked_counts
from pidrp.model.problem.frames import Frame
from pidrp.model.problem.frames.table import Table

# Enough to have seen each holiday three times.
LONGEST_HISTORY_DAYS = 1120
# Steps of the golden ratio spread evenly between 0 and 1, however many are taken.
GOLDEN_RATIO = (5**0.5 - 1) / 2


def forecast(
    history: Frame,
    start_date: dt.date,
    horizon_days: int,
    *,
    missing_is_zero: bool | None = None,
    whole_units: bool = False,
) -> pl.DataFrame:
    """Forecast each site's and product's demand from its sales before `start_date`.

    `history` is a Polars or pandas frame of `site_id`, `date`, `quantity` and perhaps `product`.
    The result has these columns and `std`, the standard deviation of the day's error.

    `missing_is_zero` says whether a day without a row had no sales or is a gap in the record. By
    default each series is judged by its own rows. Quantities have the decimals of the product's
    sales, except below one unit a day; `whole_units` gathers those fractions into units as well.
    """
    if (horizon := int(checked_counts("horizon_days", horizon_days, ()))) == 0:
        raise InputError("horizon_days must be at least 1")
    start = start_date.date() if isinstance(start_date, dt.datetime) else start_date
    table = Table("history", history)
    rows = keyed(table, "quantity").filter(pl.col("date") < start)
    past = read_history(rows, series_in(rows), start, LONGEST_HISTORY_DAYS, missing_is_zero)
    del rows
    frame = as_frame(past, predict(past, horizon), whole_units=whole_units)
    return frame if "product" in table.frame else frame.drop("product")


def as_frame(history: History, prediction: Prediction, *, whole_units: bool) -> pl.DataFrame:
    n_series, horizon = prediction.mean.shape
    scale = 10.0 ** history.decimals[:, None]
    days = np.tile(np.arange(horizon), n_series)
    return history.keys[np.repeat(np.arange(n_series), horizon)].with_columns(
        date=pl.Series(np.datetime64(history.start) + days),
        quantity=(_rounded(prediction.mean * scale, whole_units) / scale).ravel(),
        std=((prediction.std * scale).round(2) / scale).ravel(),
    )


def _rounded(units: Floats, whole_units: bool) -> Floats:
    """Round the running totals, so that the fractions of a slow seller add up to units."""
    is_slow = units.mean(axis=1, keepdims=True) < 1
    # Slow sellers take turns, or a hundred sites that each round to 0 would need nothing made.
    offset = np.where(is_slow, np.arange(1, len(units) + 1)[:, None] * GOLDEN_RATIO % 1, 0.5)
    whole = np.diff(np.floor(units.cumsum(axis=1) + offset), prepend=0)
    return whole if whole_units else np.where(is_slow, units.round(3), whole)
