"""The lines of customers' orders, one by one and as arrays."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from pidrp.errors import InputError
from pidrp.model.arrays import MAX_VALUE, Bools, Floats, Ints
from pidrp.model.problem.items import PLANT

if TYPE_CHECKING:
    from pidrp.model.problem import Problem

Kind = Literal["exact", "at_least", "extra"]
NO_PRODUCT = -1


@dataclass(frozen=True, kw_only=True)
class OrderLine:
    """Goods that a customer has ordered for a day from `date` to `latest_date`.

    On that day the site's stock takes in exactly the `exact` lines, or at least the `at_least`
    ones. An `extra` line comes on top, and never enters the stock. `late_cost` is per day after
    `date`. `shortage_cost` is the price of missing the line; without one it is a commitment.
    `size` and `weight` are of the whole line, in place of its product's.
    """

    site_id: str
    date: dt.date
    quantity: float = 0.0
    product: str | None = None
    order_id: str | None = None
    kind: Kind = "exact"
    latest_date: dt.date | None = None
    late_cost: float = 0.0
    shortage_cost: float | None = None
    size: float | None = None
    weight: float | None = None
    note: str | None = None

    def __post_init__(self) -> None:
        for field in ("site_id", "product", "order_id"):
            if (value := getattr(self, field)) is not None:
                object.__setattr__(self, field, str(value))
        object.__setattr__(self, "date", self._day(self.date))
        object.__setattr__(self, "latest_date", self._day(self.latest_date or self.date))
        if self.kind not in get_args(Kind):
            raise InputError(
                f"{self} has the kind {self.kind!r}; expected exact, at_least or extra"
            )
        if self.last_date < self.date:
            raise InputError(f"{self} has the latest_date {self.latest_date}, before its date")
        for field in ("quantity", "late_cost", "shortage_cost", "size", "weight"):
            if (value := getattr(self, field)) is None and field not in ("quantity", "late_cost"):
                continue
            if not (isinstance(value, Real) and 0 <= float(value) <= MAX_VALUE):
                raise InputError(f"{self} has the {field} {value!r}; expected 0 to {MAX_VALUE:g}")
            object.__setattr__(self, field, float(value))

    @property
    def last_date(self) -> dt.date:
        return self.latest_date or self.date

    def emptied(self) -> "OrderLine":
        """A line that asks for nothing, and keeps this one's place among the others."""
        return replace(self, kind="extra", quantity=0, size=0, weight=0)

    def __str__(self) -> str:
        name = "an order" if self.order_id is None else f"order {self.order_id!r}"
        return f"{name} of site {self.site_id!r} for {self.date}"

    def _day(self, date: Any) -> dt.date:
        try:
            return dt.date.fromisoformat(str(date)[:10])
        except ValueError:
            raise InputError(f"{self} has {date!r} for a date") from None


