"""The stages from a solved plan to a published one."""

import logging

import polars as pl

from pidrp.errors import PidrpError
from pidrp.feeds import validate_published
from pidrp.model.checker import require_valid
from pidrp.model.plan import Plan
from pidrp.pipeline.announcing.copying import uncopied_runs
from pidrp.pipeline.announcing.notify import best_effort
from pidrp.pipeline.announcing.owed import announce
from pidrp.pipeline.inputs.solve_request import SolveRequest
from pidrp.pipeline.stages.run import STARTED_RUNS, Run
from pidrp.warehouse.plan_tables import published_tables
from pidrp.warehouse.retention import expired_runs, remove_runs

Tables = dict[str, pl.DataFrame]

logger = logging.getLogger(__name__)


def check_plan(run: Run, request: SolveRequest, plan: Plan) -> Tables:
    """Return the tables to publish, once the checker and their contracts have passed them."""
    require_valid(request.problem, plan)
    tables = published_tables(request.problem, plan, request.previous)
    report = validate_published(tables)
    run.add_contract_results(report)
    if not report.passed:
        lines = "".join(f"\n  {line}" for line in report.lines("blocking"))
        raise PidrpError(f"the plan's tables break their contracts:{lines}")
    return tables


def write_tables(run: Run, request: SolveRequest, plan: Plan, tables: Tables) -> None:
    for name, table in tables.items():
        run.pending.add_table(name, table)
    run.pending.add_search(
        request.problem, plan, request.previous, request.carryover.started_batches
    )


def swap_catalog(run: Run, plan: Plan) -> None:
    """The moment of publishing."""
    search = {name: getattr(plan.record, name, None) for name in ("seed", "workers", "iterations")}
    run.commit("published", total_cost=plan.total_cost, lower_bound=plan.lower_bound, **search)
    if STARTED_RUNS.get() is None:  # a command that waits for the run prints them with the plan
        for note in plan.notes:
            logger.warning("Run %s: %s", run.run_id, note)


def copy_plan(run: Run) -> None:
    announce(run.workspace, run.history, ["copy"])


def announce_plan(run: Run) -> None:
    announce(run.workspace, run.history)


def prune_old_runs(run: Run) -> None:
    keep_days = run.workspace.config.retention.keep_days
    if keep_days is not None:
        with best_effort("prune old runs"):
            # Even a backfill that is past its time can be looked at until the next run.
            kept = {run.run_id, *uncopied_runs(run.workspace, run.history)}
            remove_runs(run.history, sorted(set(expired_runs(run.history, keep_days)) - kept))
