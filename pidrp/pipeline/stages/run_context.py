"""Start a run inside a Prefect flow, and see to it that it ends on record."""

import datetime as dt
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from prefect.context import FlowRunContext
from prefect.runtime import deployment, flow_run
from prefect.settings import PREFECT_API_URL

from pidrp.config import load_workspace
from pidrp.errors import PidrpError, keeping_interruptions
from pidrp.pipeline.announcing.lineage import emit_start
from pidrp.pipeline.announcing.no_start import report_no_start
from pidrp.pipeline.announcing.notify import best_effort, show_in_prefect
from pidrp.pipeline.announcing.outcome import DISK_ERRORS, reason_for
from pidrp.pipeline.stages.run import Run
from pidrp.pipeline.supervision.catch_up import SkippedNightError, require_due
from pidrp.pipeline.supervision.watchdog import Watchdog
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.lock import locked


def flow_watchdog() -> Watchdog:
    """A watchdog that reports to this flow's Prefect server."""
    # The embedded server's address is the one setting that the watchdog cannot read for itself.
    settings = {"PREFECT_API_URL": url} if (url := PREFECT_API_URL.value()) else {}
    # A worker sees its flow's process die, and tells Prefect itself.
    return Watchdog(settings, None if _is_deployed() else flow_run.id)


@contextmanager
def open_run(
    watchdog: Watchdog,
    folder: str,
    plan_date: dt.date | None,
    wait_minutes: float | None,
    **flags: Any,
) -> Iterator[Run]:
    """Hold the workspace for one run. However the block ends, the run is recorded and announced.

    Both the plan date and the wait for late feeds count from the scheduled time, so a run that
    starts late plans the night it was meant for. If that night is old, or has been planned
    meanwhile, this raises SkippedNightError.
    """
    scheduled, unattended = flow_run.scheduled_start_time, _is_deployed()
    with _plain_disk_errors(), ExitStack() as held:
        try:
            with keeping_interruptions():
                workspace = load_workspace(folder)
                plan_date = plan_date or scheduled.astimezone(workspace.timezone).date()
                if wait_minutes is None:
                    wait_minutes = workspace.config.schedule.wait_minutes if unattended else 0
                wait_until = scheduled.timestamp() + 60 * wait_minutes
                warehouse = Warehouse(workspace.warehouse)
                # A deployment's runs queue here. Unlike Prefect's slots, a lock dies with a run.
                held.enter_context(locked(warehouse, 60 * wait_minutes if unattended else 0))
                held.enter_context(watchdog.guarding(str(workspace.folder)))
                if (context := FlowRunContext.get()) and context.flow_run:
                    require_due(context.flow_run, workspace, warehouse)
                run = Run(
                    workspace, warehouse, plan_date, watchdog, flow_run.id, wait_until, **flags
                )
        except SkippedNightError:
            raise
        except Exception as error:
            path = Path(folder).resolve()
            show_in_prefect(path, report_no_start(path, plan_date, reason_for(error), scheduled))
            raise
        try:
            with best_effort("emit the lineage event"):
                emit_start(workspace, warehouse, run.pending.start_row())
            yield run
        except BaseException as error:
            run.end_with(error)
            raise


def _is_deployed() -> bool:
    """`deployment.id` costs a call to the server, so it is asked only where it may know more."""
    context = FlowRunContext.get()
    if context and context.flow_run and not context.flow_run.parent_task_run_id:
        return context.flow_run.deployment_id is not None
    return deployment.id is not None


@contextmanager
def _plain_disk_errors() -> Iterator[None]:
    """A full disk is no bug of ours, and needs no traceback."""
    try:
        yield
    except DISK_ERRORS as error:
        raise PidrpError(reason_for(error)) from error
