"""Keep what will not happen again out of the fit: spells without sales, and one-off spikes."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from pidrp.forecasting.averages import by_weekday, over_days, run_lengths
from pidrp.model.arrays import Bools, Floats, ratio

# A run of zeros that chance would give this rarely means that the site was shut.
UNLIKELY = 1e-3
# Two zeros a week apart may be Christmas and New Year.
SHORTEST_SPELL = 3
# A site is expected back after a long weekend, and less so with each day up to two weeks.
LONG_WEEKEND, GONE = 4, 14
# In mean absolute deviations: what is beyond counts only so far.
SPIKE = 4
# A spike this many times as far out says nothing about the level.
FREAK = 4
# A seller with more zeros than this has no usual day, and its spikes are judged by its sales.
INTERMITTENT, LARGEST_SALE = 0.2, 5


class Spells(NamedTuple):
    """`shut` is by series and day; `open_share` by series and weekday, for the days to come."""

    shut: Bools
    open_share: Floats


def spells_without_sales(sales: Floats) -> Spells:
    sold, zero = sales > 0, sales == 0
    after_sale = sold[:, :-7] & (sold | zero)[:, 7:]
    chance = ((after_sale & zero[:, 7:]).sum(axis=1) + 0.2) / (after_sale.sum(axis=1) + 0.4)
    # A few sales in a row prove little, so short histories need longer runs.
    chance = np.where(sold.sum(axis=1) < 3, 1 - UNLIKELY, chance)
    shortest = np.maximum(np.log(UNLIKELY) / np.log(chance), SHORTEST_SPELL)[:, None]

    weeks = (len(sales), -1, 7)
    daily = run_lengths(~sold, zero)
    day_off = zero & (daily < np.maximum(shortest, 7))
    weekly = run_lengths(~sold.reshape(weeks), day_off.reshape(weeks)).reshape(sales.shape)
    never_sold = (by_weekday(sold) == 0) & (chance < INTERMITTENT)[:, None]
    shut = (weekly >= shortest) | (daily >= shortest) | over_days(never_sold, sales.shape[1])

    pause = np.where(daily[:, -1:] >= shortest, daily[:, -1:], 0)
    is_off = (weekly[:, -7:] >= shortest) | (never_sold & (by_weekday(zero) > 0))
    return Spells(shut & zero, np.interp(pause, [LONG_WEEKEND, GONE], [1, 0]) * ~is_off)


def without_spikes(sales: Floats, profile: Floats) -> Floats:
    """Pull outliers towards the median of the days around them, which follows a lasting change."""
    shape = over_days(profile, sales.shape[1])
    known = ~np.isnan(sales) & (shape > 0)
    adjusted = ratio(np.nan_to_num(sales), shape)
    usual = _running_median(adjusted, known)
    deviation = ratio(np.abs(adjusted - usual) * known, np.sqrt(usual))
    # Capped at first, or the spike would set its own limit.
    typical = ratio(np.minimum(deviation, np.sqrt(usual)).sum(axis=1), known.sum(axis=1))
    margin = SPIKE * typical[:, None] * np.sqrt(usual)
    steady = np.clip(sales, (usual - margin) * shape, (usual + margin) * shape)
    steady = np.where(sales > (usual + FREAK * margin) * shape, usual * shape, steady)

    sale = _running_median(np.nan_to_num(sales), sales > 0, window=15)
    is_intermittent = (known & (sales == 0)).sum(axis=1) > INTERMITTENT * known.sum(axis=1)
    return np.where(is_intermittent[:, None], np.minimum(sales, LARGEST_SALE * sale), steady)


def _running_median(values: Floats, known: Bools, window: int = 9) -> Floats:
    """Over the known days only."""
    medians = np.zeros_like(values)
    for row, days in enumerate(known):
        if len(series := values[row, days]) > window:
            middle = median_filter(series, window, mode="nearest")
            middle[: window // 2] = middle[window // 2]
            middle[-(window // 2) :] = middle[-(window // 2) - 1]
            medians[row, days] = middle
        elif len(series):
            medians[row, days] = np.median(series)
    return medians
