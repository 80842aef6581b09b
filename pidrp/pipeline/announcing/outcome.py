"""How a night ended, in the terms of its alert. This loads without Prefect."""

import datetime as dt
from pathlib import Path

import duckdb

from pidrp.alerts import Night, PlanInForce
from pidrp.errors import PidrpError
from pidrp.warehouse.history import History

DISK_ERRORS = (OSError, duckdb.IOException, duckdb.TransactionException, duckdb.FatalException)


def night_of(folder: Path, history: History, plan_date: dt.date, run_id: str | None) -> Night:
    plan = history.in_force()
    return Night(
        workspace=folder.name,
        plan_date=plan_date,
        run_id=run_id,
        in_force=PlanInForce(run_id=plan["run_id"], plan_date=plan["plan_date"]) if plan else None,
    )


def reason_for(error: BaseException) -> str:
    if isinstance(error, PidrpError):
        return str(error)
    if isinstance(error, DISK_ERRORS):
        return f"a file could not be written or read: {error}"
    if isinstance(error, KeyboardInterrupt):
        return "interrupted by Ctrl-C"
    if not isinstance(error, Exception):
        return "stopped by a signal, or cancelled in Prefect"
    return f"{type(error).__name__}: {error}"
