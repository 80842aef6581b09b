"""`pidrp benchmark`: many files, resumably, beside published results."""

from pathlib import Path
from typing import Any

import click

from pidrp import __version__
from pidrp.cli.conventions import convention_options, split_flags
from pidrp.cli.options import FOLDER, number_option, solver_options
from pidrp.errors import NoPlanError


@click.command(short_help="Solve many benchmark files and compare with published results.")
@click.argument("paths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option(
    "--out",
    type=FOLDER,
    default="benchmark-results",
    show_default=True,
    metavar="DIR",
    help="Holds results.csv and the plans. What is already there is not solved again.",
)
@click.option(
    "--reference",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    metavar="CSV",
    help="Costs to compare with, in the columns instance and cost. Default: published ones, "
    "and those of the .sol files beside the instances.",
)
@click.option(
    "--baseline",
    is_flag=True,
    help="Also run PyVRP as long: on a routing file alone, else per day after an allocation MIP. "
    "Needs pidrp[baseline].",
)
@click.option("--baseline-only", is_flag=True, help="Run the baseline, and not pidrp's method.")
@click.option("--again", is_flag=True, help="Solve again, reusing only the baseline's results.")
@number_option(
    "--jobs",
    "Run N solves at a time, each on one core unless --workers says otherwise.",
    least=1,
    most=64,
    default=1,
)
@solver_options
@convention_options
def command(
    paths: tuple[Path, ...],
    out: Path,
    reference: Path | None,
    baseline: bool,
    baseline_only: bool,
    again: bool,
    jobs: int,
    **flags: Any,
) -> None:
    """Solve each .prp, DIMACS, VRPLIB and Solomon file in PATHS, which may be folders.

    VRPLIB and Solomon files get one core, unless --workers says otherwise.
    """
    from pidrp.benchmarks.reference import read_references
    from pidrp.benchmarks.results import BASELINE
    from pidrp.benchmarks.runner import Protocol, Runner, instance_files
    from pidrp.benchmarks.summary import describe, summary_table
    from pidrp.cli.display import console, progress_bar
    from pidrp.model.settings import SolverSettings

    overrides, settings = split_flags(flags)
    method = SolverSettings(**settings).method
    protocol = Protocol(
        methods=[BASELINE] if baseline_only else [method, BASELINE] if baseline else [method],
        settings=settings,
        overrides=overrides,
        version=__version__,
        at_once=jobs,
    )
    references = read_references(reference)
    runner = Runner(instance_files(paths), protocol, out)
    if reference is None:
        references |= runner.best_known
    results, shown = [], set()
    with progress_bar() as progress:
        for result in runner.run(progress, again=again):
            if result.conventions not in shown:
                console.print(result.conventions)
                shown.add(result.conventions)
            console.print(describe(result, references))
            results.append(result)
    console.print(summary_table(results, references))
    console.print(f"Results and plans are in {out}")
    if failed := sum(result.cost is None for result in results):
        raise NoPlanError(f"{failed} of {len(results)} solves gave no plan")
