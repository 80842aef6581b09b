"""Read columns of a feed-shaped frame, with errors that name the frame and the column."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.arrays import Floats, Ints

Value = TypeVar("Value")


class Horizon(NamedTuple):
    start: dt.date
    n_days: int

    @property
    def weekdays(self) -> Ints:
        return (self.start.weekday() + np.arange(self.n_days)) % 7


class Table:
    """A Polars or pandas frame under the name that the user knows it by."""

    def __init__(self, name: str, frame: Any) -> None:
        self.name = name
        try:
            self.frame = frame if isinstance(frame, pl.DataFrame) else pl.DataFrame(frame)
        except (TypeError, ValueError, pl.exceptions.PolarsError) as error:
            raise InputError(f"{name} is not a data frame: {error}") from None

    def has(self, column: str) -> bool:
        return column in self.frame and self.frame[column].null_count() < self.frame.height

    def column(self, column: str, kind: Any, *, optional: bool = False) -> pl.Series:
        if column not in self.frame:
            if optional or self.frame.is_empty():
                return pl.repeat(None, self.frame.height, dtype=kind, eager=True)
            raise InputError(f"{self.name} has no column {column!r}")
        series = self.frame[column]
        try:
            spelled_dates = kind == pl.Date and series.dtype == pl.String
            series = series.str.to_date("%Y-%m-%d") if spelled_dates else series.cast(kind)
        except pl.exceptions.PolarsError as error:
            raise InputError(f"{self.name}.{column}: {str(error).splitlines()[0]}") from None
        if kind == pl.Float64:
            series = series.fill_nan(None)
        if series.has_nulls() and not optional:
            raise InputError(f"{self.name}.{column} has {series.null_count()} empty value(s)")
        return series

    def numbers(self, column: str, default: float | None = None) -> Floats:
        series = self.column(column, pl.Float64, optional=default is not None)
        return (series if default is None else series.fill_null(default)).to_numpy()

    def parsed(self, column: str, parse: Callable[[Any], Value], blank: Value) -> list[Value]:
        """Read an optional column whose values people spell in many ways."""
        if column not in self.frame:
            return [blank] * self.frame.height
        cells = self.frame[column].to_list()
        try:
            # A value differs from itself only if it is NaN.
            return [blank if c is None or c != c or not str(c).strip() else parse(c) for c in cells]
        except InputError as error:
            raise InputError(f"{self.name}.{column}: {error}") from None

    def where(self, keep: pl.Series) -> "Table":
        return Table(self.name, self.frame.filter(keep))

    def positions(self, column: str, known: Sequence[str]) -> Ints:
        """Return where each value of `column` stands in `known`."""
        values = self.column(column, pl.String)
        index: Mapping[str, int] = {name: position for position, name in enumerate(known)}
        found = values.replace_strict(index, default=None, return_dtype=pl.Int64)
        if found.has_nulls():
            unknown = values.filter(found.is_null())[0]
            raise InputError(f"{self.name}.{column} has the unknown value {unknown!r}")
        return found.to_numpy()

    def days_from(self, start: dt.date) -> Ints:
        days: Ints = (self.column("date", pl.Date).to_numpy() - np.datetime64(start)).astype(int)
        return days

    def within(self, start: dt.date, n_days: int) -> "Table":
        days = self.days_from(start)
        return self.where(pl.Series((days >= 0) & (days < n_days)))

    def unique_by(self, *columns: str) -> "Table":
        """Return this table, after making sure that no key appears twice."""
        keys = pl.DataFrame([self.column(name, pl.String).alias(name) for name in columns])
        if (repeated := keys.filter(keys.is_duplicated())).height:
            raise InputError(f"{self.name} has several rows for {repeated.row(0, named=True)}")
        return self
