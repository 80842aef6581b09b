"""Weighted averages along the days and across the series, for all series at once."""

import numpy as np

from pidrp.model.arrays import Bools, Floats, Ints


def recency(days: int, half_life: float) -> Floats:
    """A weight for each day, the last one's 1."""
    return 0.5 ** (np.arange(days)[::-1] / half_life)


def by_weekday(values: Floats | Bools) -> Floats:
    totals: Floats = values.reshape(len(values), -1, 7).sum(axis=1, dtype=np.float64)
    return totals


def over_days(weekdays: Floats, days: int) -> Floats:
    return weekdays[:, np.arange(days) % 7]


def pooled(values: Floats, group: Ints) -> Floats:
    """Give each series the sum over its group."""
    totals = np.zeros((group.max() + 1, *values.shape[1:]))
    np.add.at(totals, group, values)
    return totals[group]


def smoothed(values: Floats, keep: Floats) -> Floats:
    """Running sums in which the past is multiplied by `keep` on each day."""
    sums = values.T.copy()
    for day, share in enumerate(keep.T[1:], 1):
        sums[day] += share * sums[day - 1]
    return sums.T


def run_lengths(flags: Bools, counted: Bools | None = None) -> Ints:
    """The length of the run of flags that each cell is in, along axis 1, in `counted` cells."""

    def so_far(flags: Bools, counted: Bools) -> Ints:
        total = counted.cumsum(axis=1, dtype=np.int32)
        lengths: Ints = total - np.maximum.accumulate(total * ~flags, axis=1)
        return lengths

    counted = flags if counted is None else counted & flags
    backwards = so_far(flags[:, ::-1], counted[:, ::-1])[:, ::-1]
    return so_far(flags, counted) + backwards - counted
