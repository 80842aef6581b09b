"""`pidrp run`: one nightly run."""

import datetime as dt
import json
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pidrp.cli.options import date_option, solver_options, workspace_argument

if TYPE_CHECKING:
    from pidrp.config import Workspace
    from pidrp.warehouse import StoredRun

MOST_WARNING_LINES = 8


@click.command("run")
@workspace_argument
@date_option
@click.option(
    "--wait-minutes",
    type=click.FloatRange(0, 24 * 60),
    default=0,
    metavar="N",
    help="Wait this long for a late feed. Default: 0.",
)
@solver_options
def command(folder: Path, plan_date: dt.date | None, wait_minutes: float, **flags: Any) -> None:
    """Plan one night from the feeds, and publish the plan."""
    from pidrp.cli.launcher import launch
    from pidrp.config import load_workspace
    from pidrp.pipeline.announcing.no_start import alerting_on_no_start

    with ExitStack() as stack:
        with alerting_on_no_start([folder], plan_date):
            workspace = load_workspace(folder)
            plan_date = plan_date or workspace.today()
            workspace.solver_settings(**flags)  # refuses a wrong flag before Prefect starts
            require_free(workspace)
            nightly = stack.enter_context(launch("nightly"))
        print_run(run_night(nightly, workspace, plan_date, wait_minutes=wait_minutes, **flags))


def require_free(workspace: "Workspace") -> None:
    """Refuse a busy or too new warehouse now, and not after Prefect has taken seconds to start."""
    from pidrp.warehouse.layout import Warehouse
    from pidrp.warehouse.lock import locked

    with locked(Warehouse(workspace.warehouse)):
        pass


def run_night(
    nightly: Any, workspace: "Workspace", plan_date: dt.date, **options: Any
) -> "StoredRun":
    from pidrp.cli.display import progress_bar
    from pidrp.cli.launcher import exceptions_shown_later
    from pidrp.pipeline.stages.run import PROGRESS, STARTED_RUNS, Run
    from pidrp.warehouse.stored import read_run

    started: list[Run] = []
    with progress_bar() as progress, exceptions_shown_later():
        PROGRESS.set(progress)
        STARTED_RUNS.set(started)
        nightly(str(workspace.folder), plan_date, **options)
    history = started[0].history
    return read_run(history, history.runs[-1])


def print_run(stored: "StoredRun") -> None:
    from pidrp.cli.display import console, print_plan
    from pidrp.feeds import ValidationReport
    from pidrp.model.plan.changes import VISIT_CHANGES, count_visits

    assert stored.plan
    assert stored.problem
    assert stored.in_force
    console.print(f"Published the plan for {stored.run['plan_date']} as run {stored.run_id}")
    frozen = stored.previous and json.loads(stored.run["configuration"])["plan"]["frozen_days"]
    print_plan(stored.problem, stored.plan, frozen_days=bool(frozen))
    if stored.previous:
        added, dropped = (count_visits(stored.plan_changes, [kind]) for kind in VISIT_CHANGES)
        console.print(f"Against the previous plan: {added} visit(s) added, {dropped} dropped")
    if stored.in_force["run_id"] != stored.run_id:
        newer = stored.in_force["plan_date"]
        console.print(f"This is a backfill: the plan for {newer} stays in force", style="yellow")

    warnings = list(ValidationReport.from_table(stored.contract_results).lines("warning", 2))
    for line in warnings[:MOST_WARNING_LINES]:
        console.print(line, style="yellow")
    if len(warnings) > MOST_WARNING_LINES:
        console.print("... and more in the report", style="yellow")
    if (report := stored.history.warehouse.report(stored.run_id)).exists():
        console.print(f"Report: {short_path(report)}")


def short_path(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
