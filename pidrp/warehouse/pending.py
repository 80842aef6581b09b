"""A run on its way into the warehouse. Readers see all of it or none of it.

A run collects its files in `pending/<run_id>/`. To commit, it moves them to `runs/<run_id>/` and
renames its ticket over the catalog. Whatever the moment of a crash, a run that still has its ticket
was never seen, and a run without one is complete. Callers hold the warehouse's lock.
"""

import datetime as dt
import json
import os
import secrets
import shutil
from dataclasses import asdict
from typing import Any, Self

import polars as pl

from pidrp.model.plan import Plan
from pidrp.model.problem import Problem
from pidrp.warehouse import layout
from pidrp.warehouse.catalog import swap_catalog
from pidrp.warehouse.files import move, sync, write_atomically
from pidrp.warehouse.history import History, RunRow
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.problem_file import write_problem
from pidrp.warehouse.tables import LINEAGE_SCHEMAS, read_table, utc_now, write_table


class PendingRun:
    def __init__(self, warehouse: Warehouse, run_id: str) -> None:
        self.warehouse = warehouse
        self.run_id = run_id
        self._folder = warehouse.pending / run_id
        self._files = self._folder / "files"
        self._ticket = warehouse.ticket(run_id)
        self._start = self._folder / "start.parquet"
        self._alerted = self._folder / "start.alerted.parquet"

    @classmethod
    def begin(cls, warehouse: Warehouse, plan_date: dt.date, **known: Any) -> Self:
        """Start a run. `known` are the columns of `runs` that are known before any work."""
        warehouse.create()
        run = cls(warehouse, f"{plan_date}-{secrets.token_hex(3)}")
        row = {"run_id": run.run_id, "plan_date": plan_date, "started_at": utc_now(), **known}
        write_atomically(run._ticket, b"")
        write_table(run._start, _runs_table(row))
        sync(run._folder)
        sync(warehouse.pending)
        return run

    @classmethod
    def left_behind(cls, warehouse: Warehouse) -> list[Self]:
        """Find the runs that died unrecorded, and clear away what other dead runs left."""
        dead = []
        for folder in sorted(warehouse.pending.glob("[!.]*")):
            run = cls(warehouse, folder.name)
            if run.committed or not (run._start.exists() or run.alerted):
                shutil.rmtree(folder)
            else:
                dead.append(run)
        return dead

    @property
    def committed(self) -> bool:
        return not os.path.lexists(self._ticket)

    @property
    def alerted(self) -> bool:
        return self._alerted.exists()

    def mark_alerted(self) -> None:
        """Spare people a second alert from the run that tidies up. A rename needs no disk space."""
        if self._start.exists():
            self._start.rename(self._alerted)

    def start_row(self) -> RunRow:
        return read_table(self._alerted if self.alerted else self._start).row(0, named=True)

    def add_table(self, name: str, table: pl.DataFrame) -> None:
        stamped = table.with_columns(run_id=pl.lit(self.run_id)).select("run_id", *table.columns)
        write_table(self._files / f"{name}.parquet", stamped)

    def add_file(self, name: str, content: str) -> None:
        write_atomically(self._files / name, content.encode())

    def add_search(
        self, problem: Problem, plan: Plan, previous: Plan | None, started_batches: pl.DataFrame
    ) -> None:
        """Keep what the solver was given, and how its search went."""
        write_problem(problem, self._files, self.warehouse.matrices)
        write_table(self._files / layout.STARTED_BATCHES_FILE, started_batches)
        for name, table in previous.tables.items() if previous else ():
            write_table(self._files / layout.PREVIOUS_FOLDER / f"{name}.parquet", table)
        search = {"notes": plan.notes, "record": plan.record and asdict(plan.record)}
        self.add_file(layout.SEARCH_FILE, json.dumps(search))

    def add_movements(self, movements: pl.DataFrame) -> None:
        """Keep what old stock readings were rolled forward through."""
        write_table(self._files / layout.MOVEMENTS_FILE, movements)

    def add_delivered_orders(self, delivered: pl.DataFrame) -> None:
        write_table(self._files / layout.DELIVERED_ORDERS_FILE, delivered)

    def take_back_plan(self) -> None:
        """Undo a commit that did not finish, and keep only the record of what went in."""
        if (target := self.warehouse.runs / self.run_id).exists():
            move(target, self._files)
        for path in self._files.glob("*"):
            if path.is_dir():
                shutil.rmtree(path)
            elif path.stem not in LINEAGE_SCHEMAS:
                path.unlink()

    def commit(self, history: History, status: str, **outcome: Any) -> History:
        """Put the run on record after those in `history`, and return the longer history."""
        number = max((run["run_number"] for run in history.runs), default=0) + 1
        ending = {"run_number": number, "status": status, "finished_at": utc_now(), **outcome}
        row = self.start_row() | ending
        write_table(self._files / "runs.parquet", _runs_table(row))
        sync(self._files)
        move(self._files, self.warehouse.runs / self.run_id)
        history = History(self.warehouse, [*history.runs, row])
        swap_catalog(history, self._ticket)
        shutil.rmtree(self._folder, ignore_errors=True)
        return history


def _runs_table(row: RunRow) -> pl.DataFrame:
    return pl.DataFrame([row], schema={"run_id": pl.String} | LINEAGE_SCHEMAS["runs"])
