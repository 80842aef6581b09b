"""Record and announce the runs that could not do so themselves."""

import datetime as dt
import tomllib
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from prefect import get_client
from prefect.events.worker import EventsWorker
from prefect.states import Crashed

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

FLUSH_SECONDS = 10
DIED = "the process ended without a word, as after a kill, a power cut or a lack of memory"
UNRECORDED = "the run failed and could not record why; its alert has the reason"


def tidy_up(
    workspace: Workspace,
    warehouse: Warehouse,
    reason: str = DIED,
    alert: Callable[[Night, str], Alert] = crashed_alert,
) -> History:
    """Record each dead run as failed, alert once for it, and return the history. Needs the lock."""
    history = History(warehouse)
    for dead in PendingRun.left_behind(warehouse):
        error = UNRECORDED if dead.alerted else reason
        if not dead.alerted:
            night = night_of(workspace.folder, history, dead.start_row()["plan_date"], dead.run_id)
            raise_alert(workspace, alert(night, reason))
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
        warehouse = Warehouse(workspace.warehouse)
        with locked(warehouse):
            history = tidy_up(workspace, warehouse, reason)
        if all(run["flow_run_id"] != flow_run_id for run in history.runs):
            night = night_of(
                workspace.folder, history, scheduled.astimezone(workspace.timezone).date(), None
            )
            raise_alert(workspace, crashed_alert(night, reason))


def report_overrun(folders: Iterable[str], flow_run_id: str | None, reason: str) -> None:
    """Record the runs of a process that the watchdog has frozen, under the locks that it holds."""
    for folder in folders:
        with best_effort("record the run, which the next run will do"):
            workspace = load_workspace(folder)
            tidy_up(workspace, Warehouse(workspace.warehouse), reason, failed_alert)
    with best_effort("tell Prefect"):
        if flow_run_id:
            with get_client(sync_client=True) as client:
                client.set_flow_run_state(flow_run_id, Crashed(message=reason), force=True)
        EventsWorker.drain_all(timeout=FLUSH_SECONDS)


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
