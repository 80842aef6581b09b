"""`pidrp export`: hand a plan on as files."""

from pathlib import Path

import click

from pidrp.cli.options import FOLDER, run_option, workspace_argument


@click.command("export")
@workspace_argument
@click.option(
    "--format",
    "formats",
    type=click.Choice(["sheets", "xlsx", "csv", "geojson"]),
    multiple=True,
    help="May be repeated. Default: all.",
)
@run_option
@click.option("--out", type=FOLDER, metavar="FOLDER", help="Default: DIR/exports/<run id>.")
def command(folder: Path, formats: tuple[str, ...], run_id: str | None, out: Path | None) -> None:
    """Write a plan as route sheets, xlsx, CSV and GeoJSON."""
    from pidrp.config import load_workspace
    from pidrp.report.exports import FORMATS
    from pidrp.report.rendering import save
    from pidrp.report.view import PlanView
    from pidrp.warehouse import load_run

    view = PlanView(load_run(load_workspace(folder).warehouse, run_id))
    out = out or folder / "exports" / view.stored.run_id
    chosen = list(dict.fromkeys(formats or FORMATS))
    if view.problem.coordinates is None and not formats:
        chosen.remove("geojson")
        click.echo("Note: no GeoJSON, as some sites have no coordinates.", err=True)
    if "geojson" in chosen and view.problem.coordinates is not None and not view.problem.geographic:
        click.echo("Note: the GeoJSON holds your x and y, not degrees.", err=True)

    for name, content in [file for kind in chosen for file in FORMATS[kind](view)]:
        save(out / name, content)
        click.echo(out / name)
