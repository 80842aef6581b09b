"""The course of the year, as far as each product has repeated it."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from pidrp.forecasting.averages import by_weekday, over_days, pooled
from pidrp.model.arrays import Floats, Ints, ratio

YEAR_DAYS, EARLIER_YEARS = 365, 2
SMOOTHING_DAYS = 7
# A season shows as a change from the weeks before, which is what a level cannot foresee.
BEFORE_DAYS = 21
# Changes that did not repeat, as so many days' worth: the doubt that a season has to overcome.
DOUBT_DAYS = 30


def season(sales: Floats, group: Ints, n_days: int, horizon: int) -> Floats:
    """Return a factor by series, for the last `n_days` days and the `horizon`."""
    index = _log_index(sales, group)
    days = np.arange(-n_days, horizon) + sales.shape[1]
    changes = index - _shifted(
        _mean_around(index, BEFORE_DAYS), (BEFORE_DAYS + SMOOTHING_DAYS) // 2
    )
    earlier = _in_earlier_years(changes, days[:n_days])
    repeated = np.nan_to_num(earlier * changes[:, -n_days:])
    squares = np.where(repeated != 0, earlier**2, 0).sum(axis=1)
    n_known = np.count_nonzero(repeated, axis=1)
    trust = ratio(repeated.sum(axis=1), squares) * n_known / (n_known + DOUBT_DAYS)

    # Summing the steps keeps the factor from jumping where another year's history begins.
    steps = _in_earlier_years(index - _shifted(index, 1), days)
    course = np.nan_to_num(steps).cumsum(axis=1)
    course -= course[:, n_days - 1 : n_days]
    factors: Floats = np.exp(trust.clip(0, 1)[:, None] * course.clip(-2, 2))[group]
    return factors


def _log_index(sales: Floats, group: Ints) -> Floats:
    """By product and day, the week's sales against those of a mean week. NaN if there were none."""
    known, sold = ~np.isnan(sales), np.nan_to_num(sales)
    usual = over_days(ratio(by_weekday(sold), by_weekday(known)), sales.shape[1]) * known
    members = np.unique(group, return_index=True)[1]
    weeks = [_mean_around(pooled(a, group)[members], SMOOTHING_DAYS) for a in (sold, usual)]
    index = ratio(weeks[0].round(9), weeks[1].round(9))
    return np.log(np.where(index > 0, index, np.nan))


def _mean_around(values: Floats, days: int) -> Floats:
    parts = np.nan_to_num(values), 1.0 - np.isnan(values)
    total, count = (uniform_filter1d(part, days).round(9) for part in parts)
    return ratio(total, count, np.nan)


def _shifted(values: Floats, days: int) -> Floats:
    return np.pad(values, ((0, 0), (days, 0)), constant_values=np.nan)[:, :-days]


def _in_earlier_years(values: Floats, days: Ints) -> Floats:
    """The mean over the years that are known."""
    columns = days - YEAR_DAYS * np.arange(1, EARLIER_YEARS + 1)[:, None]
    exists = (columns >= 0) & (columns < values.shape[1])
    years = np.where(exists, values[:, columns * exists], np.nan)
    return ratio(np.nansum(years, axis=1), (~np.isnan(years)).sum(axis=1), np.nan)
