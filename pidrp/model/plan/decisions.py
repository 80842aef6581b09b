"""Read a plan's tables back into trips, and arrays by item and day."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import polars as pl

from pidrp.model.arrays import Floats, Ints
from pidrp.model.plan import Plan
from pidrp.model.problem import Problem
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.model.rules.stock import StockLevels, stock_levels
from pidrp.model.rules.trips import Trip


def item_and_day(problem: Problem, table: pl.DataFrame) -> tuple[Ints, Ints]:
    """Return each row's place in an array by item and day. Each row must be about an item."""
    keys = _sites(problem, table) * problem.n_products + _products(problem, table)
    known = problem.item_site * problem.n_products + problem.item_product
    return np.searchsorted(known, keys), _days(table)


def made_by_product(problem: Problem, plan: Plan) -> Floats:
    """Return the plan's batches and purchases, by product and day of arrival."""
    made, batches = np.zeros_like(problem.product_receipts), plan.intakes
    np.add.at(made, (_products(problem, batches), _days(batches)), batches["quantity"].to_numpy())
    return made


def stock_of(problem: Problem, plan: Plan) -> StockLevels:
    delivered, drops = np.zeros_like(problem.demand), plan.deliveries.filter(pl.col("quantity") > 0)
    np.add.at(delivered, item_and_day(problem, drops), drops["quantity"].to_numpy())
    lines = problem.lines
    for line, _, day, quantity in _lines_brought(problem, plan):
        if lines.is_extra[line] and lines.item[line] != NO_PRODUCT:
            delivered[[lines.item[line], lines.product[line]], day] += -quantity, quantity
    return stock_levels(problem, delivered, made_by_product(problem, plan))


def trips_of(problem: Problem, plan: Plan) -> list[Trip]:
    """Return the plan's trips, in the order of its `routes` table."""
    vehicles = {vehicle.name: index for index, vehicle in enumerate(problem.fleet)}
    rows = plan.deliveries.sort("route_id", "stop_number")
    rows = rows.with_columns(site=_sites(problem, rows), item=item_and_day(problem, rows)[0])
    by_route = rows.group_by("route_id").agg("site", "item", "quantity")
    routes = plan.routes.join(by_route, on="route_id", maintain_order="left").rows(named=True)
    # Plans without second trips may not have these columns.
    shared = {route["truck_id"] for route in routes if (route.get("trip") or 1) > 1}
    trips, lines, on_board = [], problem.lines, defaultdict(list)
    for line, route_id, _, quantity in _lines_brought(problem, plan):
        on_board[route_id].append((line, quantity))
    for route in routes:
        sites = tuple(dict.fromkeys(route["site"]))
        drops = {i: q for i, q in zip(route["item"], route["quantity"], strict=True) if q}
        for line, quantity in on_board[route["route_id"]]:
            if lines.is_extra[line] and (item := lines.item[line]) in drops:
                drops[item] = round(drops[item] - quantity, problem.decimals)
        quantities = tuple(drops.get(item, 0.0) for item in problem.items_of(sites).tolist())
        trip = Trip(route["period"] - 1, vehicles[route["vehicle_type"]], sites, quantities)
        trip = trip._replace(lines=tuple(on_board[route["route_id"]]))
        if route.get("truck_id") in shared:
            trip = trip._replace(truck=route["truck_id"], turn=route["trip"] - 1)
        trips.append(trip)
    return trips


def _lines_brought(problem: Problem, plan: Plan) -> Iterator[tuple[int, int, int, float]]:
    """Each open line that comes, with its `route_id`, its day and its quantity."""
    rows = plan.order_status.drop_nulls(["line", "date"])
    for number, route_id, date, quantity in rows["line", "route_id", "date", "quantity"].rows():
        if problem.lines.is_open[number - 1]:
            yield number - 1, route_id, (date - problem.start_date).days, quantity


def _days(table: pl.DataFrame) -> Ints:
    return table["period"].to_numpy().astype(np.int64) - 1


def _sites(problem: Problem, table: pl.DataFrame) -> Ints:
    sites = table["site_id"].replace_strict(
        problem.site_ids, range(problem.n_sites), return_dtype=pl.Int64
    )
    return sites.cast(pl.Int64).to_numpy()


def _products(problem: Problem, table: pl.DataFrame) -> Ints:
    """A stop that brings nothing may name no product, and counts as the first."""
    if problem.n_products == 1 or table.is_empty():
        return np.zeros(table.height, dtype=np.int64)
    products = table["product"].replace_strict(
        problem.product_ids, range(problem.n_products), return_dtype=pl.Int64
    )
    return products.fill_null(0).to_numpy()
