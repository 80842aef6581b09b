"""Everything that one night's planning needs to know."""

import copy
import datetime as dt
import math
from collections.abc import Iterable, Sequence, Sized
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from pidrp.errors import InputError
from pidrp.model.arrays import (
    Bools,
    Floats,
    Ints,
    as_numbers,
    checked_array,
    checked_counts,
    condensed,
    read_only,
)
from pidrp.model.problem.clock import MINUTES_PER_DAY, checked_span, checked_timezone
from pidrp.model.problem.fields import ARRAYS, Arguments, StorageLimit, taking
from pidrp.model.problem.frames import Frames, arguments_from_frames
from pidrp.model.problem.items import PLANT, ItemLayout, lay_out_items
from pidrp.model.problem.order_lines import NO_PRODUCT, OrderBook, named_pairs
from pidrp.model.problem.prices import last_resort_price, supply_price
from pidrp.model.problem.refusals import refuse_contradictions, refuse_repeats
from pidrp.model.problem.resources import Product, Production, VehicleType
from pidrp.model.problem.roads import checked_roads
from pidrp.model.problem.rounding import round_quantities
from pidrp.model.problem.rules_used import CLOCK_RULES, PRODUCT_RULES, Rule

__all__ = ["PLANT", "Problem", "Rule", "StorageLimit"]


