"""`pidrp run-many`: plan on a Dask cluster."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from pidrp.cli.options import date_option, seeds_option, solver_options


@click.command("run-many")
@click.argument("folders", metavar="DIR...", nargs=-1, required=True, type=Path)
@click.option("--scheduler", required=True, metavar="ADDRESS", help="Such as tcp://127.0.0.1:8786.")
@seeds_option(1, "Search each workspace N times, and publish its best plan.")
@date_option
@solver_options
def command(folders: tuple[Path, ...], **options: Any) -> None:
    """Plan many workspaces, or many seeds, on a Dask cluster."""
    from pidrp.cli.launcher import launch, require_dask
    from pidrp.pipeline.announcing.no_start import alerting_on_no_start

    workspaces = list(dict.fromkeys(str(folder.resolve()) for folder in folders))
    with ExitStack() as stack:
        with alerting_on_no_start(workspaces, options["plan_date"]):
            require_dask("run-many")
            many = stack.enter_context(launch("many"))
        click.echo(many(workspaces, **options))
