"""Times of day, as wall-clock minutes after midnight, and the timestamps that they stand for."""

import math
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from pidrp.errors import InputError
from pidrp.model.arrays import Floats, checked_array, read_only

MINUTES_PER_DAY = 1440
# Beyond about a century, minutes are no time of day and would overflow a timestamp.
LATEST_MINUTE = 5e7


def checked_span(
    names: tuple[str, str],
    start: ArrayLike,
    end: ArrayLike,
    shape: tuple[int, ...],
    *,
    allow_instant: bool = False,
) -> tuple[Floats, Floats]:
    """Check windows or a shift. NaN leaves an end open; an end not after its start is a day later.

    With `allow_instant`, an equal start and end other than midnight stay one moment.
    """
    start = checked_array(names[0], start, shape, allow_missing=True)
    end = checked_array(names[1], end, shape, allow_missing=True, allow_infinite=True)
    start, end = np.where(np.isnan(start), 0, start), np.where(np.isnan(end), math.inf, end)
    is_all_day = (end == start) & ((start == 0) | (not allow_instant))
    end = np.where((end < start) | is_all_day, end + MINUTES_PER_DAY, end)
    if (end < start).any():
        raise InputError(f"{names[1]} is more than a day before {names[0]}")
    return read_only(start), read_only(end)


def checked_timezone(name: str) -> str:
    try:
        return ZoneInfo(str(name)).key
    except (KeyError, ValueError, OSError):
        raise InputError(f"timezone is {name!r}; expected a name such as Europe/Berlin") from None


def local_timestamp(date: pl.Expr, minute: pl.Expr, timezone: str) -> pl.Expr:
    """The moment, to the second, at which the local clock shows `minute` on `date`.

    A time that the clock shows twice is the first. One that it skips is the moment of the skip, so
    that a later minute is never an earlier moment.
    """
    seconds = pl.when(minute < LATEST_MINUTE).then((minute * 60).round()).cast(pl.Int64)
    wall = date.cast(pl.Datetime("us")) + pl.duration(seconds=seconds)
    after_skip = [wall.dt.truncate("30m") + pl.duration(minutes=m) for m in (30, 60, 90, 120)]
    return pl.coalesce(
        time.dt.replace_time_zone(timezone, ambiguous="earliest", non_existent="null")
        for time in (wall, *after_skip)
    )
