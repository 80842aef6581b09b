"""The demo: a generated network that uses most of the planning rules."""

import datetime as dt
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from pidrp.config import Workspace
from pidrp.errors import InputError
from pidrp.samples.network import USUAL_STORES
from pidrp.samples.plain import write_plain_demo


def demo_today() -> dt.date:
    return dt.datetime.now(ZoneInfo("Europe/London")).date()


def write_demo(
    folder: Path, first_date: dt.date | None = None, customers: int = USUAL_STORES
) -> Workspace:
    """Write the demo into a new or empty folder, with its stock read on `first_date`."""
    if folder.is_dir() and any(folder.iterdir()):
        raise InputError(f"{folder} is not empty; choose another folder")
    return write_plain_demo(folder, first_date or demo_today(), customers)


def advance_stock(folder: Path, inventory: pl.DataFrame, date: dt.date) -> None:
    """Add the stock readings for `date` to the demo, as if a plan's `inventory` had come true."""
    path = folder / "feeds" / "inventory.csv"
    earlier = pl.read_csv(path.read_bytes(), infer_schema=False).filter(pl.col("date") != str(date))
    on_hand = pl.col("opening").cast(pl.String).str.strip_suffix(".0")
    readings = inventory.filter(date=date).select(
        "site_id", date=pl.lit(str(date)), on_hand=on_hand
    )
    path.write_text(pl.concat([earlier, readings]).write_csv(), encoding="utf-8")
