"""What a run still owes once it is on record, kept on disk so that a kill cannot lose it."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from pidrp.alerts import copy_failed_alert, plan_alert
from pidrp.config import Workspace
from pidrp.pipeline.announcing.copying import copy_runs
from pidrp.pipeline.announcing.lineage import emit_end
from pidrp.pipeline.announcing.notify import best_effort, raise_alert
from pidrp.pipeline.announcing.outcome import night_of
from pidrp.report.page import write_report
from pidrp.warehouse.files import sync
from pidrp.warehouse.history import History, RunRow
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.stored import read_published_plan, read_run

# A step that kills its process, as a lack of memory may, must not take every later night with it.
MOST_TRIES = 3


def _copy(workspace: Workspace, history: History, run: RunRow) -> None:
    target = workspace.config.publish
    if target and run["status"] == "published" and (reason := copy_runs(workspace, history)):
        night = night_of(workspace.folder, history, run["plan_date"], run["run_id"])
        raise_alert(workspace, copy_failed_alert(night, str(target.url), reason))


def _alert(workspace: Workspace, history: History, run: RunRow) -> None:
    """A run without a plan has alerted before it went on record."""
    if run["status"] == "published":
        night = night_of(workspace.folder, history, run["plan_date"], run["run_id"])
        if alert := plan_alert(night, read_published_plan(history.warehouse, run)):
            raise_alert(workspace, alert)


def _report(workspace: Workspace, history: History, run: RunRow) -> None:
    history.warehouse.reports.mkdir(exist_ok=True)
    write_report(read_run(history, run), history.warehouse.report(run["run_id"]))


# In order, since the lineage event names the copy.
STEPS: dict[str, tuple[str, Callable[[Workspace, History, RunRow], None]]] = {
    "copy": ("copy the plan", _copy),
    "alert": ("send the plan's alert", _alert),
    "lineage": ("emit the lineage event", emit_end),
    "report": ("write the report", _report),
}
AFTER_COPY = tuple(step for step in STEPS if step != "copy")


def owe(warehouse: Warehouse, run_id: str) -> None:
    """Note every step as owed. Call this before the run goes on record."""
    warehouse.owed.mkdir(exist_ok=True)
    for step in STEPS:
        _marker(warehouse, run_id, step).touch()
    sync(warehouse.owed)


def announce(workspace: Workspace, history: History, steps: Iterable[str] = STEPS) -> None:
    """Take those of `steps` that any run in `history` still owes. Needs the lock."""
    markers = {path.name for path in history.warehouse.owed.glob("*")}
    for run in history.runs:
        for step in steps:
            if (marker := _marker(history.warehouse, run["run_id"], step)).name in markers:
                action, take = STEPS[step]
                with best_effort(action):
                    _count_try(marker)
                    take(workspace, history, run)
                marker.unlink()


def _count_try(marker: Path) -> None:
    """The marker holds a byte for each try."""
    if marker.stat().st_size >= MOST_TRIES:
        raise RuntimeError(f"the process ended each of the {MOST_TRIES} times that it tried")
    with suppress(OSError), marker.open("ab") as file:
        file.write(b".")


def _marker(warehouse: Warehouse, run_id: str, step: str) -> Path:
    return warehouse.owed / f"{run_id}.{step}"
