"""The stages from feed files to the problem of the night."""

import polars as pl

from pidrp import feeds
from pidrp.errors import FeedsRejectedError
from pidrp.feeds import Fault, Snapshot, StagedFeeds, ValidationReport
from pidrp.feeds.results import RuleResult
from pidrp.pipeline.announcing.notify import best_effort
from pidrp.pipeline.inputs.demand import Forecast, checked_forecast, recent_sales
from pidrp.pipeline.inputs.solve_request import (
    SolveRequest,
    against_earlier_plans,
    build_request,
    read_carryover,
)
from pidrp.pipeline.inputs.statistics import keep_statistics, previous_statistics
from pidrp.pipeline.stages.run import Run
from pidrp.warehouse.files import sync
from pidrp.warehouse.plan_tables import given_demand
from pidrp.warehouse.tables import LINEAGE_SCHEMAS

# The rules that a feed fails when tonight's file has not come, or only a part of it has.
LATE_RULES = {
    "readable", "finished", "not_empty", "whole_rows", "rows_change",
    "reaches_horizon", "every_customer_and_day", "every_site", "fresh_stock", "recent_history",
}  # fmt: skip


def snapshot_feeds(run: Run) -> Snapshot:
    run.feeds.wait_until_settled()
    store = run.warehouse.snapshots
    snapshot = feeds.snapshot_feeds(run.workspace, store)
    run.contracts = _unfinished_files(run)
    for path in [*(store / file.stored_as for file in snapshot if file.stored_as), store]:
        sync(path)
    _record_inputs(run, snapshot, {})
    return snapshot


def ingest_feeds(run: Run, snapshot: Snapshot) -> StagedFeeds:
    staged = feeds.ingest(snapshot, run.warehouse.snapshots, run.workspace.config)
    _record_inputs(run, snapshot, staged.file_rows)
    keep_statistics(run.pending, staged.statistics)
    return staged


def validate_feeds(run: Run, staged: StagedFeeds) -> ValidationReport:
    previous = previous_statistics(run.history, run.plan_date)
    run.add_contract_results(feeds.validate(staged, run.plan_date, previous))
    return run.contracts


def late_feed_arrives(run: Run, report: ValidationReport) -> bool:
    """If the faults are those of a late feed, wait for it. Return whether to read again."""
    late = {result.feed for result in report.failed("blocking") if result.rule in LATE_RULES}
    if late:
        with run.timing("wait_for_feeds"):
            return run.feeds.wait_for_change(late)
    return False


def reject(report: ValidationReport) -> FeedsRejectedError:
    lines = "".join(f"\n  {line}" for line in report.lines("blocking"))
    return FeedsRejectedError(f"the feeds were rejected, and nothing was published:{lines}")


def forecast(run: Run, staged: StagedFeeds) -> Forecast:
    made = checked_forecast(staged, run.plan_date, run.history)
    run.add_contract_results(ValidationReport(made.results))
    return made


def build_problem(run: Run, staged: StagedFeeds, forecast: Forecast) -> SolveRequest:
    """Also keep what the problem rests on, while the feeds are still at hand."""
    with best_effort("compare the feeds with the earlier plans"):
        results = against_earlier_plans(staged, run.plan_date, run.history)
        run.add_contract_results(ValidationReport(results))
    carryover = read_carryover(staged, run.plan_date, run.history)
    request = build_request(staged, run.plan_date, carryover, forecast)
    assumed = given_demand(request.problem) if forecast.rows is None else forecast.rows
    run.pending.add_table("forecasts", assumed)
    if (sales := recent_sales(staged, run.plan_date)).height:
        run.pending.add_table("demand_history", sales)
    if carryover.movements is not None:
        run.pending.add_movements(carryover.movements)
    if carryover.delivered_orders is not None:
        run.pending.add_delivered_orders(carryover.delivered_orders)
    return request


def _unfinished_files(run: Run) -> ValidationReport:
    faults: dict[str, list[Fault]] = {}
    for feed, path in run.feeds.unfinished():
        fault = Fault(file=path.name, expected="a finished file, but it was still being written")
        faults.setdefault(feed, []).append(fault)
    results = (
        RuleResult(feed, "finished", "blocking", len(f), tuple(f)) for feed, f in faults.items()
    )
    return ValidationReport(tuple(results))


def _record_inputs(run: Run, snapshot: Snapshot, rows: dict[tuple[str, str], int]) -> None:
    store = run.warehouse.snapshots.name
    inputs = [
        (
            f.feed,
            f.path,
            f.sha256,
            rows.get((f.feed, f.path)),
            f.stored_as and f"{store}/{f.stored_as}",
        )
        for f in snapshot
    ]
    table = pl.DataFrame(inputs, LINEAGE_SCHEMAS["run_inputs"], orient="row")
    run.pending.add_table("run_inputs", table)
