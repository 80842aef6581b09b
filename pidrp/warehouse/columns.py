"""Which tables and columns each stored run has. Runs of different versions of pidrp differ.

Opening a year's files takes seconds, so the answers are remembered in one file. That file is only
a cache: a run whose files have changed, or which it lacks, is read again.
"""

import json
import os
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import polars as pl

from pidrp.warehouse.files import write_atomically
from pidrp.warehouse.layout import STARTED_BATCHES_FILE, Warehouse
from pidrp.warehouse.tables import describe_columns, reading


class ColumnIndex:
    """`files` holds the columns and the path of each table's files, in the order of `run_ids`."""

    def __init__(self, warehouse: Warehouse, run_ids: Iterable[str]) -> None:
        self._path = warehouse.column_index
        self._layouts: list[dict[str, str]] = []
        self._runs: dict[str, tuple[int, int]] = {}
        self.files: dict[str, list[tuple[str, str]]] = defaultdict(list)
        remembered = self._load()
        for run_id in run_ids:
            folder = warehouse.runs / run_id
            files = _table_files(folder)
            stamp = sum(file.stat().st_mtime_ns + file.stat().st_size for file in files.values())
            known_stamp, layout = remembered.get(run_id, (None, {}))
            if known_stamp != stamp or layout.keys() != files.keys():
                layout = {table: _columns_of(Path(file)) for table, file in files.items()}
            if layout not in self._layouts:
                self._layouts.append(layout)
            self._runs[run_id] = stamp, self._layouts.index(layout)
            for table, columns in layout.items():
                self.files[table].append((columns, files[table].path))

    def save(self) -> None:
        content = {"layouts": self._layouts, "runs": self._runs}
        write_atomically(self._path, json.dumps(content).encode())

    def _load(self) -> dict[str, tuple[int | None, dict[str, str]]]:
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            content = json.loads(self._path.read_bytes())
            layouts = [dict(layout) for layout in content["layouts"]]
            return {run: (stamp, layouts[n]) for run, (stamp, n) in content["runs"].items()}
        return {}


def _table_files(folder: Path) -> dict[str, os.DirEntry[str]]:
    with os.scandir(folder) as entries:
        return {
            entry.name.removesuffix(".parquet"): entry
            for entry in entries
            if entry.name.endswith(".parquet")
            and not entry.name.startswith(".")
            and entry.name != STARTED_BATCHES_FILE
        }


def _columns_of(path: Path) -> str:
    with reading(path), path.open("rb") as file:
        return describe_columns(pl.read_parquet_schema(file))
