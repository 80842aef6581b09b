"""`pidrp what-if`: compare scenarios with tonight's plan."""

import datetime as dt
from pathlib import Path
from typing import Any

import click

from pidrp.cli import options, rows


@click.command("what-if")
@options.workspace_argument
@click.argument("file", metavar="SCENARIOS.toml", type=options.FILE)
@options.date_option
@options.format_option
@click.option(
    "--out",
    type=options.FILE,
    metavar="FILE",
    help="The HTML comparison. Default: SCENARIOS.html.",
)
@options.seeds_option(3, "Search each scenario N times, to see the search's scatter. Default: 3.")
@click.option(
    "--scheduler",
    envvar="DASK_SCHEDULER_ADDRESS",
    metavar="ADDRESS",
    help="Search side by side on this Dask cluster. Default: DASK_SCHEDULER_ADDRESS.",
)
@options.solver_options
def command(
    folder: Path,
    file: Path,
    plan_date: dt.date | None,
    form: str,
    out: Path | None,
    seeds: int,
    scheduler: str | None,
    **flags: Any,
) -> None:
    """Compare scenarios with tonight's plan; publish nothing."""
    from pidrp.cli import launcher
    from pidrp.cli.display import progress_bar
    from pidrp.config import load_workspace
    from pidrp.report.exports import FORMULA_START
    from pidrp.report.rendering import save
    from pidrp.what_if import presentation, searches
    from pidrp.what_if.comparison import compare
    from pidrp.what_if.problems import build_requests
    from pidrp.what_if.scenarios import read_scenarios

    if scheduler:
        launcher.require_dask("--scheduler")
        launcher.set_prefect_defaults()
    launcher.show_warnings()
    workspace = load_workspace(folder)
    plan_date = plan_date or workspace.today()
    tries = searches.seeded(workspace.solver_settings(**flags), seeds)
    scenarios = read_scenarios(file, workspace.config)
    with progress_bar() as progress, launcher.exceptions_shown_later():
        progress("Reading the feeds", 0, None)
        requests = build_requests(workspace, plan_date, scenarios)
        if scheduler:
            progress("Searching on the cluster", 0, None)
            plans = searches.search_on_dask(requests, tries, scheduler, workspace.config.watchdog)
        else:
            plans = searches.search_here(requests, tries, progress)

    comparison, effort = compare(requests, plans), presentation.effort_in_words(tries)
    if form == "json":
        rows.print_json(comparison.columns, comparison.iter_rows())
    elif form == "csv":
        names = comparison["scenario"].str.replace(FORMULA_START, "'${1}")
        rows.print_csv(comparison.columns, comparison.with_columns(names).iter_rows())
    else:
        for section in presentation.sections(comparison):
            rows.print_aligned(section.headers, section.rows, section.is_figure)
            click.echo()
        click.echo(effort)
    out = out or file.with_name(f"{file.name.removesuffix('.toml')}.html")
    save(out, presentation.page(comparison, scenarios, plan_date, effort))
    click.echo(f"Comparison: {out}", err=form != "table")
