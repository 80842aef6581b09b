"""`pidrp validate`: check the feeds, and change nothing."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

import click

from pidrp.cli.options import date_option, workspace_argument
from pidrp.errors import FeedsRejectedError


@click.command("validate")
@workspace_argument
@date_option
def command(folder: Path, plan_date: dt.date | None) -> None:
    """Read the feeds and check their contracts; no solve, no alert."""
    from pidrp.cli.display import console
    from pidrp.config import load_workspace
    from pidrp.feeds import build_problem, read_feeds
    from pidrp.pipeline.announcing import copying
    from pidrp.pipeline.inputs.demand import NO_FORECAST, checked_forecast
    from pidrp.pipeline.inputs.solve_request import against_earlier_plans
    from pidrp.pipeline.inputs.statistics import previous_statistics
    from pidrp.warehouse.history import History
    from pidrp.warehouse.layout import Warehouse

    workspace = load_workspace(folder)
    if workspace.config.publish:
        copying.target(workspace)
    plan_date = plan_date or workspace.today()
    history = History(Warehouse(workspace.warehouse))
    previous = previous_statistics(history, plan_date)
    with read_feeds(workspace, plan_date, previous) as (staged, report):
        forecast = checked_forecast(staged, plan_date, history) if report.passed else NO_FORECAST
        earlier = against_earlier_plans(staged, plan_date, history) if report.passed else ()
        report = replace(report, results=report.results + forecast.results + earlier)
        width = max(map(len, staged.feeds))
        for name, source in workspace.config.feeds.sources.items():
            rows = staged.statistics[name].rows
            console.print(
                f"{name:{width}} {rows:>10,} row{'s' if rows != 1 else ' '}  {source.path}"
            )
        for style, lines in ("yellow", report.lines("warning")), ("red", report.lines("blocking")):
            for line in lines:
                is_heading = not line.startswith(" ")
                console.print("\n" * is_heading + line, style=style if is_heading else None)
        console.print()
        if not report.passed:
            faults = report.fault_count("blocking")
            raise FeedsRejectedError(f"the feeds are rejected for {plan_date}: {faults:,} fault(s)")
        problem = build_problem(staged, plan_date, demand=forecast.rows)

    products = f"{problem.n_products:,} products, " if problem.n_products > 1 else ""
    warnings = report.fault_count("warning")
    console.print(
        f"The feeds pass{f', with {warnings:,} warning(s)' if warnings else ''}: "
        f"{problem.n_sites - 1:,} customers, {products}{problem.n_days} days from {plan_date}.",
        style="green",
    )
