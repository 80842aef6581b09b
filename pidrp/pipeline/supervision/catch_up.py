"""Bring a deployment back to its timetable, after a kill, a reboot or downtime.

Prefect knows which runs were started. Only the warehouse knows for sure which came to a verdict.
"""

import datetime as dt
import logging
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from uuid import UUID

from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas import FlowRun, State
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter
from prefect.client.schemas.sorting import FlowRunSort
from prefect.states import Cancelled, Completed, Crashed, Scheduled

from pidrp.alerts import missed_alert
from pidrp.config import Workspace, load_workspace
from pidrp.errors import InputError, WorkspaceBusyError
from pidrp.pipeline.announcing.notify import best_effort, raise_alert
from pidrp.pipeline.announcing.outcome import night_of
from pidrp.pipeline.supervision.recovery import DIED, tidy_up
from pidrp.pipeline.supervision.timetable import ONE_DAY, DueRun, Timetable
from pidrp.warehouse.files import write_atomically
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.lock import locked

CATCH_UP_TAG = "catch-up"
# A run that dies each time, as from a lack of memory, must not fill the day with alerts.
MOST_CATCH_UPS = 3
LONGEST_DOWNTIME = 366 * ONE_DAY
RECENT_RUNS = 20
UNDER_WAY = ["PENDING", "RUNNING", "CANCELLING"]

logger = logging.getLogger(__name__)


class SkippedNightError(Exception):
    """This run has nothing to do. That is no failure."""


def skipped(reason: str) -> State:
    return Cancelled(name="Skipped", message=reason)


def require_due(flow_run: FlowRun, workspace: Workspace, warehouse: Warehouse) -> None:
    """Skip a deployed run whose night is old, or was planned meanwhile. Needs the lock."""
    if flow_run.deployment_id is None or flow_run.parameters.get("plan_date"):
        return
    reason = None
    with best_effort("tell whether the night is still due"), get_client(sync_client=True) as client:
        timetable = _read_timetable(client, flow_run.deployment_id, workspace)
        due = DueRun.of(flow_run)
        is_routine = flow_run.auto_scheduled or CATCH_UP_TAG in flow_run.tags
        if timetable.deployment.schedules and timetable.is_old(due.time):
            reason = _too_late(timetable, due)
            flow_runs, history = _read_flow_runs(client, timetable), tidy_up(workspace, warehouse)
            _skip_old_nights(client, timetable, flow_runs, history, also=timetable.plan_date(due))
            for owed in _owed(timetable, flow_runs):
                if not _has_verdict(timetable, history, owed):
                    _start(client, timetable, owed)
        elif is_routine and _has_verdict(timetable, History(warehouse), due):
            reason = f"{timetable.plan_date(due)} has had its run"
    if reason:
        raise SkippedNightError(reason)


class Keeper:
    """Looks after the deployment of `pidrp serve`, which no other process runs."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._catch_ups: Counter[dt.datetime] = Counter()
        self._settled: object = None

    def look(self, deployment_id: UUID, is_idle: Callable[[], bool]) -> None:
        """Unless a run is under way, record the dead, skip the old, and start what is owed."""
        if not is_idle():
            return
        with suppress(InputError):  # the night's own run reports a mistake in the file
            self._workspace = load_workspace(self._workspace.folder)
        with get_client(sync_client=True) as client, suppress(WorkspaceBusyError):
            timetable = _read_timetable(client, deployment_id, self._workspace)
            flow_runs = _read_flow_runs(client, timetable)
            owed = list(_owed(timetable, flow_runs))
            # The workspace is locked only when there is news, so that it stays free for others.
            seen = (
                timetable.today,
                owed,
                [run.id for run in flow_runs if run.state_type != "COMPLETED"],
            )
            if is_idle() and seen != self._settled:
                with locked(warehouse := Warehouse(self._workspace.warehouse)):
                    history = tidy_up(self._workspace, warehouse)
                    self._catch_up(client, timetable, flow_runs, history)
                self._settled = seen

    def _catch_up(
        self,
        client: SyncPrefectClient,
        timetable: Timetable,
        flow_runs: list[FlowRun],
        history: History,
    ) -> None:
        # Whatever seems to run while the workspace is free has lost its process.
        for run in flow_runs:
            if run.state_type in UNDER_WAY:
                _set_state(client, run, _last_state(run, history))
        _skip_old_nights(client, timetable, flow_runs, history)
        for owed in _owed(timetable, flow_runs):
            if _has_verdict(timetable, history, owed):
                continue
            if self._catch_ups[owed.time] < MOST_CATCH_UPS:
                _start(client, timetable, owed)
                self._catch_ups[owed.time] += 1
            else:
                logger.warning("Giving up on %s, whose runs keep dying", timetable.plan_date(owed))


def _set_state(client: SyncPrefectClient, run: FlowRun, state: State) -> None:
    client.set_flow_run_state(run.id, state, force=True)
    run.state_type = state.type


def _last_state(run: FlowRun, history: History) -> State:
    if run.state_type == "CANCELLING":
        return Cancelled()
    published = (row["flow_run_id"] for row in history.runs if row["status"] == "published")
    return Completed() if str(run.id) in published else Crashed(message=DIED)


def _read_timetable(
    client: SyncPrefectClient, deployment_id: UUID, workspace: Workspace
) -> Timetable:
    return Timetable(client.read_deployment(deployment_id), workspace, dt.datetime.now(dt.UTC))


def _read_flow_runs(client: SyncPrefectClient, timetable: Timetable) -> list[FlowRun]:
    """The workspace's runs that have fallen due, newest first: the recent and the unfinished."""
    due = {"expected_start_time": {"before_": timetable.now}}
    ours = DeploymentFilter.model_validate({"id": {"any_": [timetable.deployment.id]}})

    def read(wanted: dict[str, object], limit: int | None) -> list[FlowRun]:
        return client.read_flow_runs(
            deployment_filter=ours,
            flow_run_filter=FlowRunFilter.model_validate(wanted),
            sort=FlowRunSort.EXPECTED_START_TIME_DESC,
            limit=limit,
        )

    unfinished = read(due | {"state": {"type": {"any_": ["SCHEDULED", *UNDER_WAY]}}}, None)
    runs = {run.id: run for run in [*unfinished, *read(dict(due), RECENT_RUNS)]}
    ordered = sorted(runs.values(), key=lambda run: DueRun.of(run).time, reverse=True)
    return [run for run in ordered if timetable.is_ours(run.parameters)]


