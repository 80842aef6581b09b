"""The tables of a run, beyond those of the plan itself. Each is stored with `run_id` in front."""

import datetime as dt
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import polars as pl

from pidrp.errors import InputError
from pidrp.model.plan import SCHEMAS, changes
from pidrp.warehouse.files import write_atomically

_TEXT, _WHOLE, _NUMBER = pl.String, pl.Int64, pl.Float64
# In UTC but without a zone, which DuckDB's Python client can only fetch with pytz installed.
_TIME = pl.Datetime("us")

LINEAGE_SCHEMAS: dict[str, dict[str, Any]] = {
    "runs": {
        "run_number": _WHOLE,
        "plan_date": pl.Date,
        "status": _TEXT,
        "started_at": _TIME,
        "finished_at": _TIME,
        "total_cost": _NUMBER,
        "lower_bound": _NUMBER,
        "previous_run_id": _TEXT,
        "flow_run_id": _TEXT,
        "method": _TEXT,
        "seed": _WHOLE,
        "workers": _WHOLE,
        "iterations": _WHOLE,
        "error": _TEXT,
        "versions": _TEXT,
        "configuration": _TEXT,
    },
    "run_inputs": {
        "feed": _TEXT,
        "path": _TEXT,
        "sha256": _TEXT,
        "rows": _WHOLE,
        "snapshot": _TEXT,
    },
    "contract_results": dict.fromkeys(["feed", "rule", "severity"], _TEXT)
    | {"passed": pl.Boolean, "fault_count": _WHOLE, "sample": _TEXT},
    "stage_timings": {"stage": _TEXT, "started_at": _TIME, "seconds": _NUMBER},
}
_STOCK_RULES = dict.fromkeys(
    ["storage_capacity", "safety_stock", "holding_cost", "shortage_cost"], _NUMBER
)
SITE_DETAILS = "address", "phone", "note"
_DEMAND = {"site_id": _TEXT, "product": _TEXT, "date": pl.Date, "quantity": _NUMBER}
PLAN_SCHEMAS: dict[str, dict[str, Any]] = SCHEMAS | {
    "plan_changes": changes.SCHEMA,
    "sites": dict.fromkeys(["site_id", "name", "kind"], _TEXT)
    | dict.fromkeys(["latitude", "longitude", "x", "y"], _NUMBER)
    | _STOCK_RULES
    | {"minutes_per_unit": _NUMBER}
    | dict.fromkeys(SITE_DETAILS, _TEXT),
    "fleet": {"period": pl.Int32, "date": pl.Date, "vehicle_type": _TEXT}
    | {"count": _WHOLE, "capacity": _NUMBER, "peak_cost": _NUMBER, "paid_minutes": _NUMBER},
    "products": {
        "product": _TEXT,
        "name": _TEXT,
        "size": _NUMBER,
        "weight": _NUMBER,
        "made": pl.Boolean,
    }
    | dict.fromkeys(["setup_cost", "unit_cost", "line_use", "setup_use"], _NUMBER)
    | {"unit": _TEXT, "purchase_lead_days": _WHOLE},
    "site_products": {"site_id": _TEXT, "product": _TEXT} | _STOCK_RULES,
    "forecasts": _DEMAND | {"std": _NUMBER, "source": _TEXT},
    "demand_history": _DEMAND,
}
ALL_SCHEMAS = LINEAGE_SCHEMAS | PLAN_SCHEMAS


def utc_now() -> dt.datetime:
    return dt.datetime.now(dt.UTC).replace(tzinfo=None)


def empty_table(name: str) -> pl.DataFrame:
    return pl.DataFrame(schema={"run_id": _TEXT} | ALL_SCHEMAS[name])


def write_table(path: Path, table: pl.DataFrame) -> None:
    buffer = io.BytesIO()
    table.write_parquet(buffer)
    write_atomically(path, buffer.getvalue())


def read_table(path: Path) -> pl.DataFrame:
    with reading(path):
        return pl.read_parquet(path.read_bytes())


def read_together(name: str, paths: Sequence[Path]) -> pl.DataFrame:
    """The table `name` of many runs, with every column that any of them has."""
    try:
        tables = [pl.read_parquet([path.read_bytes() for path in paths])] if paths else []
    except (OSError, pl.exceptions.PolarsError):
        # One by one is slower, but names a damaged file, and lets the columns differ.
        tables = [read_table(path) for path in paths]
    return pl.concat([empty_table(name), *tables], how="diagonal_relaxed")


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, pl.exceptions.PolarsError) as error:
        raise InputError(
            f"cannot read {path}: {error}. Restore it from a backup, or move that run's folder "
            "out of the warehouse and run `pidrp rebuild`"
        ) from None


def conformed(table: pl.DataFrame, schema: Mapping[str, Any]) -> pl.DataFrame:
    """Give a table of any version this version's columns; those that it lacks are null."""
    lacking = {name: pl.lit(None, kind) for name, kind in schema.items() if name not in table}
    return table.with_columns(**lacking).select(*schema)


def describe_columns(schema: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} {kind}" for name, kind in schema.items())
