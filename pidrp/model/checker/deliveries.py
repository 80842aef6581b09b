"""The rules of stops: who may get what, and how often."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from pidrp.model.arrays import MAX_VALUE
from pidrp.model.checker.ledger import Ledger, positions
from pidrp.model.checker.order_lines import Order, load_of_line, ordered_quantity
from pidrp.model.problem.order_lines import NO_PRODUCT

RouteKey = tuple[int, str]  # period and route id


class Stop(NamedTuple):
    number: Any
    site: int
    room: float
    weight: float


def read_stops(ledger: Ledger, orders: list[Order]) -> dict[RouteKey, list[Stop]]:
    """Book the deliveries, and return each route's stops in the order driven."""
    rows = _book_deliveries(ledger)
    stops = (
        rows.group_by("period", "route_id", "stop_number", "site", maintain_order=True)
        .agg(pl.col("room", "weight").sum(), repeats=pl.col("product").is_duplicated().any())
        .sort("period", "stop_number", maintain_order=True)
    )
    routes: dict[RouteKey, list[Stop]] = defaultdict(list)
    for period, route_id, number, site, room, weight, repeats in stops.iter_rows():
        route = routes[period, route_id]
        if repeats or (route and route[-1].number == number):
            ledger.report("malformed", period, f"route {route_id} repeats a stop number")
        route.append(Stop(number, site, room, weight))
    _count_stops(ledger, routes)
    if orders:
        _book_orders(ledger, orders, rows, routes)
    return routes


def _book_deliveries(ledger: Ledger) -> pl.DataFrame:
    problem = ledger.problem
    rows = ledger.rows("deliveries", "period", "route_id", "stop_number", "site_id", "quantity")
    rows = rows.with_columns(site=positions(rows["site_id"], problem.site_ids))
    for period, site_id in rows.filter(pl.col("site") <= 0).select("period", "site_id").rows():
        ledger.report("unknown_site", period, f"{site_id!r} is not a customer")
    rows = rows.filter(pl.col("site") > 0)

    days, sites = rows["period"].to_numpy() - 1, rows["site"].to_numpy()
    # An infinite quantity breaks every limit either way, but would turn the stock into NaN.
    amounts = rows["quantity"].cast(pl.Float64).clip(-(MAX_VALUE**2), MAX_VALUE**2).to_numpy()
    products = ledger.products_of("deliveries", rows)
    ledger.check_quantities("deliveries", days, products, amounts)
    amounts = np.where(products >= 0, amounts, 0)

    item_of = np.full((problem.n_sites, problem.n_products), -1)
    item_of[problem.item_site, problem.item_product] = np.arange(problem.n_items)
    items = item_of[sites, products]
    for row in np.flatnonzero((items < 0) & (amounts != 0)).tolist():
        message = f"site {rows['site_id'][row]!r} does not stock product {rows['product'][row]!r}"
        ledger.report("not_stocked", days[row] + 1, message)
    stocked = items >= 0
    np.add.at(ledger.delivered, (items[stocked], days[stocked]), amounts[stocked])
    return rows.with_columns(
        item=items,
        units=amounts,
        room=amounts * problem.size[products],
        weight=amounts * problem.weight[products],
    )


def _book_orders(
    ledger: Ledger, orders: list[Order], drops: pl.DataFrame, routes: dict[RouteKey, list[Stop]]
) -> None:
    """Find each order's goods among the drops. Extras enter no stock, and own measures count."""
    problem = ledger.problem
    dropped = drops.group_by("period", "route_id", "item").agg(pl.col("units").sum())
    unclaimed = {row[:-1]: row[-1] for row in dropped.iter_rows()}
    for order in orders:
        ordered, (room, weight) = ordered_quantity(ledger, order), load_of_line(ledger, order)
        # A plain order is judged by its deliveries, so its rows only describe them.
        rule = "tables" if order.number is None else "order_stop"
        for period, route_id, quantity in order.parts:
            stops = routes.get((period, route_id), [])
            call = next((call for call, stop in enumerate(stops) if stop.site == order.site), None)
            units = 0 if order.product == NO_PRODUCT else quantity
            drop = period, route_id, order.item
            unclaimed[drop] = unclaimed.get(drop, 0) - units
            if call is None or unclaimed[drop] < -ledger.tolerance:
                lacks = "does not stop there" if call is None else "drops too little for it"
                ledger.report(rule, period, f"{order.terms} is on route {route_id}, which {lacks}")
                continue
            if order.is_extra and units:
                left = ledger.delivered[order.item, period - 1] - units
                ledger.delivered[order.item, period - 1] = round(left, 9)
                ledger.extras[order.product, period - 1] += units
            if (order.terms.size, order.terms.weight) != (None, None):
                share, stop = quantity / ordered if ordered else 1, stops[call]
                stops[call] = stop._replace(
                    room=stop.room - units * problem.size[order.product] + share * room,
                    weight=stop.weight - units * problem.weight[order.product] + share * weight,
                )


def _count_stops(ledger: Ledger, routes: dict[RouteKey, list[Stop]]) -> None:
    problem = ledger.problem
    visits = np.zeros((problem.n_sites, problem.n_days), dtype=np.int64)

    def too_many(period: int, site: int, what: str) -> None:
        rule = "one_stop_a_day" if problem.max_stops[site] == 1 else "max_stops"
        ledger.report(rule, period, f"site {problem.site_ids[site]!r} has {what}")

    for (period, route_id), stops in routes.items():
        for site, count in Counter(stop.site for stop in stops).items():
            visits[site, period - 1] += 1
            if count > 1:
                too_many(period, site, f"several stops on route {route_id}")
    for site, day in np.argwhere(visits > problem.max_stops[:, None]).tolist():
        too_many(day + 1, site, f"{visits[site, day]} stops, and takes {problem.max_stops[site]}")
    for site, day in np.argwhere(problem.closed & (visits > 0)).tolist():
        message = f"site {problem.site_ids[site]!r} has a stop, but is closed"
        ledger.report("closed", day + 1, message)