def _owed(timetable: Timetable, flow_runs: list[FlowRun]) -> Iterator[DueRun]:
    """The last scheduled run and the last killed one, unless Prefect has a run in their stead."""
    killed = next((DueRun.of(run) for run in flow_runs if run.state_type == "CRASHED"), None)
    covered = [DueRun.of(run) for run in flow_runs if run.state_type != "CRASHED"]
    candidates = [due for due in (timetable.latest, killed) if due]
    for due in sorted(candidates, key=lambda due: due.time, reverse=True):
        date = timetable.plan_date(due)
        if timetable.is_old(due.time):
            continue
        if not any(run.time >= due.time and timetable.plan_date(run) == date for run in covered):
            covered.append(due)
            yield due


def _has_verdict(timetable: Timetable, history: History, due: DueRun) -> bool:
    """Whether a run that began after `due` has published its night, or rejected its feeds."""
    since, date = due.time.replace(tzinfo=None), timetable.plan_date(due)
    return any(
        run["plan_date"] == date and run["started_at"] >= since and run["status"] != "failed"
        for run in history.runs
    )


def _start(client: SyncPrefectClient, timetable: Timetable, due: DueRun) -> None:
    client.create_flow_run_from_deployment(
        timetable.deployment.id,
        state=Scheduled(scheduled_time=due.time),
        parameters=due.parameters,
        tags=[CATCH_UP_TAG],
    )


def _skip_old_nights(
    client: SyncPrefectClient,
    timetable: Timetable,
    flow_runs: list[FlowRun],
    history: History,
    also: dt.date | None = None,
) -> None:
    """Alert once for the nights that have passed without a run, and call off their late runs."""
    waiting = [
        run
        for run in flow_runs
        if run.state_type == "SCHEDULED" and not run.parameters.get("plan_date")
        if timetable.is_old(DueRun.of(run).time)
    ]
    late = {timetable.plan_date(DueRun.of(run)) for run in waiting}
    # These nights have had an alert of their own, or someone has called them off.
    heard_of = {run["plan_date"] for run in history.runs} | {
        timetable.plan_date(DueRun.of(run))
        for run in flow_runs
        if run.state_type in ("FAILED", "CANCELLED")
    }
    ledger = history.warehouse.nights_accounted
    accounted = dt.date.min
    with suppress(OSError, ValueError):
        accounted = dt.date.fromisoformat(ledger.read_text())
    # A worker starts several late runs at once, and the first to get here has spoken for all.
    if also and (late or also > accounted):
        late.add(also)

    last_old = timetable.today - ONE_DAY
    if (latest := timetable.latest) and not timetable.is_old(latest.time):
        last_old = min(last_old, timetable.date_of(latest.time) - ONE_DAY)
    known = [date for date in (accounted, *heard_of) if dt.date.min < date <= last_old]
    since = max(known, default=min(late, default=last_old))
    days = range(min(last_old - since, LONGEST_DOWNTIME).days)
    passed = filter(timetable.has_night, (last_old - day * ONE_DAY for day in days))
    if missed := sorted({*passed, *late} - heard_of):
        night = night_of(timetable.workspace.folder, history, timetable.today, None)
        alert = missed_alert(night, missed)
        logger.warning("%s", alert.summary)
        raise_alert(timetable.workspace, alert)
    if last_old > accounted:
        write_atomically(ledger, last_old.isoformat().encode())
    for run in waiting:
        _set_state(client, run, skipped(_too_late(timetable, DueRun.of(run))))


def _too_late(timetable: Timetable, due: DueRun) -> str:
    return f"it is too late to plan {timetable.plan_date(due)}"
