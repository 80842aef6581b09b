"""What is known per item: demand, stock, orders, limits and prices; and the plant's receipts."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.model.problem.fields import columns_by
from pidrp.model.problem.frames.opening_hours import without_trade
from pidrp.model.problem.frames.orders import read_orders
from pidrp.model.problem.frames.products import product_of_rows, read_products
from pidrp.model.problem.frames.table import Horizon, Table
from pidrp.model.problem.items import PLANT, refuse_too_many
from pidrp.model.problem.resources import Product


class _Items:
    """The pairs that the tables name, and the plant's, numbered by site and then product."""

    def __init__(self, tables: list[Table], site_ids: list[str], products: list[Product]) -> None:
        self._site_ids, self._products = site_ids, products
        n_products = len(products)
        keys = {
            table: table.positions("site_id", site_ids) * n_products
            + product_of_rows(table, products)
            for table in tables
        }
        always = np.arange(len(site_ids) if n_products == 1 else n_products)
        known = np.unique(np.concatenate([always, *keys.values()]))
        self.site, self.product = np.divmod(known, n_products)
        self.of_rows = {table: np.searchsorted(known, key) for table, key in keys.items()}

    def named_by(self, *tables: Table) -> Bools:
        rows = np.concatenate([self.of_rows[table] for table in tables])
        return np.isin(np.arange(len(self.site)), rows)

    def column(self, table: Table, column: str, default: float | None = math.nan) -> Floats:
        values = np.full(len(self.site), math.nan)
        values[self.of_rows[table]] = table.numbers(column, default)
        return values

    def describe(self, item: int) -> str:
        site, product = self._site_ids[self.site[item]], self._products[self.product[item]].id
        return f"site {site!r}" + (f" and product {product!r}" if len(self._products) > 1 else "")


def read_stock(
    tables: Mapping[str, Table], site_ids: list[str], horizon: Horizon, shortage_cost: float | None
) -> dict[str, Any]:
    demand, receipts = (tables[name].within(*horizon) for name in ("demand", "receipts"))
    orders, stocked, extra, lines = read_orders(tables["orders"], horizon)
    inventory, own = tables["inventory"].within(horizon.start, 1), tables["site_products"]
    by_pair = [demand, orders, inventory, own]
    products, master = read_products(tables["products"], [*by_pair, stocked, extra, receipts])
    if len(products) > 1:  # Parcels belong to no item.
        stocked, extra = (t.where(t.frame["product"].is_not_null()) for t in (stocked, extra))
    items = _Items([*by_pair, stocked, extra], site_ids, products)
    for table in by_pair:
        key = ["site_id", "product"][: 1 + (len(products) > 1)]
        table.unique_by(*key, *([] if table is own else ["date"]))
    refuse_too_many(len(products), len(items.site), horizon.n_days)

    def by_day(table: Table, values: Floats, absent: float) -> Floats:
        grid = np.full((len(items.site), horizon.n_days), absent)
        grid[items.of_rows[table], table.days_from(horizon.start)] = values
        return grid

    def most_specific(column: str, last_resort: float | None) -> Floats:
        values = items.column(own, column)
        by_product = master.numbers(column, math.nan)[items.product]
        by_site = tables["sites"].numbers(column, math.nan)[items.site]
        for fallback in (by_product, by_site, math.nan if last_resort is None else last_resort):
            values = np.where(np.isnan(values), fallback, values)
        return values

    arrivals = np.zeros((len(products), horizon.n_days))
    places = product_of_rows(receipts, products), receipts.days_from(horizon.start)
    np.add.at(arrivals, places, receipts.numbers("quantity"))
    last_resorts = {"holding_cost": None, "shortage_cost": shortage_cost}
    by_item = {
        name: most_specific(column, last_resorts.get(name, default))
        for name, column, default in columns_by("item")
    }
    # With nothing but extra orders, pidrp is a router, and the plant has what is ordered.
    is_kept = items.named_by(demand, orders, inventory, stocked)
    is_router = tables["orders"].has("kind") and not is_kept.any()
    ordering = tables["orders"].where(_are_extra(tables["orders"])).column("site_id", pl.String)
    keeps_stock = ~np.isin(site_ids, ordering.to_list()) & (not is_router)
    keeps_stock[items.site[is_kept]] = True
    is_idle = ~is_kept & (items.site != PLANT) & (items.named_by(extra) | ~keeps_stock[items.site])
    by_item["holding_cost"][is_idle | is_router] = by_item["safety_stock"][is_idle | is_router] = 0
    for item in np.flatnonzero(np.isnan(by_item["holding_cost"])).tolist():
        raise InputError(f"sites.holding_cost is missing for {items.describe(item)}")
    std = by_day(demand, demand.numbers("std", 0), 0.0)
    for item, day in np.argwhere(std < 0):
        raise InputError(
            f"demand.std is {std[item, day]:g} for {items.describe(item)} on "
            f"{np.datetime64(horizon.start) + day}; a standard deviation is 0 or more"
        )
    trades = np.ones((len(site_ids), horizon.n_days), dtype=bool)
    idle = without_trade(tables["closures"].within(*horizon))
    trades[idle.positions("site_id", site_ids), idle.days_from(horizon.start)] = False
    item_capacity = np.where(is_idle, 0, items.column(own, "storage_capacity"))
    opening = np.where(is_idle, 0, items.column(inventory, "on_hand", None))
    if is_router:
        ordered = items.product[items.of_rows[extra]], extra.numbers("quantity", 0)
        opening[: len(products)] = np.bincount(*ordered, len(products))
    needed = items.product[items.named_by(demand, orders, stocked, extra)]
    storage = np.full(len(site_ids), math.inf)
    storage[keeps_stock] = tables["sites"].where(pl.Series(keeps_stock)).numbers("storage_capacity")
    return {
        "products": products,
        "pairs": np.column_stack([items.site, items.product]),
        "demand": by_day(demand, demand.numbers("quantity"), 0.0) * trades[items.site],
        "demand_std": std * trades[items.site],
        "orders": by_day(orders, orders.numbers("quantity"), math.nan),
        "order_lines": lines,
        "opening_stock": _completed(opening, items, needed, horizon),
        "storage_capacity": storage,
        "item_capacity": np.where(np.isnan(item_capacity), math.inf, item_capacity),
        **by_item,
        "receipts": arrivals,
    }


def _are_extra(orders: Table) -> pl.Series:
    kinds = orders.column("kind", pl.String, optional=True)
    return kinds.str.strip_chars().str.to_lowercase().eq_missing("extra")


def _completed(stock: Floats, items: _Items, demanded: Ints, horizon: Horizon) -> Floats:
    # A product on its way in or out of the range, which nobody asks for, need not be at the plant.
    idle = (items.site == 0) & ~np.isin(items.product, demanded) & items.product.any()
    stock[idle & np.isnan(stock)] = 0
    for item in np.flatnonzero(np.isnan(stock)).tolist():
        raise InputError(f"inventory has no row for {items.describe(item)} dated {horizon.start}")
    return stock
