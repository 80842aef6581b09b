"""`pidrp replay`: solve a past run again."""

from pathlib import Path

import click

from pidrp.cli.options import workspace_argument


@click.command("replay")
@workspace_argument
@click.argument("run_id")
def command(folder: Path, run_id: str) -> None:
    """Solve a past run again from its snapshot, and compare.

    Publishes nothing. Exits with 1 if the plan differs.
    """
    from pidrp.cli.display import progress_bar
    from pidrp.pipeline.replay import replay
    from pidrp.warehouse import load_run
    from pidrp.warehouse.layout import WAREHOUSE_FOLDER

    stored = load_run(folder / WAREHOUSE_FOLDER, run_id)
    with progress_bar() as progress:
        verdict = replay(stored, progress)
    click.echo(verdict)
