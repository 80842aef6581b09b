"""Tell people and other systems how a run ended. Nothing here can change that ending."""

import datetime as dt
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from prefect.artifacts import create_markdown_artifact
from prefect.events import emit_event

from pidrp.alerts import Alert, Night, PlanInForce, send
from pidrp.config import Workspace
from pidrp.pipeline.lineage import emit_end
from pidrp.report import write_report
from pidrp.warehouse.history import History
from pidrp.warehouse.stored import read_run

logger = logging.getLogger(__name__)


@contextmanager
def best_effort(action: str) -> Iterator[None]:
    """Log a failure and go on, so that it neither hides a run's real fault nor undoes its plan."""
    try:
        yield
    except Exception as error:
        logger.warning("Could not %s: %s", action, error)


def night_of(folder: Path, history: History, plan_date: dt.date, run_id: str | None) -> Night:
    plan = history.in_force()
    return Night(
        workspace=folder.name,
        plan_date=plan_date,
        run_id=run_id,
        in_force=PlanInForce(run_id=plan["run_id"], plan_date=plan["plan_date"]) if plan else None,
    )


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
        create_markdown_artifact(alert.markdown, key=f"pidrp-{alert.kind}")


def describe_last_run(workspace: Workspace, history: History) -> None:
    """Emit the closing lineage event, and write the report."""
    run = history.runs[-1]
    with best_effort("emit the lineage event"):
        emit_end(workspace, history, run)
    with best_effort("write the report"):
        history.warehouse.reports.mkdir(exist_ok=True)
        write_report(read_run(history, run), history.warehouse.report(run["run_id"]))
