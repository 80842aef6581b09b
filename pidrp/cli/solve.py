"""`pidrp solve`: one benchmark file, without the pipeline."""

from pathlib import Path
from typing import Any, TextIO

import click

from pidrp.cli.conventions import convention_options, split_flags
from pidrp.cli.options import FILE, FOLDER, solver_options
from pidrp.errors import writing_to


@click.command(short_help="Solve a .prp, DIMACS, VRPLIB or Solomon file.")
@click.argument("file", type=FILE)
@click.option(
    "--out",
    type=FOLDER,
    metavar="DIR",
    help="Write the plan's tables as DIR/<table>.parquet, and its search as DIR/trace.json.",
)
@solver_options
@click.option(
    "--trace",
    type=click.File(encoding="utf-8", errors="replace"),
    metavar="FILE",
    help="Repeat the search of a trace.json exactly; give the same method and seed.",
)
@convention_options
def command(file: Path, out: Path | None, trace: TextIO | None, **flags: Any) -> None:
    """Solve a benchmark instance: a .prp or DIMACS .dat file, or one day's routing in the VRPLIB
    or Solomon format. The cost is compared with that of a .sol file of the same name.
    """
    from pidrp.benchmarks.instances import load_instance
    from pidrp.benchmarks.solutions import best_known_cost
    from pidrp.cli.display import console, print_plan, progress_bar
    from pidrp.solver import solve

    overrides, settings = split_flags(flags)
    instance = load_instance(file, overrides)
    problem, best_known = instance.problem, best_known_cost(file, instance)
    console.print(f"{file.name}: {problem.n_sites - 1} customers, {problem.n_days} period(s)")
    console.print(instance.conventions)
    if out:
        with writing_to(out):  # Better to fail before the search than after it.
            out.mkdir(parents=True, exist_ok=True)
    with progress_bar() as progress:
        plan = solve(problem, progress=progress, trace=trace.read() if trace else None, **settings)

    print_plan(problem, plan)
    if best_known:
        gap = plan.total_cost / best_known - 1
        console.print(f"{gap:+.2%} against the best known, {best_known:,.2f}")
    if record := plan.record:
        console.print(
            f"Method {record.method}: {record.iterations:,} shakes in {record.seconds:.1f} s"
        )
    if out and record:
        with writing_to(out):
            plan.write(out)
            (out / "trace.json").write_text(record.trace)
        console.print(f"Tables written to {out}")
