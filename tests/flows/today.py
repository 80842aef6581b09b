"""Workspaces whose night is today's, for the tests that follow the real clock."""

import datetime as dt
import re
from contextlib import suppress
from zoneinfo import ZoneInfo

import polars as pl
import psutil

# Where it is about noon, so that no test meets midnight.
ZONE = f"Etc/GMT{dt.datetime.now(dt.UTC).hour - 12:+}"


def now():
    return dt.datetime.now(ZoneInfo(ZONE))


def move_feeds_to_today(depot):
    today = now().date()

    def shifted(match):
        return str(today + dt.timedelta(days=int(match[1]) - 8))

    for feed in depot.folder.glob("feeds/*.csv"):
        feed.write_text(re.sub(r"2027-03-(\d\d)", shifted, feed.read_text()))
    depot.edit("pidrp.toml", '"UTC"', f'"{ZONE}"')
    return today


def is_waiting(depot):
    """Whether a run has found a feed missing."""
    with suppress(FileNotFoundError):
        files = depot.warehouse.glob("pending/*/files/run_inputs.parquet")
        return any(pl.read_parquet(file.read_bytes())["sha256"].has_nulls() for file in files)


def holder_of_lock(parent, depot):
    lock = str(depot.warehouse / "lock")
    for child in psutil.Process(parent.pid).children(recursive=True):
        with suppress(psutil.Error):
            if any(file.path == lock for file in child.open_files()):
                return child
    return None
