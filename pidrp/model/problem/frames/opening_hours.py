"""When each site is open: its closed days, and its time window on each day."""

import datetime as dt
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.model.problem.clock import MINUTES_PER_DAY
from pidrp.model.problem.frames.table import Horizon, Table
from pidrp.model.problem.spellings import parse_time, parse_weekdays, parse_yes_no


def read_opening_hours(
    tables: Mapping[str, Table], site_ids: list[str], horizon: Horizon
) -> dict[str, Any]:
    sites, windows, closures = tables["sites"], tables["windows"], tables["closures"]
    spans = _read_windows(sites, windows, site_ids, horizon)
    outer = spans[:, [0, -1]]
    eve, morrow = (Horizon(horizon.start + dt.timedelta(d), 1) for d in (-1, horizon.n_days))
    # A faulty row outside the horizon refuses nothing.
    with suppress(InputError):
        outer[:, :1] = _read_windows(sites, windows, site_ids, eve)
    with suppress(InputError):
        outer[:, 1:] = _read_windows(sites, windows, site_ids, morrow)
    with suppress(InputError):
        outer[_read_closures(sites, closures, site_ids, morrow)[:, 0], 1] = math.nan
    return {
        "window_start": spans[..., 0],
        "window_end": spans[..., 1],
        "outer_windows": outer,
        "closed": _read_closures(sites, closures, site_ids, horizon),
    }


def without_trade(closures: Table) -> Table:
    """The closures on which the site sells nothing. A `trading` that is no yes or no is blank."""

    def stops(cell: Any) -> bool:
        with suppress(InputError):
            return not parse_yes_no(cell)
        return False

    return closures.where(pl.Series(closures.parsed("trading", stops, False), dtype=pl.Boolean))


def _read_closures(sites: Table, closures: Table, site_ids: list[str], horizon: Horizon) -> Bools:
    closed = _on_weekdays(sites, "closed_weekdays", horizon)
    closures = closures.within(*horizon)
    closed[closures.positions("site_id", site_ids), closures.days_from(horizon.start)] = True
    return closed


def _read_windows(sites: Table, windows: Table, site_ids: list[str], horizon: Horizon) -> Floats:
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
    return grid


def _spans(table: Table) -> Floats:
    starts = np.array(table.parsed("window_start", parse_time, 0.0))
    ends = np.array(table.parsed("window_end", parse_time, math.inf))
    return np.column_stack([starts, np.where(ends <= starts, ends + MINUTES_PER_DAY, ends)])


def _on_weekdays(table: Table, column: str, horizon: Horizon) -> Bools:
    """By row and day, whether the row names that day's weekday."""
    weekdays: list[set[int]] = table.parsed(column, parse_weekdays, set())
    named = [[day in days for day in range(7)] for days in weekdays]
    return np.array(named, dtype=bool).reshape(-1, 7)[:, horizon.weekdays].copy()
