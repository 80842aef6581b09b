"""The facts of a problem that its prices derive from: goods, sites, roads and trucks."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from pidrp.errors import InputError
from pidrp.model.arrays import Bools, Floats, Ints, checked_array, checked_counts, read_only
from pidrp.model.problem.clock import MINUTES_PER_DAY, checked_span
from pidrp.model.problem.items import PLANT, ItemLayout
from pidrp.model.problem.resources import Product, Production, VehicleType
from pidrp.model.problem.roads import checked_roads
from pidrp.model.quantities import decimals_needed, floor_to_grid, most_decimals, round_to_grid

StorageLimit = Literal["on_delivery", "end_of_day"]


class Facts:
    """The base of `Problem`, whose constructor fills it in part by part."""

    start_date: dt.date
    demand: Floats
    opening_stock: Floats
    safety_stock: Floats
    orders: Floats
    item_capacity: Floats
    storage_capacity: Floats
    service_minutes: Floats
    holding_cost: Floats
    safety_stock_cost: Floats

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

    def windows_on(self, day: int) -> Floats:
        """A start and an end by site, also for the day before the first and after the last."""
        if self.outer_windows is not None and not 0 <= day < self.n_days:
            return self.outer_windows[:, int(day > 0)]
        day = min(max(day, 0), self.n_days - 1)
        return np.column_stack([self.window_start[:, day], self.window_end[:, day]])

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
        self.setup_cost, self.unit_cost = by_product("setup_cost"), by_product("unit_cost")
        self.line_use, self.setup_use = by_product("line_use"), by_product("setup_use")
        self.is_made: Bools = np.array([p.made and line is not None for p in products])
        # By the day on which a batch starts; all zero for a warehouse.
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

    def _set_clock(
        self, window_start: ArrayLike, window_end: ArrayLike, outer_windows: ArrayLike | None
    ) -> None:
        names, grid = ("window_start", "window_end"), (self.n_sites, self.n_days)
        self.window_start, self.window_end = checked_span(
            names, window_start, window_end, grid, allow_instant=True
        )
        self._set_outer_windows(outer_windows)
        ends = np.append(self.window_end, self.windows_on(-1)[:, 1])
        ends = np.append(ends, [v.shift_end for v in self.fleet])
        latest_start = max([self.window_start[PLANT].max(), *(v.shift_start for v in self.fleet)])
        # Whether a truck can meet a window of another day than its own.
        self.crosses_midnight = bool(
            (ends[np.isfinite(ends)] >= MINUTES_PER_DAY).any() or latest_start > MINUTES_PER_DAY / 2
        )
        self.has_windows = bool(self.window_start.any() or np.isfinite(self.window_end).any())
        self.has_clock = self.has_windows or any(
            v.has_shift or v.max_trips > 1 or v.cost_per_minute > 0 for v in self.fleet
        )
        for vehicle in self.fleet if self.minutes is None else ():
            needs = {
                "has max_minutes": vehicle.max_minutes < math.inf,
                "has a shift": vehicle.has_shift,
                "has a cost_per_minute": vehicle.cost_per_minute > 0,
                "must keep time windows": self.has_windows,
            }
            if vehicle.speed is None and any(needs.values()):
                raise InputError(
                    f"vehicle type {vehicle.name!r} {max(needs, key=needs.__getitem__)}, but "
                    "driving times are unknown: give it a speed, or give the distances a minutes "
                    "column"
                )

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

    def _round_quantities(self) -> None:
        """Put each product's quantities on one decimal grid."""
        # Without these rules a unit is a unit everywhere, and capacities are quantities too.
        self.has_product_rules = self.n_products > 1 or bool(
            (self.size[0], self.weight[0], self.line_use[0], self.setup_use[0]) != (1, 0, 1, 0)
            or not self.products[0].made
            or np.isfinite(self.item_capacity).any()
        )
        names = ("demand", "opening_stock", "orders", "safety_stock")
        stocks: list[Floats] = [getattr(self, name) for name in names]
        most = most_decimals(sum(float(np.nansum(s)) for s in (*stocks, self.product_receipts)))
        limits: list[ArrayLike] = [self.storage_capacity, self.daily_capacity]
        limits = [] if self.has_product_rules else [*limits, [v.capacity for v in self.fleet]]
        self.product_decimals: Ints = np.zeros(self.n_products, dtype=np.int64)
        for product, receipts in enumerate(self.product_receipts):
            own = [stock[self.item_product == product] for stock in stocks]
            self.product_decimals[product] = decimals_needed([*own, receipts, *limits], most)
        self.decimals = int(self.product_decimals.max())

        decimals = self.product_decimals[self.item_product]
        for name, values in zip(names, stocks, strict=True):
            setattr(self, name, read_only(round_to_grid(values, decimals)))
        self.item_capacity = read_only(floor_to_grid(self.item_capacity, decimals))
        receipts = round_to_grid(self.product_receipts, self.product_decimals)
        self.product_receipts = read_only(receipts)
        if not self.has_product_rules:
            self.storage_capacity = read_only(self.storage_capacity.round(self.decimals))
            self.daily_capacity = read_only(self.daily_capacity.round(self.decimals))
            self.fleet = tuple(
                replace(vehicle, capacity=round(vehicle.capacity, self.decimals))
                for vehicle in self.fleet
            )

    def _refuse_oversized_units(self) -> None:
        for index in np.unique(self.item_product[self.n_products :]) if self.fleet else ():
            product = self.products[index]
            # A unit of size 1 is only the measure of capacity, and may be carried in parts.
            roomy = [v for v in self.fleet if product.size == 1 or product.size <= v.capacity]
            if not roomy:
                raise InputError(
                    f"a unit of product {product.id!r} has size {product.size:g}, more than the "
                    f"capacity of any truck ({max(v.capacity for v in self.fleet):g})"
                )
            if product.weight > (most := max(vehicle.max_weight for vehicle in roomy)):
                raise InputError(
                    f"a unit of product {product.id!r} has weight {product.weight:g}, more than "
                    f"the max_weight of any truck with room for it ({most:g})"
                )


def refuse_repeats(kind: str, names: Iterable[str | None]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{kind} {repeated[0]!r} appears more than once")
