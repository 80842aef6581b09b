"""The one table of a problem's fields: their defaults, shapes, ranges, columns and stored form."""

import datetime as dt
import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Concatenate, Literal, ParamSpec, TypeVar, get_type_hints

from numpy.typing import ArrayLike

from pidrp.model.arrays import checked_array, checked_counts
from pidrp.model.problem.items import ItemLayout
from pidrp.model.problem.order_lines import OrderLine
from pidrp.model.problem.resources import Product, Production, VehicleType

StorageLimit = Literal["on_delivery", "end_of_day"]
# A fixed Monday, so that a problem without dates gives the same tables on any day.
DEFAULT_START_DATE = dt.date(2001, 1, 1)


@dataclass(frozen=True)
class Array:
    """Numbers with a row for each site or item and, if `by_day`, a column for each day."""

    rows: Literal["site", "item"]
    by_day: bool = False
    kind: Literal["amount", "quantity", "price", "count", "flag"] = "amount"
    may_be_infinite: bool = False
    may_be_open: bool = False  # NaN
    none_means: float | None = None
    # In the feeds. An item's is looked for in `site_products`, then `products`, then `sites`.
    column: str | None = None
    # Whoever replaces the sites or the days need not restate it, unless it varies.
    is_condensed: bool = False

    def checked(self, name: str, values: Any, items: ItemLayout) -> Any:
        values = self.none_means if values is None else values
        allowed = {"allow_infinite": self.may_be_infinite, "allow_missing": self.may_be_open}
        days = (items.n_days,) * self.by_day
        if self.rows == "item":
            return items.arrange(name, values, days, allowed)
        if self.kind == "count":
            return checked_counts(name, values, (items.n_sites, *days), least=1)
        array = checked_array(name, values, (items.n_sites, *days), **allowed)
        return array > 0 if self.kind == "flag" else array


@dataclass(frozen=True)
class Matrix:
    """From each site to each. These dwarf the rest, so stored runs share them."""


@dataclass(frozen=True)
class Record:
    """Stored as JSON. `restore` makes it, or each of a list of them, an object again."""

    restore: Callable[[Any], Any]


_ITEM_DAY = Array("item", by_day=True, kind="quantity")
_WINDOW = Array("site", by_day=True, may_be_infinite=True, may_be_open=True, is_condensed=True)
_DERIVED: dict[str, Any] = {"kind": "price", "may_be_open": True, "none_means": math.nan}


@dataclass(frozen=True, kw_only=True, eq=False)
class Arguments:
    """Those of `Problem`. A new one needs a default, since stored problems lack it."""

    demand: Annotated[ArrayLike, _ITEM_DAY]
    distance: Annotated[ArrayLike, Matrix()]
    fleet: Annotated[Sequence[VehicleType], Record(lambda json: VehicleType(**json))]
    production: Annotated[Production | None, Record(lambda json: Production(**json))] = None
    opening_stock: Annotated[ArrayLike, Array("item", kind="quantity")] = 0
    storage_capacity: Annotated[ArrayLike, Array("site", may_be_infinite=True)] = math.inf
    holding_cost: Annotated[ArrayLike, Array("item", kind="price", column="holding_cost")] = 0
    storage_limit: StorageLimit = "on_delivery"
    shortage_cost: Annotated[
        ArrayLike | None, Array("item", may_be_infinite=True, column="shortage_cost", **_DERIVED)
    ] = None
    safety_stock: Annotated[
        ArrayLike, Array("item", by_day=True, kind="quantity", column="safety_stock")
    ] = 0
    safety_stock_cost: Annotated[ArrayLike | None, Array("item", by_day=True, **_DERIVED)] = None
    receipts: ArrayLike = 0
    orders: Annotated[ArrayLike, Array("item", by_day=True, kind="quantity", may_be_open=True)] = (
        math.nan
    )
    closed: Annotated[ArrayLike, Array("site", by_day=True, kind="flag")] = False
    minutes: Annotated[ArrayLike | None, Matrix()] = None
    service_minutes: Annotated[ArrayLike, Array("site", column="service_minutes")] = 0
    start_date: Annotated[dt.date, Record(dt.date.fromisoformat)] = DEFAULT_START_DATE
    site_ids: Sequence[str] | None = None
    site_names: Sequence[str] | None = None
    # One (x, y) per site; when `geographic`, that is (longitude, latitude).
    coordinates: ArrayLike | None = None
    geographic: bool = False
    products: Annotated[Sequence[Product | str] | None, Record(lambda json: Product(**json))] = None
    pairs: ArrayLike | None = None
    item_capacity: Annotated[
        ArrayLike, Array("item", kind="quantity", may_be_infinite=True, is_condensed=True)
    ] = math.inf
    demand_std: Annotated[
        ArrayLike | None, Array("item", by_day=True, none_means=0, is_condensed=True)
    ] = 0
    window_start: Annotated[ArrayLike, _WINDOW] = 0
    window_end: Annotated[ArrayLike, _WINDOW] = math.inf
    max_stops: Annotated[
        ArrayLike, Array("site", kind="count", column="max_stops", is_condensed=True)
    ] = 1
    timezone: str = "UTC"
    outer_windows: ArrayLike | None = None
    # By site id: the `address`, `phone` and `note` for the route sheets.
    site_details: Mapping[str, Mapping[str, str]] | None = None
    order_lines: Annotated[Sequence[OrderLine], Record(lambda json: OrderLine(**json))] = ()
    minutes_per_unit: Annotated[
        ArrayLike, Array("site", column="minutes_per_unit", is_condensed=True)
    ] = 0
    finish_in_window: bool = False
    fair_share: bool = False


Kind = TypeVar("Kind")
Given = ParamSpec("Given")


def _fields_of(kind: type[Kind]) -> dict[str, Kind]:
    hints = get_type_hints(Arguments, include_extras=True).items()
    notes = ((name, note) for name, hint in hints for note in getattr(hint, "__metadata__", ()))
    return {name: note for name, note in notes if isinstance(note, kind)}


ARRAYS, MATRICES, RECORDS = _fields_of(Array), _fields_of(Matrix), _fields_of(Record)


def columns_by(rows: str) -> list[tuple[str, str, Any]]:
    """The name, the column and the default of each array by `rows` that a feed's column fills."""
    return [
        (name, array.column, getattr(Arguments, name))
        for name, array in ARRAYS.items()
        if array.column and array.rows == rows
    ]


def taking(
    table: Callable[Given, object],
) -> Callable[[Callable[..., Kind]], Callable[Concatenate[Any, Given], Kind]]:
    """Show type checkers and `help` the fields of `table` as the keywords after one argument."""

    def signed(method: Any) -> Any:
        own = inspect.signature(method)
        keywords = [
            keyword.replace(annotation=hint)
            for keyword, hint in zip(
                inspect.signature(table).parameters.values(),
                get_type_hints(table).values(),
                strict=True,
            )
        ]
        method.__signature__ = own.replace(parameters=[*own.parameters.values()][:1] + keywords)
        return method

    return signed
