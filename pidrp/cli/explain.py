"""`pidrp explain`: why the plan treats a site as it does."""

import shutil
import textwrap
from pathlib import Path

import click

from pidrp.cli.options import run_option, workspace_argument

LONGEST_LINE = 100


@click.command("explain")
@workspace_argument
@click.argument("site_id")
@click.option("--product", metavar="ID", help="Only this product, by its id or name.")
@run_option
def command(folder: Path, site_id: str, product: str | None, run_id: str | None) -> None:
    """Say why a site is served when it is, or runs short.

    SITE_ID may also be the site's name, or the plant's id.
    """
    from pidrp.config import load_workspace
    from pidrp.config.text import printable
    from pidrp.report.explanation import explain
    from pidrp.report.view import PlanView
    from pidrp.warehouse import load_run

    view = PlanView(load_run(load_workspace(folder).warehouse, run_id))
    width = min(shutil.get_terminal_size((LONGEST_LINE, 0)).columns, LONGEST_LINE)
    for index, (heading, paragraphs) in enumerate(explain(view, site_id, product).items()):
        click.secho(("\n" if index else "") + printable(heading), bold=True)
        bullet, indent = ("- ", "  ") if index else ("", "")
        for text in map(printable, paragraphs):
            click.echo(textwrap.fill(text, width, initial_indent=bullet, subsequent_indent=indent))
