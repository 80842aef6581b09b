"""Sales histories made to order."""

import datetime as dt

import numpy as np
import polars as pl

MONDAY = dt.date(2027, 9, 6)
WEEK = np.array([80, 90, 90, 100, 130, 170, 40.0])


def day(offset):
    return MONDAY + dt.timedelta(days=offset)


def weekly(days, week=WEEK):
    """The pattern over the days that end on the Sunday before `MONDAY`."""
    return np.asarray(week, dtype=float)[np.arange(-days, 0) % 7]


def noisy(means, noise=0.1, seed=0):
    factors = np.random.default_rng(seed).gamma(noise**-2, noise**2, np.shape(means))
    return (means * factors).round()


def frame(series, end=MONDAY, product=None):
    """A site per series, each ending on the day before `end`. NaN stands for no row."""
    series = series.items() if isinstance(series, dict) else enumerate(series)
    parts = [
        pl.DataFrame(
            {
                "site_id": str(site),
                "date": np.datetime64(end) + np.arange(-len(values), 0),
                "quantity": np.asarray(values, dtype=float),
            }
        )
        for site, values in series
    ]
    rows = pl.concat(parts).drop_nans("quantity")
    return rows if product is None else rows.with_columns(product=pl.lit(product))


def of(rows, site, column="quantity"):
    return rows.filter(site_id=str(site)).sort("date")[column].to_numpy()
