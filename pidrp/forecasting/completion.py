"""Complete a demand feed: the horizon's days without a row are forecast from the days before."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import polars as pl

from pidrp.forecasting.averages import pooled
from pidrp.forecasting.closures import dates_of, read_closures
from pidrp.forecasting.frames import as_frame
from pidrp.forecasting.history import (
    KEYS,
    MAX_HISTORY_AGE_DAYS,
    History,
    join,
    keyed,
    listed,
    read_history,
    series_in,
)
from pidrp.forecasting.method import ENDED_DAYS, predict
from pidrp.model.problem.frames import Frame
from pidrp.model.problem.frames.opening_hours import without_trade
from pidrp.model.problem.frames.table import Table

SHORT_HISTORY_DAYS = 28
# What is wrong with a series' history, and what stands in for it.
FALLBACKS = {
    "ended": (f"no row for over {ENDED_DAYS} days", "no demand"),
    "silent": (f"no row for over {MAX_HISTORY_AGE_DAYS} days", "the level of its last sales"),
    "unknown": ("no history, nor any of the product elsewhere", "no demand"),
    "new": ("no history", "the mean of the same product at the other sites"),
    "short": (
        f"under {SHORT_HISTORY_DAYS} days of history",
        "the mean of its own days, with the weekday pattern of all sites",
    ),
}
FALLBACK_SCHEMA = pl.Schema(
    {"site_id": pl.String, "product": pl.String, "history_days": pl.Int64}
    | {"cause": pl.String, "fallback": pl.String}
)


@dataclass(frozen=True)
class CompletedDemand:
    """`rows` has a row per series and day, and `fallbacks` one per series with too little history.

    A row's `source` is `feed`, `forecast` or `fallback`.
    """

    rows: pl.DataFrame
    fallbacks: pl.DataFrame

    @property
    def warnings(self) -> list[str]:
        kinds = self.fallbacks.group_by("cause", "fallback", maintain_order=True)
        return [
            f"{cause} for {listed(series)}; the fallback is {fallback}"
            for (cause, fallback), series in kinds
        ]


def complete_demand(
    demand: Frame,
    plan_date: dt.date,
    horizon_days: int,
    *,
    history_days: int = 730,
    missing_is_zero: bool = False,
    series: Frame | None = None,
    sites: Frame | None = None,
    closures: Frame | None = None,
) -> CompletedDemand:
    """Keep the rows of the horizon, and forecast the others from the rows before `plan_date`.

    `series` lists pairs of `site_id` and `product` that need demand even if they have no row.
    `sites` gives `closed_weekdays`, and `closures` the dates, past ones too.
    """
    table, wanted = Table("demand", demand), Table("series", series)
    rows = keyed(table, "quantity").with_columns(std=table.column("std", pl.Float64, optional=True))
    dates = pl.date_range(plan_date, plan_date + dt.timedelta(horizon_days - 1), eager=True)
    given = rows.filter(pl.col("date").is_between(dates[0], dates[-1]), pl.col("quantity") >= 0)
    given = given.with_columns(source=pl.lit("feed"))
    more = pl.DataFrame({k: wanted.column(k, pl.String, optional=k == "product") for k in KEYS})
    keys = series_in(rows, more)
    idle = without_trade(Table("closures", closures))
    given = _with_idle_days(given, keys, idle, dates)
    incomplete = join(keys, given.group_by(KEYS).len().filter(len=horizon_days), how="anti")
    if incomplete.is_empty():
        return CompletedDemand(given.sort(*KEYS, "date"), FALLBACK_SCHEMA.to_frame())

    history = read_history(rows, keys, plan_date, history_days, missing_is_zero)
    history = history.without(dates_of(idle, history, horizon_days)[0])
    prediction = predict(
        history, horizon_days, read_closures(history, horizon_days, sites, closures)
    )
    fallbacks = join(_fallbacks(history), incomplete, how="semi")
    made = join(as_frame(history, prediction, whole_units=True), given, "date", how="anti")
    source = pl.when(pl.col("fallback").is_null()).then(pl.lit("forecast"))
    made = join(made, fallbacks).with_columns(source=source.otherwise(pl.lit("fallback")))
    rows = pl.concat([given, made.select(given.columns)])
    return CompletedDemand(rows.sort(*KEYS, "date"), fallbacks)


def _with_idle_days(
    given: pl.DataFrame, keys: pl.DataFrame, idle: Table, dates: pl.Series
) -> pl.DataFrame:
    """A site that is not trading sells nothing, whatever the feed says."""
    days = pl.DataFrame(
        {"site_id": idle.column("site_id", pl.String), "date": idle.column("date", pl.Date)}
    )
    days = days.filter(pl.col("date").is_between(dates[0], dates[-1])).unique()
    nothing = keys.join(days, on="site_id").with_columns(
        quantity=0.0, std=0.0, source=pl.lit("feed")
    )
    return pl.concat([join(given, nothing, "date", how="anti"), nothing.select(given.columns)])


def _fallbacks(history: History) -> pl.DataFrame:
    days, silent = history.days, history.silent_days
    applies = {
        "ended": silent > ENDED_DAYS,
        "silent": silent > MAX_HISTORY_AGE_DAYS,
        "unknown": pooled(days.astype(float), history.group) == 0,
        "new": days == 0,
        "short": days < SHORT_HISTORY_DAYS,
    }
    kinds = np.select(list(applies.values()), list(applies), "")
    rows = [
        (*history.keys.row(row), days[row], *FALLBACKS[kinds[row]])
        for row in np.flatnonzero(kinds).tolist()
    ]
    return pl.DataFrame(rows, FALLBACK_SCHEMA, orient="row")
