"""The problem of tonight and of each scenario, built as a run would build it."""

import datetime as dt
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from pidrp.config import Config, Workspace
from pidrp.config.feeds import FeedsConfig
from pidrp.errors import FeedsRejectedError
from pidrp.feeds import StagedFeeds, ValidationReport, read_feeds
from pidrp.feeds.schema import load_contracts
from pidrp.pipeline.inputs.demand import NO_FORECAST, Forecast, forecast_demand
from pidrp.pipeline.inputs.solve_request import (
    Carryover,
    SolveRequest,
    build_request,
    read_carryover,
)
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import Warehouse
from pidrp.what_if.sandbox import run_sql
from pidrp.what_if.scenarios import BASELINE, Scenario, naming

Tables = Mapping[str, pl.DataFrame]

logger = logging.getLogger(__name__)


def build_requests(
    workspace: Workspace, plan_date: dt.date, scenarios: Sequence[Scenario]
) -> dict[str, SolveRequest]:
    """By name, tonight's first. All are built before any is solved, so a mistake shows at once."""
    with _accepted(workspace, plan_date) as (staged, forecast):
        carryover = read_carryover(staged, plan_date, History(Warehouse(workspace.warehouse)))
        requests = {BASELINE: _request(staged, plan_date, carryover, forecast)}
        tables, in_use = _tables(staged), set(staged.feeds)
    # SQL sees the forecast among the rows of `demand`, so that it can change the days to come.
    forecast_rows = _forecast_rows(forecast, tables["demand"])
    tables["demand"] = pl.concat([tables["demand"], forecast_rows])

    for scenario in scenarios:
        with naming(scenario.name), TemporaryDirectory(prefix="pidrp-") as folder:
            changed = _changed(scenario, tables)
            _warn_of_own_costs(scenario, changed.get("products", pl.DataFrame()))
            if forecast_rows.height and "demand" in changed:
                changed["demand"] = _without(changed["demand"], forecast_rows)
            used = {feed: rows for feed, rows in changed.items() if rows.height or feed in in_use}
            copy = _copy(Path(folder), scenario.applied_to(workspace.config), used)
            with _accepted(copy, plan_date) as (staged, forecast):
                requests[scenario.name] = _request(staged, plan_date, carryover, forecast)
    return requests


@contextmanager
def _accepted(workspace: Workspace, plan_date: dt.date) -> Iterator[tuple[StagedFeeds, Forecast]]:
    """Sizes are not compared with the last run's, since a scenario is meant to change them."""
    with read_feeds(workspace, plan_date) as (staged, report):
        forecast = forecast_demand(staged, plan_date) if report.passed else NO_FORECAST
        report = ValidationReport(report.results + forecast.results)
        if not report.passed:
            lines = "".join(f"\n  {line}" for line in report.lines("blocking"))
            raise FeedsRejectedError(f"the feeds are rejected for {plan_date}:{lines}")
        yield staged, forecast


def _request(
    staged: StagedFeeds, plan_date: dt.date, carryover: Carryover, forecast: Forecast
) -> SolveRequest:
    request = build_request(staged, plan_date, carryover, forecast)
    sections = staged.config.plan, staged.config.production
    # As a mere starting point, the last plan would give tonight a head start on the scenarios.
    binds = any(part and (part.frozen_days or part.change_cost) for part in sections)
    return request if binds else replace(request, replanning=None)


def _tables(staged: StagedFeeds) -> dict[str, pl.DataFrame]:
    """Every feed under our column names; one that is not in use is empty."""
    contracts, table = load_contracts("feeds").items(), staged.connection.table
    return {feed: table(feed).select(*contract.columns).pl() for feed, contract in contracts}


def _forecast_rows(forecast: Forecast, demand: pl.DataFrame) -> pl.DataFrame:
    if forecast.rows is None:
        return demand.clear()
    return forecast.rows.filter(pl.col("source") != "feed").select(demand.columns)


def _changed(scenario: Scenario, tables: Tables) -> dict[str, pl.DataFrame]:
    if not scenario.sql:
        return dict(tables)
    changed = run_sql(scenario.sql, tables)
    if all(feed in changed and changed[feed].equals(rows) for feed, rows in tables.items()):
        logger.warning('The SQL of scenario "%s" changes no row', scenario.name)
    return changed


def _warn_of_own_costs(scenario: Scenario, products: pl.DataFrame) -> None:
    """Otherwise "same cost" would read as a finding."""
    for key in sorted(scenario.settings.get("production", {}).keys() & products.columns):
        if own := products[key].count():
            logger.warning(
                'In scenario "%s", %d product(s) keep their own %s; SQL on products changes it',
                scenario.name,
                own,
                key,
            )


def _without(demand: pl.DataFrame, forecast_rows: pl.DataFrame) -> pl.DataFrame:
    """What SQL left as it was is forecast again, from the scenario's history and closures."""
    if not demand.schema.items() >= forecast_rows.schema.items():
        return demand
    return demand.join(forecast_rows, on=forecast_rows.columns, how="anti", nulls_equal=True)


def _copy(folder: Path, config: Config, tables: Tables) -> Workspace:
    """A workspace of plain Parquet feeds, which go through the same readers and contracts."""
    feeds: dict[str, dict[str, object]] = {}
    # Where SQL has dropped a feed that the others need, its file is reported as missing.
    plans_stock = config.feeds.demand or "demand" in tables
    needed = ("sites", "fleet", *(("demand", "inventory") if plans_stock else ("orders",)))
    for feed in {*tables, *needed}:
        feeds[feed] = {"path": feed}
        if feed in tables:
            rows, columns = tables[feed], load_contracts("feeds")[feed].columns
            unused = (n for n, c in columns.items() if n in rows and not c.required)
            rows.drop(n for n in unused if rows[n].is_null().all()).write_parquet(folder / feed)
    if "demand" in feeds:
        feeds["demand"]["missing_is_zero"] = config.feeds.has_sparse_demand
    if "inventory" in feeds and (stock := config.feeds.inventory):
        feeds["inventory"] |= stock.model_dump(include={"missing_is_zero", "estimate_missing"})
    plain = {"feeds": FeedsConfig.model_validate(feeds), "roads": None}
    return Workspace(folder, config.model_copy(update=plain))
