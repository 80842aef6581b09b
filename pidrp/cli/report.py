"""`pidrp report`: write a run's HTML page."""

from pathlib import Path

import click

from pidrp.cli.options import FILE, run_option, workspace_argument


@click.command("report")
@workspace_argument
@run_option
@click.option("--out", type=FILE, metavar="FILE", help="Default: warehouse/reports/<run id>.html.")
def command(folder: Path, run_id: str | None, out: Path | None) -> None:
    """Write the HTML report of a run, and print its path."""
    from pidrp.config import load_workspace
    from pidrp.report.page import write_report
    from pidrp.warehouse import load_run
    from pidrp.warehouse.layout import Warehouse

    workspace = load_workspace(folder)
    stored = load_run(workspace.warehouse, run_id)
    path = out or Warehouse(workspace.warehouse).report(stored.run_id)
    write_report(stored, path, workspace.config.report)
    click.echo(path)
