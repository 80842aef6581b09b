"""The standard deviation of a forecast's error, from the errors of the method's past forecasts."""

import numpy as np

from pidrp.forecasting.averages import by_weekday, over_days, pooled, recency
from pidrp.forecasting.level import Level
from pidrp.model.arrays import Floats, Ints, ratio

HALF_LIFE_DAYS = 70
# Variance grows with this power of the mean: 1 for independent buyers, 2 for shared causes.
POWER = 1.5
# How many days of errors the product's other sites are worth, and a series' other weekdays.
PRODUCT_DAYS, WEEKDAY_DAYS = 4, 8
# The error, as a share of the mean, where no past error says anything.
UNKNOWN_ERROR = 0.5


def error_variance(
    sales: Floats, shape: Floats, profile: Floats, level: Level, mean: Floats, group: Ints
) -> Floats:
    """Return the variance around `mean`, by series and day ahead."""
    squares, scale, days = _errors(sales, shape * level.next_day)
    own = ratio(squares.sum(axis=1), scale.sum(axis=1))
    n_days = days.sum(axis=1)

    # The others' errors carry over as a share of the mean.
    size = (level.ahead[:, 0] * profile.mean(axis=1)) ** (2 - POWER)
    credit = np.minimum(n_days, PRODUCT_DAYS) * (size > 0)
    relative = pooled(credit * np.minimum(ratio(own, size), 1), group) + UNKNOWN_ERROR**2
    prior = size * relative / (pooled(credit, group) + 1)
    borrowed = np.maximum(PRODUCT_DAYS - n_days / 7, 0)
    series = ratio(n_days * own + borrowed * prior, n_days + borrowed)
    # The pattern was fitted to these very days, which flatters their errors.
    series *= 1 + 7 / np.maximum(n_days, 7)
    weekday = (days * ratio(squares, scale) + WEEKDAY_DAYS * series[:, None]) / (
        days + WEEKDAY_DAYS
    )

    later, later_scale, _ = _errors(sales, shape * level.next_week)
    growth = ratio(ratio(later.sum(axis=1), later_scale.sum(axis=1)), own, 1).clip(0.5, 3)
    per_day = max(np.average(growth, weights=n_days + 1e-9) - 1, 0) / 6
    horizon = mean.shape[1]
    variance: Floats = (
        over_days(weekday, horizon) * mean**POWER * (1 + per_day * np.arange(horizon))
    )
    return variance


def _errors(sales: Floats, forecasts: Floats) -> tuple[Floats, Floats, Floats]:
    """By series and weekday: the squared errors, what they scale with, and their number."""
    known = ~np.isnan(sales) & (forecasts > 0)
    weight = known * recency(sales.shape[1], HALF_LIFE_DAYS)
    squares = np.nan_to_num((sales - forecasts) ** 2)
    scale = np.nan_to_num(forecasts) ** POWER
    return by_weekday(weight * squares), by_weekday(weight * scale), by_weekday(weight)
