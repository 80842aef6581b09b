"""`pidrp prune`: remove old runs."""

from pathlib import Path

import click

from pidrp.cli.options import number_option, workspace_argument
from pidrp.errors import InputError


@click.command("prune")
@workspace_argument
@number_option(
    "--keep-days",
    "Keep the runs dated up to N days before the plan in force. Default: [retention].",
)
@click.option("--dry-run", is_flag=True, help="List the runs, and remove nothing.")
def command(folder: Path, keep_days: int | None, dry_run: bool) -> None:
    """Remove old runs, but never the plan in force."""
    from pidrp.config import load_workspace
    from pidrp.pipeline.announcing.copying import uncopied_runs
    from pidrp.warehouse.history import History
    from pidrp.warehouse.layout import Warehouse
    from pidrp.warehouse.lock import locked
    from pidrp.warehouse.retention import expired_runs, remove_runs

    workspace = load_workspace(folder)
    keep_days = workspace.config.retention.keep_days if keep_days is None else keep_days
    if keep_days is None:
        raise InputError("say what to keep, with --keep-days or with keep_days in [retention]")
    warehouse = Warehouse(workspace.warehouse)
    warehouse.require_runs()
    with locked(warehouse):
        history = History(warehouse)
        owed = uncopied_runs(workspace, history)
        expired = [run_id for run_id in expired_runs(history, keep_days) if run_id not in owed]
        if dry_run:
            click.echo("".join(f"{run_id}\n" for run_id in expired), nl=False)
        else:
            remove_runs(history, expired)
    done = "Would remove" if dry_run else "Removed"
    click.echo(f"{done} {len(expired)} of {len(history.runs)} run(s)")
