"""Where a warehouse keeps what, and which version of the stored format it has."""

import json
import os
from pathlib import Path
from typing import Any

from pidrp.errors import InputError
from pidrp.warehouse.files import write_atomically

FORMAT_VERSION = 1
WAREHOUSE_FOLDER = "warehouse"
CATALOG_NAME = "plans.duckdb"
# DuckDB would otherwise download any extension that a statement names.
OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False}
# What a published run keeps beside its tables, so that it needs no other run to be replayed.
PREVIOUS_FOLDER = "previous"
STARTED_BATCHES_FILE = "started_batches.parquet"
MOVEMENTS_FILE = "carried_over/movements.parquet"
DELIVERED_ORDERS_FILE = "carried_over/delivered_orders.parquet"
SEARCH_FILE = "search.json"


class Warehouse:
    """The paths of one warehouse. Opening one that a later pidrp wrote is refused."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.catalog = self.folder / CATALOG_NAME
        self.catalogs = self.folder / "catalogs"
        self.column_index = self.folder / "columns.json"
        self.runs = self.folder / "runs"
        self.pending = self.folder / "pending"
        self.snapshots = self.folder / "snapshots"
        self.matrices = self.folder / "matrices"
        self.reports = self.folder / "reports"
        self.trash = self.folder / "trash"
        self.lineage_events = self.folder / "openlineage.jsonl"
        self.owed = self.folder / "owed"
        self.nights_accounted = self.folder / "nights-accounted"
        self.lock = self.folder / "lock"
        self.serve_lock = self.folder / "serve-lock"
        self._format = self.folder / "format.json"
        self._refuse_newer_format()

    def create(self) -> None:
        if not self._format.exists():
            write_atomically(self._format, json.dumps({"version": FORMAT_VERSION}).encode() + b"\n")

    def table(self, run_id: str, name: str) -> Path:
        return self.runs / run_id / f"{name}.parquet"

    def report(self, run_id: str) -> Path:
        return self.reports / f"{run_id}.html"

    def ticket(self, run_id: str) -> Path:
        """Exists from a run's start until the very rename that shows the run to readers."""
        return self.pending / run_id / "ticket"

    def run_ids(self) -> list[str]:
        """The runs that are on record, whatever their status."""
        folders = sorted(path.name for path in self.runs.glob("[!.]*") if path.is_dir())
        return [run_id for run_id in folders if not os.path.lexists(self.ticket(run_id))]

    def require_runs(self) -> None:
        if not self.run_ids():
            raise InputError(f"{self.folder} holds no runs yet; `pidrp run` makes the first")

    def _refuse_newer_format(self) -> None:
        try:
            version = int(json.loads(self._format.read_bytes())["version"])
        except FileNotFoundError:
            return
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise InputError(f"cannot read the format version in {self._format}: {error}") from None
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.folder} has format version {version}, and this pidrp reads up to version "
                f"{FORMAT_VERSION}; upgrade pidrp"
            )
