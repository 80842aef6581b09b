"""Record and announce the runs that could not do so themselves."""

import datetime as dt
from collections.abc import Callable, Iterable
from contextlib import suppress

from prefect import get_client
from prefect.events.worker import EventsWorker
from prefect.states import Crashed

from pidrp.alerts import Alert, Night, crashed_alert, failed_alert
from pidrp.config import Workspace, load_workspace
from pidrp.errors import WorkspaceBusyError
from pidrp.pipeline.announcing.notify import best_effort, raise_alert
from pidrp.pipeline.announcing.outcome import night_of
from pidrp.pipeline.announcing.owed import AFTER_COPY, STEPS, announce, owe
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import Warehouse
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
    steps: Iterable[str] = STEPS,
) -> History:
    """Record each dead run as failed, alert once for it, and take the `steps` that are still owed.

    Needs the lock, and returns the history.
    """
    history = History(warehouse)
    for dead in PendingRun.left_behind(warehouse):
        error = UNRECORDED if dead.alerted else reason
        if not dead.alerted:
            night = night_of(workspace.folder, history, dead.start_row()["plan_date"], dead.run_id)
            raise_alert(workspace, alert(night, reason))
            dead.mark_alerted()
        dead.take_back_plan()
        owe(warehouse, dead.run_id)
        history = dead.commit(history, "failed", error=error)
    announce(workspace, history, steps)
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
            # The copy may be what hangs, so it is left to the next run.
            tidy_up(workspace, Warehouse(workspace.warehouse), reason, failed_alert, AFTER_COPY)
    with best_effort("tell Prefect"):
        if flow_run_id:
            with get_client(sync_client=True) as client:
                client.set_flow_run_state(flow_run_id, Crashed(message=reason), force=True)
        EventsWorker.drain_all(timeout=FLUSH_SECONDS)
