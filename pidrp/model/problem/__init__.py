"""Everything that one night's planning needs to know."""

import copy
import datetime as dt
import inspect
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from pidrp.errors import InputError
from pidrp.model.arrays import (
    Bools,
    Floats,
    as_numbers,
    checked_array,
    checked_counts,
    condensed,
    read_only,
)
from pidrp.model.problem.clock import checked_timezone
from pidrp.model.problem.facts import Facts, StorageLimit, refuse_repeats
from pidrp.model.problem.frames import Frame, arguments_from_frames
from pidrp.model.problem.items import PLANT, lay_out_items
from pidrp.model.problem.prices import last_resort_price, supply_price
from pidrp.model.problem.resources import Product, Production, VehicleType
from pidrp.model.problem.roads import sites_off_the_map

__all__ = ["PLANT", "Problem", "StorageLimit"]

# A fixed Monday, so that a problem without dates gives the same tables on any day.
DEFAULT_START_DATE = dt.date(2001, 1, 1)
_BY_DAY = (
    "demand", "demand_std", "safety_stock", "safety_stock_cost", "receipts", "orders", "closed",
    "window_start", "window_end",
)  # fmt: skip
# A caller who replaces the sites or the days need not restate these if they do not vary.
_CONDENSED = ("demand_std", "item_capacity", "window_start", "window_end", "max_stops")


