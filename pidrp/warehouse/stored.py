"""Read one run back, whole."""

import json
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from pidrp.errors import InputError
from pidrp.model.plan import SCHEMAS, Plan, SolveRecord
from pidrp.model.problem import Problem
from pidrp.warehouse import layout
from pidrp.warehouse.forecast_errors import recent_errors
from pidrp.warehouse.history import History, RunRow
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.problem_file import read_problem
from pidrp.warehouse.tables import conformed, empty_table, read_table


@dataclass(frozen=True, kw_only=True, eq=False)
class StoredRun:
    """One run. `run` is its row of `runs`, and `in_force` the row of the plan now in force.

    `plan` and `problem` are None unless the run was published. `problem` is exactly what was
    solved, with `started_batches` among its receipts; `previous` is the plan it started from.
    The tables come without `run_id`, but in `started_batches` it names the run that began each.
    They have this version's columns, which are null where the run's own version lacked them.
    """

    history: History = field(repr=False)
    folder: Path
    run: RunRow
    in_force: RunRow | None
    plan: Plan | None
    problem: Problem | None
    previous: Plan | None
    started_batches: pl.DataFrame
    plan_changes: pl.DataFrame
    contract_results: pl.DataFrame
    run_inputs: pl.DataFrame
    stage_timings: pl.DataFrame

    @property
    def run_id(self) -> str:
        return str(self.run["run_id"])

    @cached_property
    def forecasts(self) -> pl.DataFrame:
        return self.history.table(self.run_id, "forecasts").drop("run_id")

    @cached_property
    def demand_history(self) -> pl.DataFrame:
        return self.history.table(self.run_id, "demand_history").drop("run_id")

    @cached_property
    def forecast_errors(self) -> pl.DataFrame:
        """What the plans of the nights before assumed, against this run's `demand_history`."""
        return recent_errors(self.history, self.run["plan_date"], self.demand_history)

    @cached_property
    def movements(self) -> pl.DataFrame | None:
        """What old stock readings were rolled forward through; None if none was rolled."""
        return self._carried_over(layout.MOVEMENTS_FILE)

    @cached_property
    def delivered_orders(self) -> pl.DataFrame | None:
        """The rows of earlier runs' `order_status` by which lines were taken as delivered."""
        return self._carried_over(layout.DELIVERED_ORDERS_FILE)

    def _carried_over(self, name: str) -> pl.DataFrame | None:
        path = self.folder / name
        return read_table(path) if path.exists() else None


def load_run(warehouse_folder: Path, run_id: str | None = None) -> StoredRun:
    """Load a run; by default the plan in force or, before there is one, the latest run."""
    warehouse = Warehouse(warehouse_folder)
    warehouse.require_runs()
    history = History(warehouse)
    if run_id is None:
        return read_run(history, history.in_force() or history.runs[-1])
    for run in history.runs:
        if run["run_id"] == run_id:
            return read_run(history, run)
    latest = ", ".join(run["run_id"] for run in history.runs[:-4:-1])
    raise InputError(f"there is no run {run_id!r} in {warehouse.folder}; the latest are {latest}")


def read_run(history: History, run: RunRow) -> StoredRun:
    folder = history.warehouse.runs / run["run_id"]
    published = run["status"] == "published"

    def table(name: str) -> pl.DataFrame:
        return history.table(run["run_id"], name).drop("run_id")

    previous = folder / layout.PREVIOUS_FOLDER
    started = empty_table("production")
    if published:
        started = conformed(read_table(folder / layout.STARTED_BATCHES_FILE), started.schema)
    return StoredRun(
        history=history,
        folder=folder,
        run=run,
        in_force=history.in_force(),
        plan=read_published_plan(history.warehouse, run) if published else None,
        problem=read_problem(folder, history.warehouse.matrices),
        previous=read_plan(previous) if previous.exists() else None,
        started_batches=started,
        plan_changes=table("plan_changes"),
        contract_results=table("contract_results"),
        run_inputs=table("run_inputs"),
        stage_timings=table("stage_timings"),
    )


def read_plan(folder: Path) -> Plan:
    tables = Plan.read(folder).tables
    padded: dict[str, Any] = {name: conformed(tables[name], SCHEMAS[name]) for name in tables}
    return Plan(**padded)


def read_published_plan(warehouse: Warehouse, run: RunRow) -> Plan:
    folder = warehouse.runs / run["run_id"]
    search = json.loads((folder / layout.SEARCH_FILE).read_bytes())
    return replace(
        read_plan(folder),
        lower_bound=run["lower_bound"],
        notes=tuple(search["notes"]),
        record=search["record"] and SolveRecord(**search["record"]),
    )
