"""The nightly flow: from feed files to a published plan, one task per stage."""

import datetime as dt
from typing import Any

from prefect import State, flow
from prefect.utilities.annotations import quote

from pidrp import solver
from pidrp.model.plan import Plan
from pidrp.model.settings import Method
from pidrp.pipeline.inputs.demand import NO_FORECAST
from pidrp.pipeline.inputs.solve_request import SolveRequest
from pidrp.pipeline.stages import intake, publishing
from pidrp.pipeline.stages.run import Run
from pidrp.pipeline.stages.run_context import flow_watchdog, open_run
from pidrp.pipeline.stages.tasks import record_crash, stage
from pidrp.pipeline.supervision.catch_up import SkippedNightError, skipped

snapshot_feeds = stage(intake.snapshot_feeds)
ingest_feeds = stage(intake.ingest_feeds)
validate_feeds = stage(intake.validate_feeds)
forecast = stage(intake.forecast)
build_problem = stage(intake.build_problem)
check_plan = stage(publishing.check_plan)
write_tables = stage(publishing.write_tables)
swap_catalog = stage(publishing.swap_catalog)
copy_plan = stage(publishing.copy_plan)
announce_plan = stage(publishing.announce_plan)
prune_old_runs = stage(publishing.prune_old_runs)


@stage
def allocate(run: Run, request: SolveRequest) -> solver.Allocation:
    return solver.allocate(request.problem, run.settings, request.replanning, run.watch_solver())


@stage
def route(run: Run, allocation: Any) -> Plan:
    return solver.route(allocation, run.watch_solver())


def prepare(run: Run) -> SolveRequest:
    while True:
        with ingest_feeds(run, snapshot_feeds(run)) as staged:
            demand = NO_FORECAST
            if validate_feeds(run, staged).passed and staged.config.forecast:
                demand = forecast(run, staged)
            if run.contracts.passed:
                return build_problem(run, staged, demand)
        if not intake.late_feed_arrives(run, run.contracts):
            raise intake.reject(run.contracts)


def publish(run: Run, request: SolveRequest, plan: Plan) -> None:
    write_tables(run, request, plan, check_plan(run, request, plan))
    swap_catalog(run, plan)
    if run.workspace.config.publish:
        copy_plan(run)
    announce_plan(run)
    prune_old_runs(run)


@flow(name="pidrp-nightly", on_crashed=[record_crash], persist_result=False, retries=0)
def nightly(
    workspace: str,
    plan_date: dt.date | None = None,
    wait_minutes: float | None = None,
    method: Method | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
) -> str | State:
    """Plan one night, and return the run's id. What is left out comes from pidrp.toml."""
    flags = {"method": method, "time_limit": time_limit, "iterations": iterations}
    try:
        with (
            flow_watchdog() as watchdog,
            open_run(
                watchdog, workspace, plan_date, wait_minutes, seed=seed, workers=workers, **flags
            ) as run,
        ):
            request = prepare(run)
            # Quoted, so that Prefect does not walk through the solver's state.
            plan = route(run, quote(allocate(run, request)))
            publish(run, request, plan)
    except SkippedNightError as reason:
        return skipped(str(reason))
    return run.run_id
