"""Copy published runs to the place that `[publish]` names.

Object storage cannot show several files at once. So a run's manifest is written after its tables,
and `current.json` after that: whoever starts from either finds only whole runs.
"""

import hashlib
import json
from contextlib import suppress
from functools import partial
from typing import Any

from pidrp.config import Workspace
from pidrp.config.address import Url
from pidrp.errors import PidrpError
from pidrp.remote.storage import Storage
from pidrp.remote.urls import local_path, resolve
from pidrp.warehouse.files import write_atomically
from pidrp.warehouse.history import History, RunRow
from pidrp.warehouse.tables import ALL_SCHEMAS

MANIFEST = "manifest.json"
CURRENT = "current.json"
# In the warehouse, so that runs which the bucket's own rules have expired are not sent again.
LEDGER = "copied.json"


def uncopied_runs(workspace: Workspace, history: History) -> list[str]:
    """The runs that were published under `[publish]`, and have not reached it."""
    if workspace.config.publish is None:
        return []
    copied = copied_runs(history)
    return [
        run["run_id"]
        for run in history.runs
        if run["status"] == "published"
        and run["run_id"] not in copied
        and "publish" in json.loads(run["configuration"])
    ]


def copy_runs(workspace: Workspace, history: History) -> str | None:
    """Copy the plan in force, then every run still owed; return why not. Needs the lock."""
    in_force = history.in_force()
    if workspace.config.publish and in_force:
        try:
            _copy_all(workspace, history, in_force)
        except (PidrpError, OSError) as error:
            return str(error)
    return None


def _copy_all(workspace: Workspace, history: History, in_force: RunRow) -> None:
    storage = target(workspace)
    storage.retrying(partial(_copy_in_force, storage, history, in_force))
    _note_copied(history, in_force["run_id"])
    owed = set(uncopied_runs(workspace, history))
    for run in reversed(history.runs):
        if run["run_id"] in owed:
            storage.retrying(partial(_copy, storage, history, run))
            _note_copied(history, run["run_id"])


def copied_runs(history: History) -> set[str]:
    """Without a readable ledger, runs are just copied again."""
    with suppress(OSError, ValueError, TypeError):
        return set(json.loads((history.warehouse.folder / LEDGER).read_bytes()))
    return set()


def target(workspace: Workspace) -> Storage:
    """Asks no server yet, but raises for a missing driver or environment variable."""
    assert workspace.config.publish
    address = workspace.config.publish.url
    url = resolve(address) or Url.of_folder(workspace.folder / local_path(address))
    return Storage(url, workspace.config.remote)


def _table_files(history: History, run_id: str) -> dict[str, str]:
    """The path of each of a run's tables: the same below the warehouse and below the target."""
    paths = {table: f"runs/{run_id}/{table}.parquet" for table in ALL_SCHEMAS}
    return {t: path for t, path in paths.items() if (history.warehouse.folder / path).exists()}


def _copy_in_force(storage: Storage, history: History, run: RunRow) -> None:
    storage.write(CURRENT, _copy(storage, history, run))


def _copy(storage: Storage, history: History, run: RunRow) -> bytes:
    """Return the run's manifest. A run never changes, so one that is there is left alone."""
    manifest_path = f"runs/{run['run_id']}/{MANIFEST}"
    is_there = storage.exists(manifest_path)
    tables: dict[str, Any] = {}
    for table, path in _table_files(history, run["run_id"]).items():
        content = (history.warehouse.folder / path).read_bytes()
        tables[table] = {"path": path, "sha256": hashlib.sha256(content).hexdigest()}
        if not is_there:
            storage.write(path, content)
    facts = {name: run[name] for name in ("run_id", "run_number", "plan_date", "total_cost")}
    manifest = json.dumps(facts | {"tables": tables}, indent=2, default=str).encode()
    if not is_there:
        storage.write(manifest_path, manifest)
    return manifest


def _note_copied(history: History, run_id: str) -> None:
    copied = (copied_runs(history) | {run_id}) & {run["run_id"] for run in history.runs}
    write_atomically(history.warehouse.folder / LEDGER, json.dumps(sorted(copied)).encode())
