"""Sales history as a table of series by day."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.arrays import MAX_DECIMALS, MAX_VALUE, Bools, Floats, Ints
from pidrp.model.problem.frames.table import Table
from pidrp.model.quantities import decimals_needed

KEYS = ["site_id", "product"]
# A later forecast would rest on a level that is weeks old, most likely from a stale export.
MAX_HISTORY_AGE_DAYS = 14
# A series that is this often down to its last few units has days without a sale as well.
FEW_UNITS, OFTEN = 2, 0.1


@dataclass(frozen=True)
class History:
    """`sales` has a row per row of `keys`, and NaN where nothing is known.

    Its columns are whole weeks that end on the day before `start`, so column `c` has the weekday of
    day `c % 7` of the forecast. `idle` marks the days on which the site was not trading.
    """

    keys: pl.DataFrame
    sales: Floats
    start: dt.date
    idle: Bools

    def without(self, idle: Bools) -> "History":
        return History(self.keys, np.where(idle, np.nan, self.sales), self.start, idle)

    @cached_property
    def group(self) -> Ints:
        """By series, the number of its product."""
        return self._numbered("product")

    @cached_property
    def site(self) -> Ints:
        return self._numbered("site_id")

    @cached_property
    def days(self) -> Ints:
        """By series, how many days are known."""
        days: Ints = (~np.isnan(self.sales)).sum(axis=1)
        return days

    @cached_property
    def silent_days(self) -> Ints:
        """By series, the trading days since its last known one; 0 if it has none."""
        days: Ints = np.isnan(self.sales)[:, ::-1].argmin(axis=1)
        days -= (self.idle[:, ::-1] & (np.arange(self.idle.shape[1]) < days[:, None])).sum(axis=1)
        return days

    @property
    def decimals(self) -> Ints:
        """By series, the decimals that its product is counted in."""
        by_group = np.zeros(self.group.max(initial=0) + 1, dtype=np.int64)
        for group in np.unique(self.group[(self.sales % 1 > 0).any(axis=1)]):
            by_group[group] = decimals_needed([self.sales[self.group == group]], MAX_DECIMALS)
        return by_group[self.group]

    def _numbered(self, key: str) -> Ints:
        return self.keys[key].fill_null("").rank("dense").to_numpy().astype(np.int64) - 1


def keyed(table: Table, *values: str) -> pl.DataFrame:
    """Return `site_id`, `product` (null if there is none), `date` and the numbers in `values`."""
    return pl.DataFrame(
        {
            "site_id": table.column("site_id", pl.String),
            "product": table.column("product", pl.String, optional=True),
            "date": table.column("date", pl.Date),
        }
        | {name: table.column(name, pl.Float64, optional=name in table.frame) for name in values}
    )


def series_in(*frames: pl.DataFrame) -> pl.DataFrame:
    return pl.concat([frame.select(KEYS).unique() for frame in frames]).unique().sort(KEYS)


def join(left: pl.DataFrame, right: pl.DataFrame, *on: str, how: Any = "left") -> pl.DataFrame:
    """Join by series and `on`, also where there is no product."""
    return left.join(right, on=[*KEYS, *on], how=how, nulls_equal=True, maintain_order="left")


def name_of(site_id: str, product: str | None) -> str:
    return f"site {site_id}" if product is None else f"product {product} at site {site_id}"


def listed(series: pl.DataFrame, most: int = 5) -> str:
    names = ", ".join(name_of(*key) for key in series.select(KEYS).head(most).iter_rows())
    return names + (f" and {series.height - most:,} more" if series.height > most else "")


def read_history(
    rows: pl.DataFrame, keys: pl.DataFrame, start: dt.date, days: int, missing_is_zero: bool | None
) -> History:
    """Tabulate the `keyed` rows of the `days` days before `start`."""
    rows = rows.filter(pl.col("date") < start, pl.col("quantity").is_not_null())
    _require_recent(rows, start)
    rows = join(rows, keys.with_row_index("row"), how="inner")
    age = (np.datetime64(start) - rows["date"].to_numpy()).astype(np.int32)
    days = min(days, int(age.max(initial=1)))
    rows, age = rows.filter(age <= days), age[age <= days]
    _require_valid(rows)

    sales = np.full((keys.height, days + -days % 7), np.nan)
    sales[rows["row"].to_numpy(), -age] = rows["quantity"].to_numpy()
    if np.count_nonzero(~np.isnan(sales)) < rows.height:
        site_id, product, date = rows.filter(pl.struct("row", "date").is_duplicated()).row(0)[:3]
        raise InputError(f"history has several rows for {name_of(site_id, product)} on {date}")
    sales[_days_without_sales(sales, missing_is_zero)] = 0
    return History(keys, sales, start, np.zeros(sales.shape, dtype=bool))


def _require_recent(rows: pl.DataFrame, start: dt.date) -> None:
    last = rows["date"].max()
    if not isinstance(last, dt.date):
        raise InputError(f"there is no history to forecast from: no row is dated before {start}")
    if (age := (start - last).days) > MAX_HISTORY_AGE_DAYS:
        raise InputError(
            f"the history stops on {last}, {age} days before {start}; a forecast needs sales "
            f"from the last {MAX_HISTORY_AGE_DAYS} days"
        )


def _require_valid(rows: pl.DataFrame) -> None:
    if (wrong := rows.filter(~pl.col("quantity").is_between(0, MAX_VALUE))).height:
        site_id, product, date, quantity = wrong.select(*KEYS, "date", "quantity").row(0)
        raise InputError(
            f"history has the quantity {quantity:g} for {name_of(site_id, product)} on {date}; "
            f"expected 0 to {MAX_VALUE:g}"
        )


def _days_without_sales(sales: Floats, missing_is_zero: bool | None) -> Bools:
    """Tell the days without a row on which nothing was sold from the gaps in the record."""
    known = ~np.isnan(sales)
    # Before its first row a series did not exist, and after the last row of all the export ended.
    exported = np.maximum.accumulate(np.flip(known.any(axis=0)))[::-1]
    span: Bools = np.maximum.accumulate(known, axis=1) & exported
    if missing_is_zero:
        return span & ~known

    rows, days = (a.reshape(len(sales), -1, 7).sum(axis=1) for a in (known, span))
    is_day_off = (days >= 2) & (4 * rows <= days) & (2 * rows < rows.max(axis=1, keepdims=True))
    is_zero: Bools = np.tile(is_day_off, sales.shape[1] // 7)
    if missing_is_zero is None:
        is_whole = ~(sales % 1 > 0).any(axis=1)
        is_slow = is_whole & ((sales <= FEW_UNITS).sum(axis=1) > OFTEN * rows.sum(axis=1))
        # Gaps come in a few stretches; the days between a customer's orders are everywhere.
        breaks = (known[:, :-1] & ~known[:, 1:]).sum(axis=1)
        is_lumpy = 2 * breaks > rows.sum(axis=1)
        is_zero |= ((is_slow | is_lumpy) & ~(sales == 0).any(axis=1))[:, None]
    return span & ~known & is_zero
