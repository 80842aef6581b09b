"""Remove old runs, and the files that only they used. Callers hold the warehouse's lock."""

import datetime as dt
import shutil
from itertools import dropwhile
from pathlib import Path

import polars as pl

from pidrp.warehouse.catalog import swap_catalog
from pidrp.warehouse.files import move
from pidrp.warehouse.history import History
from pidrp.warehouse.problem_file import matrices_used
from pidrp.warehouse.tables import read_together


def expired_runs(history: History, keep_days: int) -> list[str]:
    """The runs dated more than `keep_days` before the plan in force, and no longer needed.

    The plan that the plan in force started from is needed, and so is any plan whose batches or
    purchases are still under way, or that delivered an order which could still be open. While no
    plan is in force, nothing expires.
    """
    in_force = history.in_force()
    if in_force is None:
        return []
    today = in_force["plan_date"]
    delivered = history.delivered_orders(dt.date.min, today).filter(pl.col("latest_date") >= today)
    needed = {*history.started_batches(today)["run_id"], *delivered["run_id"]}
    # Without its successors, a plan would seem to have been in force on their days too.
    succession = (run["run_id"] for run, _ in history.plans_in_force(dt.date.min, today))
    needed |= {in_force["previous_run_id"], *dropwhile(lambda run: run not in needed, succession)}
    old = (run["run_id"] for run in history.runs if (today - run["plan_date"]).days > keep_days)
    return [run_id for run_id in old if run_id not in needed]


def remove_runs(history: History, run_ids: list[str]) -> None:
    warehouse = history.warehouse
    kept = History(warehouse, [run for run in history.runs if run["run_id"] not in run_ids])
    if run_ids:
        # The catalog goes first, so that it never names a file that is gone.
        swap_catalog(kept)
    for run_id in run_ids:
        warehouse.report(run_id).unlink(missing_ok=True)
        move(warehouse.runs / run_id, warehouse.trash / run_id)
    shutil.rmtree(warehouse.trash, ignore_errors=True)
    # A dead run that is not yet on record may have been the only one to use a file.
    if not any(warehouse.pending.glob("*")):
        _remove_unused_files(kept)


def _remove_unused_files(kept: History) -> None:
    warehouse = kept.warehouse
    files = (warehouse.table(run["run_id"], "run_inputs") for run in kept.runs)
    inputs = read_together("run_inputs", [file for file in files if file.exists()])
    used = {Path(path).name for path in inputs["snapshot"].drop_nulls().unique()}
    unused = [path for path in warehouse.snapshots.glob("*") if path.name not in used]

    matrices = {path.name for path in warehouse.matrices.glob("*")}
    for run in kept.runs:
        if matrices:  # they seldom change, so most runs need not be opened
            matrices -= matrices_used(warehouse.runs / run["run_id"])
    for path in [*unused, *(warehouse.matrices / name for name in matrices)]:
        path.unlink()
