"""What the days on which a site is known to be closed say about its sales."""

from typing import NamedTuple

import numpy as np
import polars as pl

from pidrp.forecasting.averages import by_weekday
from pidrp.forecasting.history import History
from pidrp.forecasting.holidays import SpecialDays
from pidrp.model.arrays import Bools, Floats, ratio
from pidrp.model.problem.frames import Frame
from pidrp.model.problem.frames.table import Table
from pidrp.model.problem.spellings import parse_weekdays

# The eves of this many closures count as much as the belief that an eve is a day like any other.
USUAL_EVES = 5


class Closures(NamedTuple):
    """By series: the dates in the history and in the horizon, and the weekdays."""

    past: Bools
    ahead: Bools
    weekly: Bools


def dates_of(closures: Table, history: History, horizon: int) -> list[Bools]:
    """By series, which days of the history and which of the horizon the rows name."""
    row_of, n_days = _site_numbers(history), history.sales.shape[1]
    dated = np.zeros((len(row_of), n_days + horizon), dtype=bool)
    days = closures.days_from(history.start) + n_days
    for site_id, day in zip(closures.column("site_id", pl.String), days, strict=True):
        if site_id in row_of and 0 <= day < dated.shape[1]:
            dated[row_of[site_id], day] = True
    return np.hsplit(dated[history.site], [n_days])


def _site_numbers(history: History) -> dict[str, int]:
    return {site_id: row for row, site_id in enumerate(history.keys["site_id"].unique().sort())}


def read_closures(
    history: History, horizon: int, sites: Frame | None = None, closures: Frame | None = None
) -> Closures:
    row_of = _site_numbers(history)
    weekly = np.zeros((len(row_of), 7), dtype=bool)
    table = Table("sites", sites)
    texts = table.column("closed_weekdays", pl.String, optional=True)
    for site_id, text in zip(table.column("site_id", pl.String), texts, strict=True):
        if text and site_id in row_of:
            columns = [(weekday - history.start.weekday()) % 7 for weekday in parse_weekdays(text)]
            weekly[row_of[site_id], columns] = True
    past, ahead = dates_of(Table("closures", closures), history, horizon)
    return Closures(past & ~history.idle, ahead, weekly[history.site])


def weekdays_open(closures: Closures, sales: Floats) -> Bools:
    """A closed weekday has no sales, unless the history shows some: it may bar deliveries only."""
    is_open: Bools = ~closures.weekly | (by_weekday(sales > 0) > 0)
    return is_open


def closure_factors(closures: Closures, special: SpecialDays, known_days: Bools) -> Floats:
    """By series and day ahead, the share of the usual sales on a closure and on its eve.

    Both are learnt from earlier closures. `known_days` are those whose effect is known already.
    """
    factors = np.ones(closures.ahead.shape)
    if not closures.ahead.any():
        return factors
    sold, usual = np.nan_to_num(special.sales), special.usual * ~np.isnan(special.sales)
    # Without a row on a closed day, nothing was sold.
    on_closure = [(a * closures.past).sum(axis=1) for a in (sold, special.usual)]
    sells_when_closed = (closures.weekly & (by_weekday(sold > 0) > 1)).any(axis=1)
    others = ratio(on_closure[0].sum(), on_closure[1].sum(), sells_when_closed * 1.0)
    share = ratio(on_closure[0], on_closure[1], others).clip(0, 1)[:, None]

    closed = np.hstack([closures.past, closures.ahead])
    is_eve = ~closed & np.roll(closed, -1, axis=1)
    is_eve[:, -1] = False
    past_eves, eves = np.hsplit(is_eve, [sold.shape[1]])
    past_eves &= usual > 0
    rush = ratio(sold[past_eves].sum(), usual[past_eves].sum(), 1) - 1
    factors[eves & ~known_days] += rush * past_eves.sum() / (past_eves.sum() + USUAL_EVES)
    return np.where(closures.ahead, share, factors)
