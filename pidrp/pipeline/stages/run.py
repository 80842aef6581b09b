"""One run, from its start to its record: published, rejected or failed."""

import datetime as dt
import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import polars as pl

from pidrp.alerts import Night, crashed_alert, failed_alert, rejected_alert
from pidrp.config import Workspace
from pidrp.errors import FeedsRejectedError, keeping_interruptions
from pidrp.feeds import ValidationReport
from pidrp.model.settings import Progress
from pidrp.pipeline.announcing.copying import copy_runs, uncopied_runs
from pidrp.pipeline.announcing.notify import best_effort, raise_alert
from pidrp.pipeline.announcing.outcome import night_of, reason_for
from pidrp.pipeline.announcing.owed import announce, owe
from pidrp.pipeline.inputs.waiting import FeedWatch
from pidrp.pipeline.supervision.recovery import tidy_up
from pidrp.pipeline.supervision.time_limits import SolverWatch, watch_stage
from pidrp.pipeline.supervision.watchdog import Watchdog
from pidrp.pipeline.versions import versions
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.pending import PendingRun
from pidrp.warehouse.tables import LINEAGE_SCHEMAS, utc_now

WAITING_STAGES = ("snapshot_feeds", "wait_for_feeds")
# A flow's parameters must be plain data, so the command line hands its progress bar over here.
PROGRESS: ContextVar[Progress | None] = ContextVar("progress", default=None)
# And a list that receives the run, which spares it reading the history a second time.
STARTED_RUNS: ContextVar[list["Run"] | None] = ContextVar("started_runs", default=None)


class Run:
    """What the stages of one run share. Not a dataclass, so that Prefect does not look inside."""

    def __init__(
        self,
        workspace: Workspace,
        warehouse: Warehouse,
        plan_date: dt.date,
        watchdog: Watchdog,
        flow_run_id: str | None,
        wait_until: float,
        **flags: Any,
    ) -> None:
        self.workspace = workspace
        self.warehouse = warehouse
        self.plan_date = plan_date
        self.settings = workspace.solver_settings(**flags)
        self.feeds = FeedWatch(workspace, wait_until)
        self.progress = PROGRESS.get()
        self.watchdog = watchdog
        self._wait_until = wait_until
        self._solver_watch: SolverWatch | None = None
        watch_stage(watchdog, workspace.config.watchdog, "start")
        self.history = tidy_up(workspace, warehouse)
        self.previous = self.history.in_force(on=plan_date)
        self.contracts = ValidationReport(())
        self._timings: list[tuple[str, dt.datetime, float]] = []

        config = workspace.config
        used = {name: getattr(self.settings, name) for name in type(config.solver).model_fields}
        config = config.model_copy(update={"solver": config.solver.model_copy(update=used)})
        self.pending = PendingRun.begin(
            warehouse,
            plan_date,
            previous_run_id=self.previous and self.previous["run_id"],
            flow_run_id=flow_run_id,
            method=self.settings.method,
            seed=self.settings.seed,
            versions=json.dumps(versions()),
            configuration=config.to_json(),
        )
        self.run_id = self.pending.run_id
        if (started := STARTED_RUNS.get()) is not None:
            started.append(self)

    @property
    def night(self) -> Night:
        return night_of(self.workspace.folder, self.history, self.plan_date, self.run_id)

    @contextmanager
    def timing(self, stage: str, extra_seconds: float = 0) -> Iterator[None]:
        if stage in WAITING_STAGES:
            extra_seconds = self._wait_until - time.time()
        watch_stage(self.watchdog, self.workspace.config.watchdog, stage, max(extra_seconds, 0))
        if self.progress:
            self.progress(stage.replace("_", " ").capitalize(), 0, None)
        started_at, clock = utc_now(), time.perf_counter()
        try:
            with keeping_interruptions():
                yield
        finally:
            self._timings.append((stage, started_at, round(time.perf_counter() - clock, 3)))

    def watch_solver(self) -> Progress:
        """Return the solver's `progress`. Its stages share one limit, from the first on."""
        limits = self.workspace.config.watchdog
        self._solver_watch = self._solver_watch or SolverWatch(
            self.watchdog, limits, self.settings, self.progress
        )
        self._solver_watch.resume()
        return self._solver_watch

    def add_contract_results(self, report: ValidationReport) -> None:
        self.contracts = ValidationReport(self.contracts.results + report.results)
        self.pending.add_table("contract_results", self.contracts.table)

    def commit(self, status: str, **outcome: Any) -> None:
        timings = pl.DataFrame(self._timings, LINEAGE_SCHEMAS["stage_timings"], orient="row")
        self.pending.add_table("stage_timings", timings)
        owe(self.warehouse, self.run_id)
        self.history = self.pending.commit(self.history, status, **outcome)

    def end_with(self, error: BaseException) -> None:
        """Alert, then record the fault: on a full disk, the alert is all that can be done."""
        if self.pending.committed:
            return  # whoever next holds the workspace announces it
        watch_stage(self.watchdog, self.workspace.config.watchdog, "record_failure")
        reason, status = reason_for(error), "failed"
        if isinstance(error, FeedsRejectedError):
            status = "rejected"
            raise_alert(self.workspace, rejected_alert(self.night, self.contracts))
        elif isinstance(error, Exception):
            raise_alert(self.workspace, failed_alert(self.night, reason))
        elif not isinstance(error, KeyboardInterrupt):  # whoever pressed Ctrl-C knows
            raise_alert(self.workspace, crashed_alert(self.night, reason))
        with best_effort("record the run, which the next run will do"):
            self.pending.mark_alerted()
            self.pending.take_back_plan()
            self.commit(status, error=reason)
            announce(self.workspace, self.history)
        if isinstance(error, Exception):
            # A copy that is still owed has had its alert.
            with best_effort("copy earlier runs"):
                if uncopied_runs(self.workspace, self.history):
                    copy_runs(self.workspace, self.history)
