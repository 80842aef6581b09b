"""Seeded sales histories of trades that behave unlike a bakery."""

import datetime as dt
from collections.abc import Callable

import numpy as np
import polars as pl
from numpy.random import Generator

from pidrp.model.arrays import Floats

FIRST_DAY, N_DAYS = dt.date(2024, 1, 1), 1096
DAYS = np.arange(N_DAYS)
DATES = np.datetime64(FIRST_DAY) + DAYS


def _sizes(rng: Generator, n_sites: int, mean: float) -> Floats:
    return mean * rng.lognormal(0, 0.4, (n_sites, 1))


def _week(*factors: float) -> Floats:
    return (np.array(factors) / np.mean(factors))[DAYS % 7]


def _wander(rng: Generator, n_sites: int, keep: float, size: float) -> Floats:
    from scipy.signal import lfilter

    steps = rng.normal(0, size * np.sqrt(1 - keep**2), (n_sites, N_DAYS))
    factors: Floats = np.exp(lfilter([1], [1, -keep], steps))
    return factors


def _counts(rng: Generator, mean: Floats, noise: float) -> Floats:
    return rng.poisson(mean * rng.gamma(noise**-2, noise**2, mean.shape)).astype(float)


def drinks(rng: Generator, n_sites: int) -> Floats:
    """A summer peak, and weather that all sites share."""
    season = 1 - 0.35 * np.cos(2 * np.pi * DAYS / 365.25)
    mean = _sizes(rng, n_sites, 80) * season * _week(8, 8, 9, 10, 13, 15, 7)
    return _counts(rng, mean * _wander(rng, 1, 0.75, 0.15), 0.15)


def groceries(rng: Generator, n_sites: int) -> Floats:
    """Steady growth, a level for each month, and little noise but that of counting."""
    months = rng.lognormal(0, 0.12, 12)[DATES.astype("datetime64[M]").astype(int) % 12]
    mean = _sizes(rng, n_sites, 40) * months * (1 + DAYS / 3000) * _week(8, 9, 9, 10, 11, 12, 12)
    return _counts(rng, mean, 0.03)


def restaurants(rng: Generator, n_sites: int) -> Floats:
    """Closed on Mondays, with noisy days, a wandering level and the odd banquet."""
    mean = (
        _sizes(rng, n_sites, 25) * _week(0, 8, 8, 9, 13, 17, 9) * _wander(rng, n_sites, 0.98, 0.2)
    )
    return _counts(rng, mean * np.where(rng.random(mean.shape) < 0.01, 4, 1), 0.25)


def promotions(rng: Generator, n_sites: int) -> Floats:
    """One week in ten sells 80% more everywhere, unannounced."""
    promoted = (rng.random(N_DAYS // 7 + 1) < 0.1)[DAYS // 7]
    mean = _sizes(rng, n_sites, 60) * _week(9, 9, 9, 10, 12, 14, 0) * (1 + 0.8 * promoted)
    return _counts(rng, mean * _wander(rng, n_sites, 0.99, 0.15), 0.15)


def spare_parts(rng: Generator, n_sites: int) -> Floats:
    """A unit every other working day."""
    return _counts(rng, _sizes(rng, n_sites, 0.4) * _week(1, 1, 1, 1, 1, 0, 0), 0.5)


def wholesale(rng: Generator, n_sites: int) -> Floats:
    """A large order on one working day in three."""
    orders = _counts(rng, _sizes(rng, n_sites, 150) * _week(1, 1, 1, 1, 1, 0, 0), 0.5)
    return orders * (rng.random(orders.shape) < 1 / 3)


TRADES: dict[str, Callable[[Generator, int], Floats]] = {
    trade.__name__.replace("_", " "): trade
    for trade in (drinks, groceries, restaurants, promotions, spare_parts, wholesale)
}


def sales_of(trade: str, n_sites: int = 20, seed: int = 0) -> pl.DataFrame:
    sales = TRADES[trade](np.random.default_rng(seed), n_sites)
    return pl.DataFrame(
        {
            "site_id": pl.Series(np.arange(n_sites) + 1)
            .cast(pl.String)
            .gather(np.repeat(np.arange(n_sites), N_DAYS)),
            "product": trade,
            "date": np.tile(DATES, n_sites),
            "quantity": sales.ravel(),
        }
    )


def read_sales(file: str) -> pl.DataFrame:
    kinds = {"site_id": pl.String, "product": pl.String, "date": pl.Date, "quantity": pl.Float64}
    return pl.read_csv(file, columns=list(kinds), schema_overrides=kinds)
