"""Read a backtest's history from a workspace."""

import datetime as dt

import numpy as np
import polars as pl

from pidrp import feeds
from pidrp.backtest.forecasts import Sales
from pidrp.backtest.scenario import Scenario
from pidrp.config import Workspace
from pidrp.config.schema import ProductionConfig
from pidrp.errors import FeedsRejectedError, InputError
from pidrp.feeds import StagedFeeds, ValidationReport
from pidrp.model.plan.carryover import by_day, with_products, with_started_batches
from pidrp.model.problem import Problem
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import Warehouse


def load_scenario(workspace: Workspace, first_night: dt.date, nights: int) -> Scenario:
    """Read the feeds as a run on `first_night` would, but over all the days that will be played."""
    rules, is_forecast = workspace.config.plan, workspace.config.forecast is not None
    span = nights + rules.horizon_days - 1
    with feeds.read_feeds(workspace, first_night) as (staged, first_report):
        # Where there are only orders, a day without any is a day like any other.
        days = _days_of_demand(staged, first_night) if staged.config.feeds.demand else span
        last = first_night + dt.timedelta(days=days - 1)
        if days <= 0:
            _require_passed(first_report, first_night)
            raise InputError(f"the demand feed has no day from {first_night} on; start earlier")
        if days < nights:
            raise InputError(
                f"the demand feed ends on {last}, which allows --nights {days} at most"
            )
        span = span if is_forecast else min(days, span)
        plan = rules.model_copy(update={"horizon_days": span})
        staged.config = staged.config.model_copy(update={"plan": plan})
        staged.night = None  # It was described for one horizon.
        _require_passed(feeds.validate(staged, first_night), first_night)
        sales = _sales(staged, first_night)
        demand = sales.completed(first_night, span, last) if sales else None
        history = feeds.build_problem(staged, first_night, demand=demand)
        receipts = feeds.listed_receipts(staged)

    if history.is_supplied.any() and receipts is not None:
        history, receipts = _without_later_intakes(history, receipts)
    started = History(Warehouse(workspace.warehouse)).started_batches(first_night)
    history = with_started_batches(history, started, receipts)
    days = rules.horizon_days
    forecasts = [sales.forecast(history, night, days) for night in range(nights)] if sales else []
    line = workspace.config.production or ProductionConfig()
    return Scenario(history, nights, rules, forecasts, line)


def earliest_reading(workspace: Workspace) -> dt.date:
    """The first day for which the stock is known or, where there are only orders, the first's."""
    with feeds.read_feeds(workspace, workspace.today()) as (staged, report):
        feed, row = (
            ("inventory", "reading") if staged.config.feeds.inventory else ("orders", "line")
        )
        rows = staged.frame(feed)
    first = None if rows is None else rows["date"].min()
    if not isinstance(first, dt.date):
        heading = f"the {feed} feed has no dated {row} to start a backtest from"
        raise FeedsRejectedError("\n".join([heading, *report.lines("blocking")]))
    return first


def _sales(staged: StagedFeeds, first_night: dt.date) -> Sales | None:
    if (forecast := staged.config.forecast) is None or staged.config.feeds.demand is None:
        return None
    options = {
        "history_days": forecast.history_days,
        "missing_is_zero": staged.config.feeds.has_sparse_demand,
        "series": feeds.stocked_pairs(staged, first_night),
        "sites": staged.frame("sites"),
        "closures": staged.frame("closures"),
    }
    return Sales(feeds.demand_history(staged, first_night), options)


def _days_of_demand(staged: StagedFeeds, first_night: dt.date) -> int:
    """How many days the demand feed reaches from `first_night`; 0 if it cannot be read."""
    demand = staged.frame("demand", first_night)
    last = None if demand is None else demand["date"].max()
    return (last - first_night).days + 1 if isinstance(last, dt.date) else 0


def _require_passed(report: ValidationReport, first_night: dt.date) -> None:
    if not report.passed:
        heading = f"the feeds do not allow a backtest from {first_night}"
        raise FeedsRejectedError("\n".join([heading, *report.lines("blocking")]))


def _without_later_intakes(
    history: Problem, receipts: pl.DataFrame
) -> tuple[Problem, pl.DataFrame]:
    """Drop what history made or bought from the first night on: the backtest gets its own."""
    kept, bought = receipts, history.is_bought
    for product in np.flatnonzero(history.is_supplied).tolist():
        first_arrival = history.start_date + dt.timedelta(int(history.lead_days[product]))
        is_own = with_products(kept, history.product_ids)["product"].eq_missing(
            history.product_ids[product]
        )
        is_later = is_own & (kept["date"] >= first_arrival)
        kept = kept.filter(
            ~(is_later & (kept["kind"].eq_missing("production") | bool(bought[product])))
        )
    return history.at_fixed_prices().replace(receipts=by_day(history, kept)), kept
