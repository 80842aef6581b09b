"""`pidrp serve`: run the schedule."""

from pathlib import Path

import click

from pidrp.cli.options import workspace_argument


@click.command("serve")
@workspace_argument
@click.option("--host", default="127.0.0.1", show_default=True, help="Of the local Prefect server.")
@click.option("--port", type=click.IntRange(0, 65535), default=4200, show_default=True)
def command(folder: Path, host: str, port: int) -> None:
    """Plan every night on the workspace's schedule, until stopped.

    Starts a local Prefect server, unless PREFECT_API_URL names one. If today's night is due and has
    had no run, it runs at once.
    """
    from pidrp.cli.launcher import set_prefect_defaults

    set_prefect_defaults()
    from pidrp.cli.service import serve

    serve(folder, (host, port))
    click.echo("Stopped.")
