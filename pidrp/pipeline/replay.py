"""Solve a past run again from its snapshot, and compare."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

import polars as pl

from pidrp.config.schema import Config
from pidrp.errors import InputError, PidrpError
from pidrp.feeds import Snapshot, SnapshotFile, ingest
from pidrp.model.plan import Plan
from pidrp.model.settings import Progress, SolverSettings
from pidrp.pipeline.inputs.demand import forecast_demand
from pidrp.pipeline.inputs.solve_request import Carryover, build_request
from pidrp.pipeline.versions import changed_versions, other_maker
from pidrp.solver import allocate, route
from pidrp.warehouse import StoredRun
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.tables import read_table


def replay(stored: StoredRun, progress: Progress | None = None) -> str:
    """Return words for a run that was reproduced, or raise an error that says what differs."""
    if stored.plan is None or stored.plan.record is None:
        raise InputError(f"run {stored.run_id} has the status {stored.run['status']}, and no plan")
    snapshot = _verified_snapshot(stored.history.warehouse, stored)
    then = json.loads(stored.run["versions"])
    maker = other_maker(then)
    # The exact method needs no trace to find its optimum again, and another version's may not fit.
    trace = None if maker and stored.run["method"] == "exact" else stored.plan.record.trace
    try:
        plan, tables = _solve_again(stored, snapshot, trace, progress)
    except Exception as error:
        if not maker:
            raise
        # Another version's trace or settings may mean nothing here, in any number of ways.
        raise _not_reproduced(stored, f"cannot be repeated by this version ({error})") from None

    cost = f"{plan.total_cost:,.2f}"
    if differing := [name for name, table in tables.items() if _differs(stored, name, table)]:
        costs = f"cost {cost} against {stored.run['total_cost']:,.2f}"
        raise _not_reproduced(stored, f"differs in {', '.join(differing)}: {costs}")
    verdict = f"Run {stored.run_id} was reproduced: every table is identical, at a cost of {cost}"
    return (
        f"{verdict}\n{maker} Only the columns that it stored were compared." if maker else verdict
    )


def _solve_again(
    stored: StoredRun, snapshot: Snapshot, trace: str | None, progress: Progress | None
) -> tuple[Plan, dict[str, pl.DataFrame]]:
    """Use nothing of today's workspace: neither its feeds nor its configuration."""
    run = stored.run
    config = Config.from_json(run["configuration"])
    carryover = Carryover(
        stored.previous, stored.started_batches, stored.movements, stored.delivered_orders
    )
    with ingest(snapshot, stored.history.warehouse.snapshots, config) as staged:
        forecast = forecast_demand(staged, run["plan_date"])
        request = build_request(staged, run["plan_date"], carryover, forecast)
    settings = SolverSettings(**config.solver.model_dump(), trace=trace)
    settings = replace(settings, seed=run["seed"], workers=run["workers"])
    plan = route(allocate(request.problem, settings, request.replanning, progress), progress)
    return plan, plan.tables | ({} if forecast.rows is None else {"forecasts": forecast.rows})


def _differs(stored: StoredRun, name: str, table: pl.DataFrame) -> bool:
    """Compare the columns that both versions have."""
    path = stored.history.warehouse.table(stored.run_id, name)
    if not path.exists():
        return not other_maker(json.loads(stored.run["versions"]))
    original = read_table(path)
    shared = [column for column in table.columns if column in original]
    return not table.select(shared).equals(original.select(shared))


def _not_reproduced(stored: StoredRun, finding: str) -> PidrpError:
    then = json.loads(stored.run["versions"])
    lines = [f"the replay of run {stored.run_id} {finding}"]
    if maker := other_maker(then):
        lines.append(f"{maker} To reproduce it, install the one that made it.")
    lines += [f"  {name}: then {old}, now {new}" for name, old, new in changed_versions(then)]
    return PidrpError("\n".join(lines))


def _verified_snapshot(warehouse: Warehouse, stored: StoredRun) -> Snapshot:
    files = []
    for row in stored.run_inputs.iter_rows(named=True):
        copy = warehouse.folder / row["snapshot"]
        if not copy.is_file() or _sha256(copy) != row["sha256"]:
            raise InputError(f"the snapshot of {row['path']} is missing or was changed: {copy}")
        known = {name: row[name] for name in ("feed", "path", "sha256")}
        files.append(SnapshotFile(**known, stored_as=copy.name))
    return tuple(files)


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