class OrderBook:
    """Arrays with an entry for each of a problem's `order_lines`.

    A *plain* line is exact, on one day, and has no price or measures of its own. It is part of
    `problem.orders`, and here only for its label. The solver decides on the *open* lines: on which
    day from `first` to `last` each comes, if at all. The rest are empty, or outside the horizon.
    """

    def __init__(self, problem: "Problem", lines: Sequence[OrderLine]) -> None:
        def numbers(field: str) -> Floats:
            return np.array([getattr(line, field) for line in lines], dtype=np.float64)

        def days(field: str) -> Ints:
            dates = (getattr(line, field) for line in lines)
            return np.array([(date - problem.start_date).days for date in dates], dtype=np.int64)

        self._problem, self._lines = problem, lines
        self.site, self.product, self.item = _places(problem, lines)
        self.quantity, self.late_cost = numbers("quantity"), numbers("late_cost")
        self.price = numbers("shortage_cost")  # NaN for a commitment
        self._own_load = np.column_stack([numbers("size"), numbers("weight")])
        self.has_measures: Bools = np.asarray(~np.isnan(self._own_load).all(axis=1))
        kinds = np.array([line.kind for line in lines], dtype=str)
        self.is_extra: Bools = (kinds == "extra") | (self.product == NO_PRODUCT)
        self.is_exact: Bools = (kinds == "exact") & ~self.is_extra
        # The others get what there is.
        self.is_whole: Bools = self.is_extra | self.has_measures | ~np.isnan(self.price)

        self.due, latest = days("date"), days("last_date")
        self.first, self.last = self.due.clip(0), latest.clip(max=problem.n_days - 1)
        in_horizon = self.first <= self.last
        is_empty = (self.quantity == 0) & ~np.nan_to_num(self._own_load).any(axis=1)
        # With one stop a day, the lines of an order cannot but travel together.
        is_loose = np.array([line.order_id is None for line in lines], dtype=bool)
        is_loose |= problem.max_stops[self.site] == 1
        is_simple = is_empty | (is_loose & ~self.is_whole)
        self.is_plain: Bools = in_horizon & self.is_exact & (self.due == latest) & is_simple
        self.is_open: Bools = in_horizon & ~self.is_plain & ~is_empty
        self.open: Ints = np.flatnonzero(self.is_open)

    def __len__(self) -> int:
        return len(self._lines)

    def with_plain_lines(self, orders: Floats) -> Floats:
        """Add them to firm orders by item and day."""
        cells, summed = (self.item[self.is_plain], self.due[self.is_plain]), orders.copy()
        summed[cells] = np.nan_to_num(orders[cells])
        np.add.at(summed, cells, self.quantity[self.is_plain])
        return summed

    def settle(self, quantity: Floats) -> None:
        """Take the quantities as rounded, and work out what follows from them."""
        self.quantity, unit_load = quantity, self._problem.unit_load[:, self.product].T
        goods = quantity[:, None] * unit_load * (self.product != NO_PRODUCT)[:, None]
        # By line and measure: all that it takes of a truck, and what of that is not in a drop.
        self.load: Floats = np.where(np.isnan(self._own_load), goods, self._own_load)
        self.added_load: Floats = self.load - goods * ~self.is_extra[:, None]
        # The first of the lines that it must travel with.
        self.group: Ints = np.arange(len(self))
        orders = defaultdict(list)
        for line in np.flatnonzero(self.is_open | self.is_plain).tolist():
            orders[self._lines[line].order_id].append(line)
        for order_id, own in orders.items():
            if order_id is not None and len(own) > 1:
                self._tie(own)

    def share(self, line: int, quantity: float) -> float:
        """Of the line, that this quantity is. One without a quantity cannot be divided."""
        return float(quantity / self.quantity[line]) if self.quantity[line] else 1.0

    def lateness_cost(self, line: Any, day: Any) -> Any:
        return self.late_cost[line] * (day - self.due[line])

    def _tie(self, own: list[int]) -> None:
        problem, site = self._problem, self.site[own[0]]
        for other in (line for line in own if self.site[line] != site):
            raise InputError(
                f"{self._lines[own[0]]} is also at site {self._lines[other].site_id!r}; "
                "the lines of one order_id travel together"
            )
        limits = problem.load_limits[problem.allowed[:, site]]
        first, last = self.first[own].max(), self.last[own].min()
        if first <= last and (self.load[own].sum(axis=0).round(9) <= limits).all(axis=1).any():
            self.group[own], self.first[own], self.last[own] = own[0], first, last


def named_pairs(
    lines: Sequence[OrderLine], site_ids: Sequence[str], product_ids: Sequence[str | None]
) -> tuple[Ints, Ints]:
    """Each line's site and product. Among several products, a parcel need not name one."""
    site_of = {site_id: site for site, site_id in enumerate(site_ids)}
    product_of = {product_id: product for product, product_id in enumerate(product_ids)}
    product_of[None] = 0 if len(product_ids) == 1 else NO_PRODUCT
    for line in lines:
        if site_of.get(line.site_id, PLANT) == PLANT:
            raise InputError(f"{line} names no customer")
        if line.product not in product_of:
            raise InputError(f"{line} has the unknown product {line.product!r}")
        if product_of[line.product] == NO_PRODUCT and line.size is None and line.weight is None:
            raise InputError(f"{line} needs a product, or a size or a weight of its own")
    return (
        np.array([site_of[line.site_id] for line in lines], dtype=np.int64),
        np.array([product_of[line.product] for line in lines], dtype=np.int64),
    )


def _places(problem: "Problem", lines: Sequence[OrderLine]) -> tuple[Ints, Ints, Ints]:
    site, product = named_pairs(lines, problem.site_ids, problem.product_ids)
    known = np.append(problem.item_site * problem.n_products + problem.item_product, math.inf)
    item = np.searchsorted(known, keys := site * problem.n_products + product)
    for line in np.flatnonzero((known[item] != keys) & (product != NO_PRODUCT)).tolist():
        raise InputError(f"{lines[line]} is for a site and product outside `pairs`")
    return site, product, np.where(product == NO_PRODUCT, NO_PRODUCT, item)
