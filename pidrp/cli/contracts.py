"""`pidrp contracts`: hand the data contracts to other tools."""

from pathlib import Path

import click

from pidrp.cli.options import FILE, FOLDER
from pidrp.errors import writing_to


@click.command("contracts")
@click.argument("folder", metavar="[DIR]", required=False, type=FOLDER)
@click.option(
    "--format",
    type=click.Choice(["odcs"]),
    default="odcs",
    expose_value=False,
    help="The Open Data Contract Standard, as YAML.",
)
@click.option("--out", type=FILE, metavar="FILE", help="Default: standard output.")
def command(folder: Path | None, out: Path | None) -> None:
    """Write the contracts of feeds and tables; with DIR, as it sets them."""
    import yaml

    from pidrp.config import load_workspace
    from pidrp.feeds.contracts.odcs import odcs_document

    document = odcs_document(load_workspace(folder).config if folder else None)
    content = yaml.safe_dump(document, sort_keys=False, allow_unicode=True, encoding="utf-8")
    if out is None:
        click.echo(content, nl=False)
        return
    with writing_to(out):
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_bytes(content)
    click.echo(out)