class Problem:
    """One plant, its products, its customers, its trucks and a horizon of days.

    Site 0 is the plant. `demand` has a row per site, the plant's all zero, and a column per day.
    Other values may be one number for all, one per site or, where the attribute is a table, one per
    site and day. Quantities keep up to six decimals, and times are minutes after midnight.

    With several `products`, what concerns stock has a product axis after the site's, or a row for
    each of `pairs` (site, product). Its attributes have a row per item: a pair that exists.

    `shortage_cost` is per unit lost: `math.inf` forbids shortages, and NaN or None makes them the
    last resort. `orders` holds firm deliveries, and NaN where the solver is free to choose.
    `outer_windows` has, by site, the start and end on the day before the first and on the day after
    the last, or NaN for none. Without it those days have the windows of their neighbours.
    `order_lines` are orders with ids, kinds, ranges of dates or prices; see `OrderLine`. A stop
    takes `service_minutes`, and `minutes_per_unit` for each unit of room that it drops.
    Treat a problem as immutable, and `replace` what should differ.
    """

    # What other modules of this package fill in or read, for type checkers.
    demand: Floats
    demand_std: Floats
    opening_stock: Floats
    safety_stock: Floats
    orders: Floats
    item_capacity: Floats
    storage_capacity: Floats
    holding_cost: Floats
    shortage_cost: Floats
    safety_stock_cost: Floats
    service_minutes: Floats
    minutes_per_unit: Floats
    window_start: Floats
    window_end: Floats
    max_stops: Ints
    closed: Bools
    n_products: int
    fleet: tuple[VehicleType, ...]
    production: Production | None
    daily_capacity: Floats
    no_road: Bools
    # Of each product's grid, and of the finest.
    product_decimals: Ints
    decimals: int

    @taking(Arguments)
    def __init__(self, **arguments: Any) -> None:
        given = Arguments(**arguments)
        named = [None] if given.products is None else list(given.products)
        if not named:
            raise InputError("products is empty; leave it out for a single product")
        goods = [each if isinstance(each, Product) else Product(id=each) for each in named]
        items = _lay_out_items(given, goods)
        self._set_items(items)
        self._set_labels(given)
        for name, array in ARRAYS.items():
            setattr(self, name, array.checked(name, getattr(given, name), items))
        # The plant has no demand to be wrong about, whatever one number for all sites says.
        self.demand_std = read_only(self.demand_std * (self.item_site != PLANT)[:, None])

        self._set_products(goods, given.production, as_numbers("receipts", given.receipts))
        self.order_lines = tuple(given.order_lines)
        self.lines = OrderBook(self, self.order_lines)
        self.bare_orders = self.orders
        self.orders = read_only(self.lines.with_plain_lines(self.orders))
        self.finish_in_window, self.fair_share = (
            bool(given.finish_in_window),
            bool(given.fair_share),
        )
        self.has_product_rules = self.uses(*PRODUCT_RULES)
        self._set_roads(given.distance, given.minutes)
        self._set_fleet(list(given.fleet))
        self._set_clock(given.outer_windows)
        refuse_contradictions(self)
        round_quantities(self)
        self._derive_prices()

    @classmethod
    @taking(Frames)
    def from_frames(cls, **frames: Any) -> "Problem":
        """Build a problem from Polars or pandas frames that have the feeds' columns.

        Row order does not matter, rows outside the horizon are ignored, and a day without a demand
        row has no demand. `inventory` needs a row dated `start_date` for each site or, with several
        products, for each pair of site and product.
        """
        return cls(**arguments_from_frames(Frames(**frames)))

    def arguments(self) -> dict[str, Any]:
        """Return the constructor's arguments for this problem. Derived prices are left open."""
        given = {name: getattr(self, name) for name in Arguments.__annotations__}
        given |= {
            name: condensed(given[name]) for name, array in ARRAYS.items() if array.is_condensed
        }
        given |= {name: None if np.isnan(p).all() else p for name, p in self._stated.items()}
        given["orders"] = self.bare_orders if self.lines.is_plain.any() else self.orders
        return given | ({"pairs": None} if self.n_products == 1 else {})

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some arguments changed. Prices that were derived are derived anew."""
        if changes.keys() & {"window_start", "window_end", "closed"}:
            changes = {"outer_windows": None} | changes
        if "orders" in changes:  # They stand for the plain lines too, as the attribute does.
            lines = zip(self.order_lines, self.lines.is_plain, strict=True)
            changes = {"order_lines": [line for line, is_plain in lines if not is_plain]} | changes
        return type(self)(**self.arguments() | changes)

    def at_fixed_prices(self) -> Self:
        """Return this problem as if its derived prices had been given, so that copies keep them."""
        fixed = copy.copy(self)
        fixed._stated = {name: getattr(self, name) for name in self._stated}
        return fixed

    def days_from(self, first: int, n_days: int | None = None, **changes: Any) -> Self:
        """Return the problem of up to `n_days` days from day `first`, at the same prices.

        The opening stock stays as it is, unless it is among the `changes`.
        """
        if not 0 <= first < self.n_days:
            raise InputError(f"first is {first}; expected a day from 0 to {self.n_days - 1}")
        days = slice(first, None if n_days is None else first + n_days)
        counts, line = zip(self.fleet, self.vehicle_counts, strict=True), self.production
        after = first + len(self.dates[days])
        outer = np.stack([self.windows_on(first - 1), self.windows_on(after)], axis=1)
        outer[self.closed[:, after : after + 1].any(axis=1), 1] = math.nan
        by_day = ["receipts", *(name for name, array in ARRAYS.items() if array.by_day)]
        sliced = {name: getattr(self, name)[..., days] for name in by_day} | {
            "start_date": self.start_date + dt.timedelta(days=int(first)),
            "outer_windows": outer,
            "orders": self.arguments()["orders"][:, days],
            **({} if "orders" in changes else {"order_lines": self.order_lines}),
            "fleet": [replace(vehicle, count=count[days]) for vehicle, count in counts],
            "production": line and replace(line, daily_capacity=self.daily_capacity[days]),
        }
        return self.at_fixed_prices().replace(**sliced | changes)

    @property
    def rules(self) -> list[str]:
        """The optional planning rules that this problem uses, in words."""
        return [rule.words for rule in Rule if self.uses(rule)]

    def uses(self, *rules: Rule) -> bool:
        """Whether any of these rules applies."""
        return any(rule.applies(self) for rule in rules)

    @property
    def dates(self) -> list[dt.date]:
        return [self.start_date + dt.timedelta(days=day) for day in range(self.n_days)]

    @property
    def lead_time_days(self) -> int:
        return self.production.lead_time_days if self.production else 0

    @property
    def receipts(self) -> Floats:
        """By day with one product, and by product and day with several."""
        return self.product_receipts[0] if self.n_products == 1 else self.product_receipts

    def items_of(self, sites: Iterable[int]) -> Ints:
        """Return the items of these sites, site after site."""
        chosen = np.fromiter(sites, dtype=np.int64)
        if self.n_products == 1:
            return chosen
        first = self.first_item[chosen]
        counts = self.first_item[chosen + 1] - first
        items: Ints = np.repeat(first - counts.cumsum() + counts, counts) + np.arange(counts.sum())
        return items

    @cached_property
    def item_ids(self) -> pl.DataFrame:
        """The `site_id` and `product` of each item."""
        sites, products = pl.Series(self.site_ids), pl.Series(self.product_ids, dtype=pl.String)
        return pl.DataFrame(
            {"site_id": sites.gather(self.item_site), "product": products.gather(self.item_product)}
        )

    def windows_on(self, day: int) -> Floats:
        """A start and an end by site, also for the day before the first and after the last."""
        if self.outer_windows is not None and not 0 <= day < self.n_days:
            return self.outer_windows[:, int(day > 0)]
        day = min(max(day, 0), self.n_days - 1)
        return np.column_stack([self.window_start[:, day], self.window_end[:, day]])

    @cached_property
    def load_limits(self) -> Floats:
        return read_only(np.reshape([v.load_limits for v in self.fleet], (-1, len(self.unit_load))))

    def driving_minutes(self, vehicle: int, legs: Any = ...) -> Floats:
        """For `legs`, an index into `distance`; 0 if unknown. `no_road` is not looked at."""
        if self.minutes is not None:
            return np.asarray(self.minutes[legs])
        return np.asarray(self.fleet[vehicle].minutes_for(self.distance[legs]))

    def __repr__(self) -> str:
        products = f"{self.n_products} products, " if self.n_products > 1 else ""
        days = f"{self.n_days} days from {self.start_date}"
        return f"Problem({self.n_sites - 1} customers, {products}{days})"

    def _set_labels(self, given: Arguments) -> None:
        start, ids, names = given.start_date, given.site_ids, given.site_names
        self.start_date = start.date() if isinstance(start, dt.datetime) else start
        self.timezone, self.storage_limit = checked_timezone(given.timezone), given.storage_limit
        self.site_ids = tuple(map(str, range(self.n_sites) if ids is None else ids))
        self.site_names = self.site_ids if names is None else tuple(names)
        self.site_details = {str(k): dict(v) for k, v in (given.site_details or {}).items()}
        places, self.geographic = given.coordinates, given.geographic
        self.coordinates = None if places is None else np.array(places, dtype=np.float64)

    def _set_items(self, layout: ItemLayout) -> None:
        self.n_sites, self.n_days, self.pairs = layout.n_sites, layout.n_days, layout.pairs
        self.n_items, self.n_products = len(layout.pairs), layout.n_products
        self.item_site: Ints = read_only(layout.pairs[:, 0].copy())
        self.item_product: Ints = read_only(layout.pairs[:, 1].copy())
        self.first_item: Ints = np.searchsorted(self.item_site, np.arange(self.n_sites + 1))

    def _set_products(
        self, products: Sequence[Product], line: Production | None, receipts: Floats
    ) -> None:
        self.products, self.production = tuple(products), line
        self.product_ids = tuple(product.id for product in products)
        refuse_repeats("product", self.product_ids)
        if self.n_products > 1 and None in self.product_ids:
            raise InputError("with several products, each needs an id")

        def by_product(field: str) -> Floats:
            own = [getattr(product, field) for product in products]
            shared = getattr(line, field, 0.0)
            return read_only(np.array([shared if value is None else value for value in own]))

        self.size, self.weight = by_product("size"), by_product("weight")
        # By measure and product, as `load_limits` is by vehicle type and measure.
        self.unit_load = read_only(np.array([self.size, self.weight]))
        self.setup_cost, self.unit_cost = by_product("setup_cost"), by_product("unit_cost")
        self.is_made: Bools = np.array([p.made and line is not None for p in products])
        self.is_bought: Bools = ~self.is_made & [p.purchase_lead_days is not None for p in products]
        self.is_supplied: Bools = self.is_made | self.is_bought
        # From the start of a batch, or from a purchase's order, to its arrival.
        purchase_days = [product.purchase_lead_days or 0 for product in products]
        self.lead_days: Ints = np.where(self.is_bought, purchase_days, self.lead_time_days)
        self.line_use: Floats = by_product("line_use") * ~self.is_bought
        self.setup_use: Floats = by_product("setup_use") * ~self.is_bought
        # By the day on which a batch starts; all zero for a depot.
        self.daily_capacity = checked_array(
            "daily_capacity", line.daily_capacity if line else 0, (self.n_days,),
            allow_infinite=True,
        )  # fmt: skip
        grid = self.n_products, self.n_days
        if self.n_products > 1 and receipts.ndim == 1:
            raise InputError(f"receipts has shape {receipts.shape}; expected {grid}")
        shape = grid[1:] if self.n_products == 1 and receipts.shape != grid else grid
        self.product_receipts = checked_array("receipts", receipts, shape).reshape(grid)

    def _set_roads(self, distance: ArrayLike, minutes: ArrayLike | None) -> None:
        self.distance, self.no_road = checked_roads("distance", distance, self.n_sites)
        self.minutes: Floats | None = None
        if minutes is not None:
            self.minutes, never_arrives = checked_roads("minutes", minutes, self.n_sites)
            self.no_road |= never_arrives

    def _set_fleet(self, fleet: Sequence[VehicleType]) -> None:
        self.fleet = tuple(fleet)
        refuse_repeats("vehicle type", [vehicle.name for vehicle in fleet])
        counts = [checked_counts(f"count of {v.name!r}", v.count, (self.n_days,)) for v in fleet]
        # By vehicle type and day.
        self.vehicle_counts: Ints = np.array(counts, dtype=np.int64).reshape(-1, self.n_days)
        # By vehicle type and site.
        self.allowed: Bools = np.ones((len(fleet), self.n_sites), dtype=bool)
        for row, vehicle in zip(self.allowed, fleet, strict=True):
            if vehicle.allowed_sites is not None:
                label = f"allowed_sites of {vehicle.name!r}"
                flags = checked_array(label, vehicle.allowed_sites, (self.n_sites,))
                if not np.isin(flags, (0, 1)).all():
                    raise InputError(f"{label} needs a boolean per site, not site numbers")
                row[:] = flags
        self.allowed[:, PLANT] = True

    def _set_clock(self, outer_windows: ArrayLike | None) -> None:
        names, grid = ("window_start", "window_end"), (self.n_sites, self.n_days)
        self.window_start, self.window_end = checked_span(
            names, self.window_start, self.window_end, grid, allow_instant=True
        )
        self._set_outer_windows(outer_windows)
        ends = np.append(self.window_end, self.windows_on(-1)[:, 1])
        ends = np.append(ends, [v.shift_end for v in self.fleet])
        latest_start = max([self.window_start[PLANT].max(), *(v.shift_start for v in self.fleet)])
        # Whether a truck can meet a window of another day than its own.
        self.crosses_midnight = bool(
            (ends[np.isfinite(ends)] >= MINUTES_PER_DAY).any() or latest_start > MINUTES_PER_DAY / 2
        )
        self.has_windows, self.has_clock = self.uses(Rule.WINDOWS), self.uses(*CLOCK_RULES)

    def _set_outer_windows(self, given: ArrayLike | None) -> None:
        """They are kept only if they tell more than the first and the last day do."""
        self.outer_windows: Floats | None = None
        if given is None:
            return
        shape = self.n_sites, 2, 2
        outer = checked_array(
            "outer_windows", given, shape, allow_infinite=True, allow_missing=True
        ).copy()
        usual = np.stack([self.windows_on(-1), self.windows_on(self.n_days)], axis=1)
        # A window without an end leaves the next day's nothing to add.
        outer[np.isinf(usual[:, 1, 1]), 1] = usual[np.isinf(usual[:, 1, 1]), 1]
        if not np.array_equal(outer, usual):
            self.outer_windows = read_only(outer)

    def _derive_prices(self) -> None:
        """Those that are NaN."""
        self._stated = {
            name: getattr(self, name) for name in ("safety_stock_cost", "shortage_cost")
        }
        if (left_open := np.isnan(stated := self.safety_stock_cost)).any():
            derived = supply_price(self)[:, None]
            self.safety_stock_cost = read_only(np.where(left_open, derived, stated))
        if (left_open := np.isnan(stated := self.shortage_cost)).any():
            self.shortage_cost = read_only(np.where(left_open, last_resort_price(self), stated))


def _lay_out_items(given: Arguments, products: Sequence[Product]) -> ItemLayout:
    n_products = len(products)
    stocks = [
        as_numbers("opening_stock", given.opening_stock),
        as_numbers("safety_stock", given.safety_stock),
        1.0 - np.isnan(as_numbers("orders", given.orders)),
    ]
    if given.order_lines and given.pairs is None and n_products > 1:
        n_rows = len(as_numbers("demand", given.demand))
        site_ids = list(map(str, range(n_rows) if given.site_ids is None else given.site_ids))
        site, product = named_pairs(given.order_lines, site_ids, [each.id for each in products])
        stocks.append(np.zeros((len(site_ids), n_products)))
        stocks[-1][site[product != NO_PRODUCT], product[product != NO_PRODUCT]] = 1
    by_site = given.distance if given.site_ids is None else given.site_ids
    n_sites = len(by_site) if given.pairs is not None and isinstance(by_site, Sized) else None
    return lay_out_items(given.demand, n_products, given.pairs, n_sites, stocks)
