"""The demand that a night assumes: the feed's own rows and, with `[forecast]`, a forecast."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from pidrp.errors import InputError
from pidrp.feeds import Fault, StagedFeeds, demand_history, stocked_pairs, validate_published
from pidrp.feeds.results import RuleResult, Severity
from pidrp.warehouse.forecast_errors import KEY, recent_errors
from pidrp.warehouse.history import History
from pidrp.warehouse.tables import PLAN_SCHEMAS, conformed

# Each run stores this much of the history, for its report and for `forecast_errors`.
SALES_DAYS_KEPT = 56


@dataclass(frozen=True, eq=False)
class Forecast:
    """`rows` is the `forecasts` table; None if no forecast was asked for, or could be made."""

    rows: pl.DataFrame | None
    results: tuple[RuleResult, ...]


NO_FORECAST = Forecast(None, ())


def forecast_demand(staged: StagedFeeds, plan_date: dt.date) -> Forecast:
    """Complete the horizon from the feeds alone, so that a replay comes to the same."""
    config = staged.config
    if config.forecast is None or config.feeds.demand is None:
        return NO_FORECAST
    from pidrp.forecasting import complete_demand  # slow to load, and many nights need none

    try:
        completed = complete_demand(
            demand_history(staged, plan_date),
            plan_date,
            config.plan.horizon_days,
            history_days=config.forecast.history_days,
            missing_is_zero=config.feeds.has_sparse_demand,
            series=stocked_pairs(staged, plan_date),
            sites=staged.frame("sites"),
            closures=staged.frame("closures"),
        )
    except InputError as error:
        fault = f"a history to forecast from, but {error}"
        return Forecast(None, (_verdict(staged, "usable_history", "blocking", [fault]),))
    short = [f"enough history, but there is {warning}" for warning in completed.warnings]
    results = (
        _verdict(staged, "usable_history", "blocking", []),
        _verdict(staged, "enough_history", "warning", short),
    )
    return Forecast(conformed(completed.rows, PLAN_SCHEMAS["forecasts"]), results)


def checked_forecast(staged: StagedFeeds, plan_date: dt.date, history: History) -> Forecast:
    """The forecast, with what its contract says of it and how those of the last nights did."""
    forecast = forecast_demand(staged, plan_date)
    if forecast.rows is None:
        return forecast
    contract = validate_published({"forecasts": forecast.rows}).results
    return Forecast(
        forecast.rows, (*forecast.results, *contract, _drift(staged, plan_date, history))
    )


def _drift(staged: StagedFeeds, plan_date: dt.date, history: History) -> RuleResult:
    """Set the last forecast that was made for each recent day against that day's sales."""
    from pidrp.forecasting import drift

    errors = recent_errors(history, plan_date, recent_sales(staged, plan_date))
    lines = drift(errors.sort("plan_date").unique(KEY, keep="last"))
    faults = [f"sales near the forecast, but {line}" for line in lines]
    return _verdict(staged, "forecast_drift", "warning", faults)


def recent_sales(staged: StagedFeeds, plan_date: dt.date) -> pl.DataFrame:
    """The `demand_history` table. Where no row means no sale, the zeros are spelled out."""
    rows = demand_history(staged, plan_date, SALES_DAYS_KEPT).filter(pl.col("date") < plan_date)
    sales = conformed(rows, PLAN_SCHEMAS["demand_history"])
    if staged.config.feeds.has_sparse_demand and sales.height:
        days = pl.date_ranges("date", pl.lit(sales["date"].max()))
        every_day = (
            sales.group_by("site_id", "product")
            .agg(pl.min("date"))
            .with_columns(days)
            .explode("date")
        )
        sales = every_day.join(sales, on=KEY, how="left", nulls_equal=True)
    return sales.with_columns(pl.col("quantity").fill_null(0)).sort(KEY)


def _verdict(
    staged: StagedFeeds, rule: str, severity: Severity, expected: Iterable[str]
) -> RuleResult:
    faults = tuple(
        Fault(file=str(staged.feeds["demand"].source.path), expected=e) for e in expected
    )
    return RuleResult("demand", rule, severity, len(faults), faults)
