"""The forecasting method: a level times a weekday pattern, corrected on holidays."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from pidrp.forecasting.averages import over_days, pooled
from pidrp.forecasting.cleaning import spells_without_sales, without_spikes
from pidrp.forecasting.closures import Closures, closure_factors, read_closures, weekdays_open
from pidrp.forecasting.history import History
from pidrp.forecasting.holidays import SpecialDays, special_days
from pidrp.forecasting.level import forecast_level
from pidrp.forecasting.seasons import season
from pidrp.forecasting.spread import UNKNOWN_ERROR, error_variance
from pidrp.forecasting.weekdays import weekday_profile
from pidrp.model.arrays import Bools, Floats, Ints, ratio

# Older days only tell of holidays.
FITTED_DAYS = 364
# A series without a row for this long, while others have theirs, has ended.
ENDED_DAYS = 56
# A spike says little about the mean, but it does widen the error, up to this many usual days.
SPIKE_IN_ERROR = 2
# The error of a holiday's forecast, as a share of it.
HOLIDAY_ERROR = 0.25


class Prediction(NamedTuple):
    """By series and day."""

    mean: Floats
    std: Floats


def predict(history: History, horizon: int, closures: Closures | None = None) -> Prediction:
    group = history.group
    closures = closures or read_closures(history, horizon)
    special = special_days(history.sales, history.start)
    ordinary = np.where(special.is_holiday | closures.past, np.nan, history.sales)
    sales = ordinary[:, -FITTED_DAYS:].copy()
    n_days = sales.shape[1]
    past_season, coming_season = np.hsplit(season(ordinary, group, n_days, horizon), [n_days])
    del ordinary
    shut, open_share = spells_without_sales(sales)
    sales[shut] = np.nan
    open_share *= weekdays_open(closures, sales)
    open_share[history.silent_days > ENDED_DAYS] = 0

    rough = weekday_profile(sales, group)
    steady = without_spikes(sales, rough)
    profile = weekday_profile(steady, group, rough)
    shape = over_days(profile, n_days) * past_season
    level = forecast_level(steady, shape, group, horizon)
    level.ahead[:] *= coming_season
    is_new = history.days == 0
    level.ahead[is_new] = _like_the_others(history, level.ahead, is_new)[is_new]

    mean = level.ahead * over_days(profile, horizon)
    capped = np.minimum(sales, SPIKE_IN_ERROR * steady)
    variance = error_variance(capped, shape, profile, level, mean, group)
    variance[is_new] += (UNKNOWN_ERROR * mean[is_new]) ** 2
    mean, variance = _mixed(mean, variance, 1 - over_days(open_share, horizon), 0)

    mean_day = level.ahead * (profile * open_share).mean(axis=1, keepdims=True)
    chance, on_holidays = _holidays(special, mean, mean_day, group)
    mean, variance = _mixed(mean, variance, chance * ~closures.ahead, on_holidays)
    factors = closure_factors(closures, special, known_days=chance > 0)
    return Prediction(mean * factors, np.sqrt(variance) * factors)


def _like_the_others(history: History, level: Floats, is_new: Bools) -> Floats:
    """The product's mean level at the other sites, scaled by how the site sells its others."""
    selling = ((level[:, :1] > 0) & ~is_new[:, None]).astype(np.float64)
    typical = ratio(pooled(level * selling, history.group), pooled(selling, history.group))
    size = pooled(ratio(level, typical) * selling, history.site)
    return typical * ratio(size, pooled(selling, history.site), 1)


def _holidays(
    special: SpecialDays, mean: Floats, mean_day: Floats, group: Ints
) -> tuple[Floats, Floats]:
    """Return the chance that each day is special, and each series' sales if it is."""
    chance, sales = np.zeros(mean.shape[1]), mean.copy()
    for day, usual in enumerate(mean.T):
        chance[day], own = special.expected(special.start + dt.timedelta(days=day))
        if chance[day] and (known := ~np.isnan(own)).any():
            total, count = pooled(np.nan_to_num(own), group), pooled(known * 1.0, group)
            share = np.where(known, own, ratio(total, count, np.nanmean(own)))
            sales[:, day] = share * mean_day[:, day] * (usual > 0)
    return chance, sales


def _mixed(
    mean: Floats, variance: Floats, chance: Floats, other: Floats | float
) -> tuple[Floats, Floats]:
    """The mean and variance if, with `chance`, sales are about `other` instead."""
    other_variance = variance * ratio(other, mean) ** 2 + (HOLIDAY_ERROR * other) ** 2
    variance = (1 - chance) * (variance + chance * (mean - other) ** 2) + chance * other_variance
    return mean + chance * (other - mean), variance
