"""`pidrp test-alert`: see that alerts arrive, before a night depends on it."""

from pathlib import Path

import click

from pidrp.cli.options import workspace_argument
from pidrp.errors import InputError, PidrpError


@click.command("test-alert")
@workspace_argument
def command(folder: Path) -> None:
    """Send a test alert to each of the workspace's alert URLs."""
    from pidrp.alerts import send, trial_alert
    from pidrp.config import CONFIG_FILE, load_workspace

    workspace = load_workspace(folder)
    if not workspace.config.alerts.urls:
        raise InputError(f"{folder / CONFIG_FILE} has no `urls` under [alerts]")
    # Each failure is logged with its reason.
    deliveries = send(trial_alert(workspace.folder.name), workspace.config.alerts)
    sent = [delivery.target for delivery in deliveries if not delivery.error]
    for target in sent:
        click.echo(f"Sent to {target}.")
    if failed := len(deliveries) - len(sent):
        raise PidrpError(f"{failed} of {len(deliveries)} alert URL(s) could not be reached")
