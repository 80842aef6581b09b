"""The process of `pidrp serve`: Prefect's runner, with a keeper beside it."""

import asyncio
import datetime as dt
import hashlib
import logging
import multiprocessing
import re
import signal
import time
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path
from typing import Any
from uuid import UUID

import click
from filelock import FileLock, Timeout
from prefect.runner import Runner
from prefect.schedules import Cron, Schedule
from prefect.settings import PREFECT_API_URL

from pidrp.cli.launcher import launch, show_warnings
from pidrp.config import CONFIG_FILE, Workspace, load_workspace
from pidrp.errors import InputError, writing_to
from pidrp.pipeline.announcing.no_start import report_no_start
from pidrp.pipeline.announcing.notify import best_effort
from pidrp.pipeline.announcing.outcome import reason_for
from pidrp.pipeline.supervision.catch_up import Keeper
from pidrp.warehouse.files import write_atomically
from pidrp.warehouse.layout import WAREHOUSE_FOLDER, Warehouse

RETRY_SECONDS = 10
# A server that restarts is back sooner, and is not worth waking anyone for.
OUTAGE_SECONDS = 300
# A signal to the whole group has reached the run too, and a second one would cut its record short.
SECONDS_BEFORE_TERMINATE, SECONDS_BEFORE_KILL = 3, 30
POLL_SECONDS = 0.1

logger = logging.getLogger(__name__)


class _Runner(Runner):
    async def cancel_all(self) -> None:
        """Let a run die as in a reboot. One that counted as cancelled would not be caught up."""
        await self._idle_within(SECONDS_BEFORE_TERMINATE)
        for process in multiprocessing.active_children():
            process.terminate()
        await self._idle_within(SECONDS_BEFORE_KILL)
        for process in multiprocessing.active_children():
            process.kill()

    async def _idle_within(self, seconds: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while not self.has_slots_available():
                    await asyncio.sleep(POLL_SECONDS)

    def is_idle(self) -> bool:
        return not self.stopping and (not self.started or self.has_slots_available())


def serve(folder: Path, listen_on: tuple[str, int]) -> None:
    """Return after Ctrl-C or SIGTERM."""
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        before = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, before)
        try:
            workspace = load_workspace(folder)
            schedule = _schedule(workspace)
            stack.enter_context(_sole_service(Warehouse(workspace.warehouse)))
            nightly = stack.enter_context(launch("nightly", listen_on=listen_on))
        except Exception as error:
            _alert_daily(folder, f"`pidrp serve` cannot start: {reason_for(error)}")
            raise
        name = _deployment_name(workspace)
        click.echo(
            f"Serving {nightly.name}/{name} at '{schedule.cron}' in {schedule.timezone}; "
            "Ctrl-C stops"
        )
        click.echo(f"Prefect: {re.sub(r'(?<=//).*@|/api/?$', '', PREFECT_API_URL.value())}")
        nightly = nightly.with_options(
            on_running=[show_warnings],
            on_completion=[_print_ending],
            on_failure=[_print_ending],
            on_crashed=[*nightly.on_crashed_hooks, _print_ending],
        )
        _Service(workspace, nightly, name, schedule).run()


class _Service:
    def __init__(self, workspace: Workspace, flow: Any, name: str, schedule: Schedule) -> None:
        self._workspace, self._flow, self._name, self._schedule = workspace, flow, name, schedule
        self._keeper = Keeper(workspace)
        self._last_in_order = time.monotonic()

    def run(self) -> None:
        while True:
            # Paused, the schedule would lose the runs that fall due while this process is away.
            runner = _Runner(self._name, limit=1, pause_on_shutdown=False)
            try:
                asyncio.run(self._poll(runner))
                return
            except Exception as error:
                if runner.stopping:
                    return
                self._complain(error)
            signal.signal(signal.SIGTERM, signal.default_int_handler)
            time.sleep(RETRY_SECONDS)

    async def _poll(self, runner: _Runner) -> None:
        deployment_id = await runner.aadd_flow(
            self._flow,
            self._name,
            schedule=self._schedule,
            parameters={"workspace": str(self._workspace.folder)},
            paused=False,
            # Lifts any limit: its slot outlives a kill, and then blocks every night.
            concurrency_limit=None,
        )
        await self._look(runner, deployment_id)
        keeping = asyncio.create_task(self._keep(runner, deployment_id))
        try:
            await runner.start()
        finally:
            keeping.cancel()

    async def _keep(self, runner: _Runner, deployment_id: UUID) -> None:
        while True:
            await asyncio.sleep(runner.query_seconds)
            await self._look(runner, deployment_id)

    async def _look(self, runner: _Runner, deployment_id: UUID) -> None:
        try:
            await asyncio.to_thread(self._keeper.look, deployment_id, runner.is_idle)
            self._last_in_order = time.monotonic()
        except Exception as error:
            await asyncio.to_thread(self._complain, error)

    def _complain(self, error: Exception) -> None:
        while isinstance(error, ExceptionGroup):
            error = error.exceptions[0]
        # The text of an HTTP error may quote the server's address, with its password.
        why = re.sub(r"(?<=//)\S*@", "", reason_for(error))
        reason = f"`pidrp serve` cannot keep the schedule, and goes on trying: {why}"
        logger.warning("%s", reason)
        if time.monotonic() - self._last_in_order > OUTAGE_SECONDS:
            _alert_daily(self._workspace.folder, reason)


def _schedule(workspace: Workspace) -> Schedule:
    cron = workspace.config.schedule.cron
    try:
        return Cron(cron, timezone=workspace.config.plan.timezone)
    except ValueError:
        raise InputError(
            f'schedule.cron is {cron!r}; expected five fields, as in "0 2 * * *"'
        ) from None


def _sole_service(warehouse: Warehouse) -> AbstractContextManager[object]:
    """Stand by while another `serve` has the workspace, whose runs would be taken for dead."""
    lock = FileLock(warehouse.serve_lock)
    with writing_to(warehouse.folder):
        try:
            return lock.acquire(blocking=False)
        except Timeout:
            click.echo("Another `pidrp serve` has this workspace; waiting until it stops", err=True)
            return lock.acquire(poll_interval=1)


def _alert_daily(folder: Path, reason: str) -> None:
    """A supervisor restarts a service that fails, over and over."""
    note, today = folder / WAREHOUSE_FOLDER / "serve-alerted", str(dt.date.today())
    text = f"{today}\n{reason}"
    with suppress(OSError, ValueError):
        if note.read_text("utf-8") == text:
            return
    report_no_start(folder, None, reason)
    if (folder / CONFIG_FILE).exists():
        with best_effort("note the alert"):
            write_atomically(note, text.encode())


def _deployment_name(workspace: Workspace) -> str:
    """Two workspaces of the same name must not take over each other's deployment."""
    name = re.sub(r"[^\w-]+", "-", workspace.folder.name)
    return f"{name}-{hashlib.sha256(bytes(workspace.folder)).hexdigest()[:6]}"


def _print_ending(flow: Any, flow_run: Any, state: Any) -> None:
    reason = (state.message or "").removeprefix("Flow run encountered an exception: ")
    ending = "published" if state.is_completed() else f"{state.name.lower()}: {reason}"
    click.echo(f"{state.timestamp:%Y-%m-%d %H:%M:%S %Z}  {ending}")
