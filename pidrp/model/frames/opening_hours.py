"""When each site is open: its closed days, and its time window on each day."""

import datetime as dt
import math

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.model.frames.table import Horizon, Table
from pidrp.model.spellings import parse_time, parse_weekdays


def read_closures(sites: Table, closures: Table, site_ids: list[str], horizon: Horizon) -> Bools:
    closed = _on_weekdays(sites, "closed_weekdays", horizon)
    closures = closures.within(*horizon)
    closed[closures.positions("site_id", site_ids), closures.days_from(horizon.start)] = True
    return closed


def read_windows(
    sites: Table, windows: Table, site_ids: list[str], horizon: Horizon
) -> dict[str, Floats]:
    """A window for a date wins over one for a weekday, and that over the site's own."""
    grid = np.repeat(_spans(sites)[:, None], horizon.n_days, axis=1)

    def overlay(table: Table, rows: Ints, days: Ints) -> None:
        places = np.column_stack([table.positions("site_id", site_ids)[rows], days])
        distinct, counts = np.unique(places, axis=0, return_counts=True)
        for site, day in distinct[counts > 1].tolist():
            date = horizon.start + dt.timedelta(days=day)
            raise InputError(f"windows has two windows for site {site_ids[site]!r} on {date}")
        grid[tuple(places.T)] = _spans(table)[rows]

    if not windows.frame.is_empty():
        has_date = pl.Series(windows.parsed("date", lambda _: True, False))
        weekly, dated = windows.where(~has_date), windows.where(has_date).within(*horizon)
        if not all(weekly.parsed("weekday", lambda _: True, False)):
            raise InputError("windows has a row with neither a weekday nor a date")
        overlay(weekly, *np.nonzero(_on_weekdays(weekly, "weekday", horizon)))
        overlay(dated, np.arange(dated.frame.height), dated.days_from(horizon.start))
    return {"window_start": grid[..., 0], "window_end": grid[..., 1]}


def _spans(table: Table) -> Floats:
    starts = table.parsed("window_start", parse_time, 0.0)
    return np.column_stack([starts, table.parsed("window_end", parse_time, math.inf)])


def _on_weekdays(table: Table, column: str, horizon: Horizon) -> Bools:
    """By row and day, whether the row names that day's weekday."""
    weekdays: list[set[int]] = table.parsed(column, parse_weekdays, set())
    named = [[day in days for day in range(7)] for days in weekdays]
    return np.array(named, dtype=bool).reshape(-1, 7)[:, horizon.weekdays].copy()
