"""`pidrp run-many`: plan on a Dask cluster."""

from pathlib import Path
from typing import Any

import click

from pidrp.cli.options import MAX_SEEDS, date_option, solver_options


@click.command("run-many")
@click.argument("folders", metavar="DIR...", nargs=-1, required=True, type=Path)
@click.option("--scheduler", required=True, metavar="ADDRESS", help="Such as tcp://127.0.0.1:8786.")
@click.option(
    "--seeds",
    type=click.IntRange(1, MAX_SEEDS),
    default=1,
    metavar="N",
    help="Search each workspace N times, and publish its best plan.",
)
@date_option
@solver_options
def command(folders: tuple[Path, ...], **options: Any) -> None:
    """Plan many workspaces, or many seeds, on a Dask cluster."""
    from pidrp.cli.launcher import launch, require_dask

    require_dask("run-many")
    workspaces = list(dict.fromkeys(str(folder.resolve()) for folder in folders))
    with launch("many") as many:
        click.echo(many(workspaces, **options))
