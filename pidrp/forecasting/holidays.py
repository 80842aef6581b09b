"""Days on which the whole network sells differently, and their return in later years."""

import calendar
import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from dateutil.easter import easter
from scipy.ndimage import maximum_filter1d, median_filter

from pidrp.forecasting.averages import by_weekday, over_days
from pidrp.model.arrays import Bools, Floats, ratio

# Fewer series cannot tell a holiday from one site's odd day, unless it comes every year.
FEWEST_SERIES = 5
# A special day is off by this many times as much as a usual one, and at least by this share.
UNUSUAL, LEAST_DEVIATION = 1.8, 0.15
BY_CHANCE, ALL_BUT_SHUT = 4, 0.9
# Weather and promotions move sales too. A holiday is told by the share of series, beyond the usual,
# that sell next to nothing, and it reaches some days to either side.
HOLIDAY_SHARE, NEXT_TO_NOTHING, HOLIDAY_REACH = 0.2, 0.25, 3
# By month and day. Most of the world keeps these, so one year's evidence is enough.
COMMON_HOLIDAYS = {(1, 1), (5, 1), (12, 24), (12, 25), (12, 26), (12, 31)}
# Days from Easter Sunday: the Easter weekend, Ascension, Whitsun and Corpus Christi, with eves.
MOVABLE_FEASTS = {-3, -2, -1, 0, 1, 38, 39, 48, 49, 50, 59, 60}


@dataclass(frozen=True)
class SpecialDays:
    """`usual` is what each series sold on that weekday in the weeks around each day.

    `direction` is 1 or -1 on a day of unusually high or low sales, and otherwise 0.
    """

    sales: Floats
    usual: Floats
    start: dt.date
    direction: Floats
    is_holiday: Bools

    def expected(self, date: dt.date) -> tuple[float, Floats]:
        """Return the chance that `date` is special, and its sales then, as a share of a mean day.

        The share is NaN for a series that did not sell in those years.
        """
        chance, days = self._earlier_years(date)
        sold, usual = np.zeros((2, len(self.sales)))
        for day in days:
            week = self.usual[:, day - day % 7 :][:, :7]
            sold += np.nan_to_num(self.sales[:, day])
            usual += week.mean(axis=1) * ~np.isnan(self.sales[:, day])
        return chance, ratio(sold, usual, np.nan)

    def _earlier_years(self, date: dt.date) -> tuple[float, list[int]]:
        if _is_movable(date):
            days = self._columns(date, _same_feast)
            if self._repeats(days) or self.is_holiday[days].any():
                return 1, days
        for rule in _same_date, _same_weekday_from_start, _same_weekday_from_end:
            if self._repeats(days := self._columns(date, rule)):
                return 1, [day for day in days if self.direction[day]]
        # Seen once, it may have been a storm. A holiday on a weekend may not have shown.
        days = [d for d in self._columns(date, _same_date) if not _is_movable(self._date(d))]
        days = [day for day in days if self.direction[day] or self._date(day).weekday() < 5]
        if len(days) != 1 or not self.direction[days[0]]:
            return 0, []
        is_common = (date.month, date.day) in COMMON_HOLIDAYS
        return 1 if is_common else 0.5 * self.is_holiday[days[0]], days

    def _repeats(self, days: list[int]) -> bool:
        return bool(abs(self.direction[days].sum()) > 1 or self.is_holiday[days].sum() > 1)

    def _columns(self, date: dt.date, rule: Callable[[dt.date, int], dt.date]) -> list[int]:
        n_days = len(self.direction)
        dates = (rule(date, year) for year in range(self._date(0).year, date.year))
        days = (n_days - (self.start - earlier).days for earlier in dates)
        return [day for day in days if 0 <= day < n_days]

    def _date(self, column: int) -> dt.date:
        return self.start - dt.timedelta(days=len(self.direction) - column)


def special_days(sales: Floats, start: dt.date) -> SpecialDays:
    known, sold = ~np.isnan(sales), np.nan_to_num(sales)
    weekday_mean = over_days(ratio(by_weekday(sold), by_weekday(known)), sales.shape[1])
    weeks = np.where(known, sold, weekday_mean).reshape(len(sales), -1, 7)
    usual = median_filter(weeks, size=(1, 7, 1), mode="mirror").reshape(sales.shape)
    known &= usual > 0
    n_series = known.sum(axis=0)
    deviation = ratio((ratio(np.abs(sold - usual), usual).clip(0, 1) * known).sum(axis=0), n_series)
    typical = np.median(deviation[n_series > 0]) if n_series.any() else 0
    # The fewer the series, the further chance alone takes their mean.
    by_chance = np.minimum(BY_CHANCE * typical / np.sqrt(np.maximum(n_series, 1)), ALL_BUT_SHUT)
    is_special = deviation > np.maximum(by_chance, max(UNUSUAL * typical, LEAST_DEVIATION))
    direction = np.where(((sold - usual) * known).sum(axis=0) < 0, -1.0, 1.0) * is_special

    idle = ratio((known & (sold < NEXT_TO_NOTHING * usual)).sum(axis=0), n_series)
    is_shut = is_special & (n_series >= FEWEST_SERIES) & (idle > np.median(idle) + HOLIDAY_SHARE)
    is_holiday = is_special & maximum_filter1d(is_shut, 2 * HOLIDAY_REACH + 1)
    return SpecialDays(sales, usual, start, direction, is_holiday)


def _is_movable(date: dt.date) -> bool:
    return (date - easter(date.year)).days in MOVABLE_FEASTS


def _same_feast(date: dt.date, year: int) -> dt.date:
    feast: dt.date = easter(year) + (date - easter(date.year))
    return feast


def _same_date(date: dt.date, year: int) -> dt.date:
    return dt.date(year, date.month, min(date.day, calendar.monthrange(year, date.month)[1]))


def _same_weekday_from_start(date: dt.date, year: int) -> dt.date:
    """Such as the fourth Thursday of November."""
    first = dt.date(year, date.month, 1)
    weeks = (date.day - 1) // 7
    return first + dt.timedelta(days=(date.weekday() - first.weekday()) % 7, weeks=weeks)


def _same_weekday_from_end(date: dt.date, year: int) -> dt.date:
    """Such as the last Monday of May."""
    last = dt.date(year, date.month, calendar.monthrange(year, date.month)[1])
    weeks = (calendar.monthrange(date.year, date.month)[1] - date.day) // 7
    return last - dt.timedelta(days=(last.weekday() - date.weekday()) % 7, weeks=weeks)
