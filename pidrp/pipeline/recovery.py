"""Record and announce the runs that could not do so themselves."""

import datetime as dt
import tomllib
from contextlib import suppress
from pathlib import Path

from pidrp.alerts import Alert, Night, crashed_alert, failed_alert, send
from pidrp.config import Workspace, load_workspace
from pidrp.config.schema import AlertsConfig
from pidrp.config.workspace import CONFIG_FILE
from pidrp.errors import PidrpError, WorkspaceBusyError
from pidrp.pipeline.notify import best_effort, describe_last_run, night_of, raise_alert
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import WAREHOUSE_FOLDER, Warehouse
from pidrp.warehouse.lock import locked
from pidrp.warehouse.pending import PendingRun

DIED = "the process ended without a word, as after a kill, a power cut or a lack of memory"
UNRECORDED = "the run failed and could not record why; its alert has the reason"


def tidy_up(workspace: Workspace, reason: str = DIED) -> History:
    """Record each dead run as failed, alert once for it, and return the history. Needs the lock."""
    warehouse = Warehouse(workspace.warehouse)
    history = History(warehouse)
    for dead in PendingRun.left_behind(warehouse):
        error = UNRECORDED if dead.alerted else reason
        if not dead.alerted:
            night = night_of(workspace.folder, history, dead.start_row()["plan_date"], dead.run_id)
            raise_alert(workspace, crashed_alert(night, reason))
            dead.mark_alerted()
        dead.take_back_plan()
        history = dead.commit(history, "failed", error=error)
        describe_last_run(workspace, history)
    for store in warehouse.snapshots, warehouse.matrices:
        for partial in store.glob(".*"):
            partial.unlink()
    return history


def report_crash(folder: str, flow_run_id: str, scheduled: dt.datetime, reason: str) -> None:
    """Do at once, from the process that watched a run die, what the next run would do."""
    with best_effort("report the crash"), suppress(WorkspaceBusyError):
        workspace = load_workspace(folder)
        with locked(Warehouse(workspace.warehouse)):
            history = tidy_up(workspace, reason)
        if all(run["flow_run_id"] != flow_run_id for run in history.runs):
            night = night_of(
                workspace.folder, history, scheduled.astimezone(workspace.timezone).date(), None
            )
            raise_alert(workspace, crashed_alert(night, reason))


def report_no_start(folder: Path, plan_date: dt.date, reason: str) -> Alert:
    """Alert for a run that never began, with whatever of the workspace can still be read."""
    night = Night(workspace=folder.name, plan_date=plan_date, run_id=None, in_force=None)
    with suppress(PidrpError, OSError):
        night = night_of(folder, History(Warehouse(folder / WAREHOUSE_FOLDER)), plan_date, None)
    alert = failed_alert(night, reason)
    # A mistake in another section must not silence the alert that reports it.
    with suppress(OSError, ValueError):
        settings = tomllib.loads((folder / CONFIG_FILE).read_text(encoding="utf-8-sig"))
        send(alert, AlertsConfig.model_validate(settings.get("alerts", {})))
    return alert
