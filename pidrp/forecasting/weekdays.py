"""The weekday pattern of each series."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from pidrp.forecasting.averages import by_weekday, over_days, pooled, recency
from pidrp.model.arrays import Floats, Ints, ratio

HALF_LIFE_DAYS = 84
# Each day is set against the three weeks around it, so that a trend is not taken for a pattern.
SURROUNDING_DAYS = 21


def weekday_profile(sales: Floats, group: Ints, rough: Floats | None = None) -> Floats:
    """Return each weekday's sales as a multiple of the level, by series and weekday.

    A series' own pattern counts as far as it stands out from its noise. The rest is that of its
    product at all sites, which in turn gives way to a flat week.
    """
    days = sales.shape[1]
    known, sold = ~np.isnan(sales), np.nan_to_num(sales)
    shape = known * (1.0 if rough is None else over_days(rough, days))
    around = [uniform_filter1d(a, SURROUNDING_DAYS, mode="constant") for a in (sold, shape)]
    level = ratio(around[0], around[1].round(9)).clip(0) * known
    weight = recency(days, HALF_LIFE_DAYS)
    exposure = by_weekday(weight * level)
    own = ratio(by_weekday(weight * sold), exposure, 1)

    # The variance of each factor, if a day's variance is in proportion to the level.
    squares = weight * (sold - level * over_days(own, days)) ** 2
    n_days = known.sum(axis=1, keepdims=True)
    fitted = np.minimum(by_weekday(known), 1).sum(axis=1, keepdims=True)
    dispersion = ratio(squares.sum(axis=1, keepdims=True), exposure.sum(axis=1, keepdims=True))
    noise = dispersion * ratio(n_days, n_days - fitted) * by_weekday(weight**2 * level)
    noise = np.where(n_days > fitted + 2, ratio(noise, exposure**2), 0.1)
    seen = (exposure > 0).astype(np.float64)

    # Within a week or two, a series cannot tell its pattern from its level.
    share = seen / (noise + 0.1) * np.minimum(n_days / SURROUNDING_DAYS, 1) ** 2
    total = pooled(share, group)
    shared = ratio(pooled(share * own, group), total, 1)
    shared_noise = ratio(pooled(share**2 * noise, group), total**2)
    shared = _shrunk(shared, np.ones_like(own), shared_noise, np.sign(total))
    # A site that is shut on the product's weak days has a higher level, not a weaker pattern.
    shared *= ratio((own * seen).sum(axis=1), (shared * seen).sum(axis=1), 1)[:, None]
    return _shrunk(own, shared, noise, seen)


def _shrunk(own: Floats, prior: Floats, noise: Floats, seen: Floats) -> Floats:
    """James and Stein's estimate, row by row."""
    gap = (own - prior) * seen
    kept = 1 - ratio((noise * seen).sum(axis=1), (gap**2).sum(axis=1), 1)
    shrunk: Floats = prior + kept.clip(0, 1)[:, None] * gap
    return shrunk
