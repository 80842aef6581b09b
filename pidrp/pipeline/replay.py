"""Solve a past run again from its snapshot, and compare."""

import hashlib
import json
from dataclasses import dataclass, replace
from pathlib import Path

from pidrp.config.schema import Config
from pidrp.errors import InputError
from pidrp.feeds import Snapshot, SnapshotFile, ingest
from pidrp.model.plan import Plan
from pidrp.model.settings import Progress, SolverSettings
from pidrp.pipeline.solve_request import build_request
from pidrp.pipeline.versions import versions
from pidrp.solver import allocate, route
from pidrp.warehouse import StoredRun
from pidrp.warehouse.layout import Warehouse


@dataclass(frozen=True)
class Replay:
    """`changed_versions` holds, for whatever differs, the version then and the version now."""

    plan: Plan
    differing_tables: list[str]
    changed_versions: dict[str, tuple[str | None, str | None]]


def replay(warehouse: Warehouse, stored: StoredRun, progress: Progress | None = None) -> Replay:
    """Use nothing of today's workspace: neither its feeds nor its configuration."""
    run, original = stored.run, stored.plan
    if original is None or original.record is None:
        raise InputError(f"run {stored.run_id} has the status {run['status']}, and no plan")
    config = Config.from_json(run["configuration"])
    with ingest(_verified_snapshot(warehouse, stored), warehouse.snapshots, config) as staged:
        request = build_request(staged, run["plan_date"], stored.previous, stored.started_batches)
    settings = SolverSettings(**config.solver.model_dump(), trace=original.record.trace)
    settings = replace(settings, seed=run["seed"], workers=run["workers"])
    plan = route(allocate(request.problem, settings, request.replanning, progress), progress)

    then, now = json.loads(run["versions"]), versions()
    return Replay(
        plan,
        [name for name, table in plan.tables.items() if not table.equals(original.tables[name])],
        {name: (then.get(name), now[name]) for name in now if then.get(name) != now[name]},
    )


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