class Problem(Facts):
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
    Treat a problem as immutable, and `replace` what should differ.
    """

    def __init__(
        self,
        *,
        demand: ArrayLike,
        distance: ArrayLike,
        fleet: Sequence[VehicleType],
        production: Production | None = None,
        opening_stock: ArrayLike = 0,
        storage_capacity: ArrayLike = math.inf,
        holding_cost: ArrayLike = 0,
        storage_limit: StorageLimit = "on_delivery",
        shortage_cost: ArrayLike | None = None,
        safety_stock: ArrayLike = 0,
        safety_stock_cost: ArrayLike | None = None,
        receipts: ArrayLike = 0,
        orders: ArrayLike = math.nan,
        closed: ArrayLike = False,
        minutes: ArrayLike | None = None,
        service_minutes: ArrayLike = 0,
        start_date: dt.date = DEFAULT_START_DATE,
        site_ids: Sequence[str] | None = None,
        site_names: Sequence[str] | None = None,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        products: Sequence[Product | str] | None = None,
        pairs: ArrayLike | None = None,
        item_capacity: ArrayLike = math.inf,
        demand_std: ArrayLike | None = 0,
        window_start: ArrayLike = 0,
        window_end: ArrayLike = math.inf,
        max_stops: ArrayLike = 1,
        timezone: str = "UTC",
        outer_windows: ArrayLike | None = None,
    ) -> None:
        named = [None] if products is None else list(products)
        if not named:
            raise InputError("products is empty; leave it out for a single product")
        stocks = [
            as_numbers("opening_stock", opening_stock),
            as_numbers("safety_stock", safety_stock),
            1.0 - np.isnan(as_numbers("orders", orders)),
        ]
        n_sites = None if pairs is None else _count_sites(site_ids, distance)
        items = lay_out_items(demand, len(named), pairs, n_sites, stocks)
        self._set_items(items)
        sites = (self.n_sites,)

        self.start_date = start_date.date() if isinstance(start_date, dt.datetime) else start_date
        self.timezone = checked_timezone(timezone)
        self.storage_limit = storage_limit
        self.site_ids = tuple(map(str, range(self.n_sites) if site_ids is None else site_ids))
        self.site_names = self.site_ids if site_names is None else tuple(site_names)
        # One (x, y) per site; when `geographic`, that is (longitude, latitude).
        self.coordinates = None if coordinates is None else np.array(coordinates, dtype=np.float64)
        self.geographic = geographic
        self.service_minutes = checked_array("service_minutes", service_minutes, sites)
        self.max_stops = checked_counts("max_stops", max_stops, sites, least=1)
        self.closed: Bools = checked_array("closed", closed, (self.n_sites, self.n_days)) > 0
        self.storage_capacity = checked_array(
            "storage_capacity", storage_capacity, sites, allow_infinite=True
        )

        self.demand = items.by_item_and_day("demand", demand)
        self.demand_std = items.by_item_and_day(
            "demand_std", 0 if demand_std is None else demand_std
        )
        self.opening_stock = items.by_item("opening_stock", opening_stock)
        self.item_capacity = items.by_item("item_capacity", item_capacity, allow_infinite=True)
        self.safety_stock = items.by_item_and_day("safety_stock", safety_stock)
        self.orders = items.by_item_and_day("orders", orders, allow_missing=True)
        self.holding_cost = items.by_item("holding_cost", holding_cost)

        goods = [each if isinstance(each, Product) else Product(id=each) for each in named]
        self._set_products(goods, production, as_numbers("receipts", receipts))
        self._set_roads(distance, minutes)
        self._set_fleet(list(fleet))
        self._set_clock(window_start, window_end, outer_windows)
        self._refuse_contradictions()
        self._round_quantities()
        self._set_prices(
            items.by_item_and_day(
                "safety_stock_cost", _or_nan(safety_stock_cost), allow_missing=True
            ),
            items.by_item(
                "shortage_cost", _or_nan(shortage_cost), allow_infinite=True, allow_missing=True
            ),
        )

    @classmethod
    def from_frames(
        cls,
        *,
        sites: Frame,
        demand: Frame,
        inventory: Frame,
        fleet: Frame,
        start_date: dt.date,
        horizon_days: int,
        production: Production | None = None,
        distances: Frame | None = None,
        closures: Frame | None = None,
        fleet_days: Frame | None = None,
        production_days: Frame | None = None,
        receipts: Frame | None = None,
        orders: Frame | None = None,
        products: Frame | None = None,
        site_products: Frame | None = None,
        windows: Frame | None = None,
        storage_limit: StorageLimit = "on_delivery",
        shortage_cost: float | None = None,
        safety_stock_cost: float | None = None,
        detour_factor: float = 1.3,
        timezone: str = "UTC",
    ) -> Self:
        """Build a problem from Polars or pandas frames that have the feeds' columns.

        Row order does not matter, rows outside the horizon are ignored, and a day without a demand
        row has no demand. `inventory` needs a row dated `start_date` for each site or, with several
        products, for each pair of site and product.
        """
        frames = {
            "sites": sites,
            "demand": demand,
            "inventory": inventory,
            "fleet": fleet,
            "distances": distances,
            "closures": closures,
            "fleet_days": fleet_days,
            "production_days": production_days,
            "receipts": receipts,
            "orders": orders,
            "products": products,
            "site_products": site_products,
            "windows": windows,
        }
        arguments = arguments_from_frames(
            frames, start_date, horizon_days, production, shortage_cost, detour_factor
        )
        return cls(
            **arguments,
            storage_limit=storage_limit,
            safety_stock_cost=safety_stock_cost,
            timezone=timezone,
        )

    def arguments(self) -> dict[str, Any]:
        """Return the constructor's arguments for this problem. Derived prices are left open."""
        given = {name: getattr(self, name) for name in inspect.signature(Problem).parameters}
        given |= {name: condensed(given[name]) for name in _CONDENSED}
        given |= {name: None if np.isnan(p).all() else p for name, p in self._stated.items()}
        return given | ({"pairs": None} if self.n_products == 1 else {})

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some arguments changed. Prices that were derived are derived anew."""
        if changes.keys() & {"window_start", "window_end", "closed"}:
            changes = {"outer_windows": None} | changes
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
        sliced = {name: getattr(self, name)[..., days] for name in _BY_DAY} | {
            "start_date": self.start_date + dt.timedelta(days=int(first)),
            "outer_windows": outer,
            "fleet": [replace(vehicle, count=count[days]) for vehicle, count in counts],
            "production": line and replace(line, daily_capacity=self.daily_capacity[days]),
        }
        return self.at_fixed_prices().replace(**sliced | changes)

    def __repr__(self) -> str:
        products = f"{self.n_products} products, " if self.n_products > 1 else ""
        days = f"{self.n_days} days from {self.start_date}"
        return f"Problem({self.n_sites - 1} customers, {products}{days})"

    def _refuse_contradictions(self) -> None:
        if self.storage_limit not in get_args(StorageLimit):
            choices = " or ".join(get_args(StorageLimit))
            raise InputError(f"storage_limit is {self.storage_limit!r}; expected {choices}")
        if not len(self.site_ids) == len(self.site_names) == self.n_sites:
            raise InputError(f"site_ids and site_names need {self.n_sites} entries, one per site")
        if self.coordinates is not None and self.coordinates.shape != (self.n_sites, 2):
            raise InputError(f"coordinates need the shape ({self.n_sites}, 2)")
        at_plant = slice(self.n_products)
        if self.demand[at_plant].any() or not np.isnan(self.orders[at_plant]).all():
            raise InputError(f"the plant {self.site_ids[PLANT]!r} can have no demand or orders")
        # The plant has no demand to be wrong about, whatever one number for all sites says.
        self.demand_std = read_only(self.demand_std * (self.item_site != PLANT)[:, None])
        refuse_repeats("site", self.site_ids)
        self._refuse_oversized_units()
        for site in sites_off_the_map(self.distance):
            raise InputError(
                f"the distances put site {self.site_ids[site]!r} at 0 from all other sites, which "
                "would serve it for free; give its real distances, or inf where there is no road"
            )

    def _set_prices(self, safety_stock_cost: Floats, shortage_cost: Floats) -> None:
        """Derive the prices that are NaN."""
        self._stated = {"safety_stock_cost": safety_stock_cost, "shortage_cost": shortage_cost}
        if (left_open := np.isnan(safety_stock_cost)).any():
            safety_stock_cost = np.where(left_open, supply_price(self)[:, None], safety_stock_cost)
        self.safety_stock_cost = read_only(safety_stock_cost)
        if (left_open := np.isnan(shortage_cost)).any():
            shortage_cost = np.where(left_open, last_resort_price(self), shortage_cost)
        self.shortage_cost = read_only(shortage_cost)


def _or_nan(values: ArrayLike | None) -> ArrayLike:
    return math.nan if values is None else values


def _count_sites(site_ids: Sequence[str] | None, distance: ArrayLike) -> int | None:
    if site_ids is not None:
        return len(site_ids)
    return len(distance) if isinstance(distance, Sequence | np.ndarray) else None
