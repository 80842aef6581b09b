"""Tell people and other systems how a run ended. Nothing here can change that ending."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.actions import ArtifactCreate
from prefect.events import emit_event
from prefect.runtime import flow_run

from pidrp.alerts import Alert
from pidrp.alerts.delivery import send
from pidrp.config import Workspace

logger = logging.getLogger(__name__)


@contextmanager
def best_effort(action: str) -> Iterator[None]:
    """Log a failure and go on, so that it neither hides a run's real fault nor undoes its plan."""
    try:
        yield
    except Exception as error:
        logger.warning("Could not %s: %s", action, error)


def raise_alert(workspace: Workspace, alert: Alert) -> None:
    send(alert, workspace.config.alerts)
    show_in_prefect(workspace.folder, alert)


def show_in_prefect(folder: Path, alert: Alert) -> None:
    with best_effort("hand the alert to Prefect"):
        emit_event(
            f"pidrp.run.{alert.kind}",
            resource={"prefect.resource.id": f"pidrp.workspace.{folder.name}"},
            payload={"title": alert.title, "body": alert.body},
        )
        # A key may hold only small letters, digits and dashes.
        key = f"pidrp-{alert.kind.replace('_', '-')}"
        run_id = UUID(flow_run.id) if flow_run.id else None
        artifact = ArtifactCreate(key=key, type="markdown", data=alert.markdown, flow_run_id=run_id)
        # Prefect's shortcut for this is only for the inside of a run.
        with get_client(sync_client=True) as client:
            client.create_artifact(artifact)
