"""The level of each series on the days to come, with the weekday pattern taken out."""

from typing import NamedTuple

import numpy as np

from pidrp.forecasting.averages import pooled, recency, smoothed
from pidrp.model.arrays import Floats, Ints, ratio

# Of the last days, the last weeks, the level that the others correct, and the long run.
HALF_LIVES = (1, 4, 14, 56)
# Weights are fitted for these days ahead, and interpolated between.
LEADS = (1, 3, 7, 14)
# By lead, the weights that hold until the history says otherwise; see `_signals` for their order.
PRIOR = np.array([[0.1, 0.3, 0.1, 0.1], [0, 0.3, 0.2, 0], [0, 0.2, 0.2, 0], [0, 0.1, 0.3, 0]])
# Moving away from the long run follows a trend. Betting against the last days would not carry over
# from one lead to the next.
LOWEST_WEIGHTS = (0, 0, -1, 0)
# How many days of evidence the prior is worth for the network, and the network for a series.
PRIOR_DAYS, NETWORK_DAYS = 100, 400
# A step counts when it has outlasted a week's promotion and is this many standard errors high.
STEP_DAYS, STEP_ERRORS = range(9, 57), 7


class Level(NamedTuple):
    """By series and day. `next_day` and `next_week` are past forecasts, NaN where there is none."""

    ahead: Floats
    next_day: Floats
    next_week: Floats


def forecast_level(sales: Floats, shape: Floats, group: Ints, horizon: int) -> Level:
    """Blend exponential averages by the weights that would have forecast the past best."""
    shape = shape * ~np.isnan(sales)
    sold = np.nan_to_num(sales)
    base, signals = _signals(sold, shape, group)
    is_started = np.maximum.accumulate(shape > 0, axis=1)
    ahead, past = [], {}
    for lead, prior in zip(LEADS, PRIOR, strict=True):
        weights = _weights(sold, shape, base, signals, lead, prior)
        blend = base + np.einsum("sdk,sk->sd", signals, weights)
        blend = np.maximum(blend, base / 4)
        ahead.append(blend[:, -1])
        past[lead] = np.full_like(blend, np.nan)
        past[lead][:, lead:] = np.where(is_started, blend, np.nan)[:, :-lead]
    between = [np.interp(np.arange(horizon) + 1, LEADS, unit) for unit in np.eye(len(LEADS))]
    return Level(np.column_stack(ahead) @ between, past[1], past[7])


def _signals(sold: Floats, shape: Floats, group: Ints) -> tuple[Floats, Floats]:
    """Return the base level after each day, and how far other levels are from it.

    These are the series' own by `HALF_LIVES`, then that of its product's last days at all sites.
    """
    memory = _memory(sold, shape)
    keeps = (np.where(shape > 0, 0.5 ** (1 / days), 1) * memory for days in HALF_LIVES)
    days, weeks, base, long_run = (ratio(smoothed(sold, k), smoothed(shape, k)) for k in keeps)
    scale = np.sqrt(base)
    common = ratio(pooled(ratio(days, scale), group), pooled(scale, group), 1)
    return base, np.stack([days, weeks, long_run, base * common], axis=2) - base[..., None]


def _memory(sold: Floats, shape: Floats) -> Floats:
    """By series and day, 1 but for the day of a recent step, before which all is forgotten."""
    memory = np.ones_like(sold)
    window = 2 * STEP_DAYS[-1]
    sold, shape = sold[:, ::-1][:, :window], shape[:, ::-1][:, :window]
    sums = [a.cumsum(axis=1) for a in (sold, shape, ratio(sold**2, shape), shape > 0, sold > 0)]
    after, before = sums, [a[:, -1:] - a for a in sums]
    means = [ratio(side[0], side[1]) for side in (after, before)]
    squares = sums[2][:, -1:] - means[0] * after[0] - means[1] * before[0]
    variance = ratio(squares, sums[3][:, -1:] - 2).clip(0) + 1e-4 * means[1] ** 2
    variance *= ratio(1, after[1]) + ratio(1, before[1])
    score = ratio((means[0] - means[1]) ** 2, variance)
    score *= (after[4] >= STEP_DAYS[0]) & (before[3] >= 14)
    score = score[:, : STEP_DAYS[-1]]
    rows = np.flatnonzero(score.max(axis=1) > STEP_ERRORS**2)
    memory[rows, -1 - score[rows].argmax(axis=1)] = 0.02
    return memory


def _weights(
    sold: Floats, shape: Floats, base: Floats, signals: Floats, lead: int, prior: Floats
) -> Floats:
    """Least squares for each series, drawn towards the fit of all series together."""
    origin, target = np.s_[:, :-lead], np.s_[:, lead:]
    error = sold[target] - shape[target] * base[origin]
    # Levels of a series' first week say little about those of a settled one.
    counts = ((shape > 0).cumsum(axis=1)[origin] >= 7) & (shape[target] > 0)
    weight = counts * recency(error.shape[1], 180)
    weight *= ratio(weight.sum(axis=1), (weight * error**2).sum(axis=1))[:, None]
    terms = signals[origin] * shape[target][..., None]
    weighted = (terms * weight[..., None]).transpose(0, 2, 1)
    gram, moment = weighted @ terms, (weighted @ error[..., None])[..., 0]

    # What one day of a typical series adds to the diagonal.
    day = 0.1 * np.eye(len(prior))
    network = np.linalg.solve(
        gram.sum(axis=0) + PRIOR_DAYS * day, moment.sum(axis=0) + PRIOR_DAYS * day @ prior
    )
    moment += NETWORK_DAYS * day @ network
    own = np.linalg.solve(gram + NETWORK_DAYS * day, moment[..., None])[..., 0]
    return own.clip(LOWEST_WEIGHTS, 1)
