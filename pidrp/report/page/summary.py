"""The top of the report: the headline figures, and what needs attention."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
import polars as pl

from pidrp.feeds.results import ValidationReport
from pidrp.model.arrays import Floats
from pidrp.model.plan import CUT_SHORT
from pidrp.model.plan.changes import count_visits
from pidrp.model.problem import PLANT
from pidrp.report.demand import HIGH_RISK, SOON_DAYS
from pidrp.report.orders import order_counts
from pidrp.report.routes import Route
from pidrp.report.view import PlanView
from pidrp.report.wording import common_unit, counted, day, listed, money, number, percent, quantity


class Figure(NamedTuple):
    label: str
    value: str
    detail: str


class Notice(NamedTuple):
    """`section` is the part of the page that has the details."""

    level: Literal["bad", "warn", "info"]
    text: str
    section: str | None = None


def product_totals(view: PlanView) -> list[dict[str, Any]]:
    """Each product's units over the horizon."""
    problem, stock = view.problem, view.stock

    def by_product(values: Floats) -> Floats:
        return np.bincount(problem.item_product, values.sum(axis=1)).astype(float)

    def of_orders(column: str) -> Floats:
        extras = view.order_lines.filter(kind="extra").drop_nulls(["product", column])
        products = [view.product_index(product_id) for product_id in extras["product"]]
        return np.bincount(products, extras[column].to_list(), problem.n_products).astype(float)

    made = view.made * ~problem.is_bought[:, None]
    columns = {
        "id": problem.product_ids,
        "unit": view.units,
        "name": [product.name or product.id for product in problem.products],
        "customers": np.bincount(problem.item_product) - 1,
        "demand": by_product(problem.demand),
        "ordered": of_orders("ordered_quantity"),
        "made": made.sum(axis=1),
        "batches": np.count_nonzero(made, axis=1),
        "bought": (view.made - made).sum(axis=1),
        "receipts": problem.product_receipts.sum(axis=1),
        "shipped": stock.consumed[: problem.n_products].sum(axis=1),
        "lost": by_product(stock.lost) + of_orders("missed"),
    }
    served = (1 - pl.col("lost") / (pl.col("demand") + pl.col("ordered"))).fill_nan(None)
    return pl.DataFrame(columns).with_columns(fill_rate=served).to_dicts()


def headline(view: PlanView) -> list[Figure]:
    plan, problem = view.plan, view.problem
    room = sum(route.vehicle.capacity for route in view.routes)
    truck_days = (problem.vehicle_counts * ~problem.closed[PLANT]).sum()
    trucks_out = view.trucks_out.sum()
    size = [
        *[counted(plan.production.height, "batch", "batches")] * view.has_plant_stock,
        *[counted(plan.purchases.height, "purchase")] * bool(plan.purchases.height),
        counted(plan.routes.height, "route"),
        counted(sum(len(route.stops) for route in view.routes), "stop"),
    ]
    return [
        Figure("Total cost", money(plan.total_cost), ", ".join(size)),
        *_service(view),
        Figure(
            "Truck use",
            percent(round(sum(route.load for route in view.routes) / room, 9) if room else None),
            f"of capacity, on {trucks_out:,} of {counted(truck_days, 'truck day')}",
        ),
        Figure(
            "Distance",
            number(sum(route.distance for route in view.routes), 0) + view.distance_unit,
            f"on {counted(len(view.routes), 'route')}",
        ),
    ]


def _service(view: PlanView) -> Iterator[Figure]:
    if view.has_customer_stock:
        demand, lost = view.problem.demand.sum(), view.stock.lost.sum()
        whole = quantity(demand, view.unit)
        detail = f"{number(lost)} of {whole} lost" if lost else f"all {whole} served"
        yield Figure("Fill rate", percent(1 - lost / demand if demand else 1), detail)
    if view.problem.order_lines or not view.has_customer_stock:
        orders = order_counts(view.plan)
        served = f"{orders.total - orders.missed:,} of {orders.total:,}"
        yield Figure("Orders served", served, str(orders))


def attention(view: PlanView, contracts: ValidationReport) -> list[Notice]:
    """List what a planner should know this morning, the most pressing first."""
    notices = [*_troubled_orders(view), *_broken_commitments(view), *_stock_risks(view)]
    notices += _forecast_risks(view)
    notices.sort(key=lambda notice: notice.level != "bad")
    if view.plan.cut_short:
        notices.append(Notice("warn", CUT_SHORT))
    if warnings := contracts.failed("warning"):
        feeds = listed(dict.fromkeys(result.feed for result in warnings))
        text = f"{counted(len(warnings), 'data warning')}, in {feeds}."
        notices.append(Notice("warn", text, "contracts"))
    if visits := count_visits(view.stored.plan_changes.filter(date=view.dates[0])):
        text = f"{counted(visits, 'visit')} added or dropped today, against the previous plan."
        notices.append(Notice("warn", text, "changes"))
    return [*notices, *_work_today(view), *(Notice("info", note) for note in view.plan.notes)]


def _troubled_orders(view: PlanView) -> Iterator[Notice]:
    """A bare firm order that is missed is among the commitments."""
    if not view.problem.order_lines:
        return
    counts, is_missed = order_counts(view.plan), pl.col("missed").is_not_null()

    def names(which: pl.Expr) -> str:
        site_ids = view.order_lines.filter(which)["site_id"].unique(maintain_order=True)
        return listed(view.problem.site_names[view.position[site_id]] for site_id in site_ids)

    if counts.missed:
        text = f"{counted(counts.missed, 'order')} missed, in whole or in part: {names(is_missed)}."
        yield Notice("bad", text, "orders")
    if counts.late:
        sites = names(~is_missed & (pl.col("days_late") > 0))
        text = f"{counted(counts.late, 'order')} late: {sites}."
        yield Notice("warn", text, "orders")


def _broken_commitments(view: PlanView) -> Iterator[Notice]:
    for (rule,), broken in view.exceptions.group_by("rule", maintain_order=True):
        text = f"{counted(broken.height, 'commitment')} ({rule.replace('_', ' ')}) cannot be kept"
        sites = listed(broken["site"].drop_nulls().unique(maintain_order=True))
        yield Notice("bad", f"{text}: {sites}." if sites else f"{text}.", "exceptions")


def _stock_risks(view: PlanView) -> Iterator[Notice]:
    lost = view.stock.lost
    if lost[:, 0].any():
        sites = _worst_first(view, lost[:, 0])
        text = f"Short today by {_total(view, lost[:, 0])}: {sites}."
        yield Notice("bad", text, "shortages")
    if (later := lost[:, 1:]).any():
        sites = _worst_first(view, later.sum(axis=1))
        first = view.dates[1 + later.any(axis=0).argmax()]
        text = f"Short by {_total(view, later.sum(axis=1))} from {day(first)}: {sites}."
        yield Notice("warn", text, "shortages")
    missing = (view.problem.safety_stock - view.stock.closing)[:, 0] * (lost[:, 0] == 0)
    if sites := _worst_first(view, missing):
        yield Notice("warn", f"Below safety stock tonight: {sites}.", "customers")


def _total(view: PlanView, by_item: Floats) -> str:
    unit = common_unit(view.problem, view.problem.item_product[by_item > 0])
    return quantity(by_item.sum(), unit)


def _forecast_risks(view: PlanView) -> Iterator[Notice]:
    risk = view.demand.risk_soon * ~view.stock.lost[:, :SOON_DAYS].any(axis=1)
    if sites := _worst_first(view, risk * (risk >= HIGH_RISK)):
        last = day(view.dates[:SOON_DAYS][-1])
        text = f"A {percent(HIGH_RISK)} chance or more of running short by {last}: {sites}."
        yield Notice("warn", text, "forecast")


def _worst_first(view: PlanView, amounts: Floats) -> str:
    """Name the sites whose items have an amount, each with the products concerned."""
    problem, products = view.problem, defaultdict(list)
    for item in np.argsort(-amounts, kind="stable")[: np.count_nonzero(amounts > 0)]:
        products[problem.item_site[item]].append(view.product_names[problem.item_product[item]])
    return listed(
        problem.site_names[site] + (f" ({_products(names)})" if view.has_products else "")
        for site, names in products.items()
    )


def _products(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"{len(names)} products"


def _work_today(view: PlanView) -> Iterator[Notice]:
    batches = view.plan.production.filter(start_date=view.dates[0])
    if batches.height:
        amounts = listed(
            view.amount(units, view.product_index(product))
            for units, product in batches.select("quantity", "product").iter_rows()
        )
        what = "a batch of" if batches.height == 1 else f"{batches.height} batches:"
        yield Notice("info", f"Start {what} {amounts}, for {day(batches['date'][0])}.", "plant")
    if purchases := [
        f"{view.amount(row['quantity'], view.product_index(row['product']))} for {day(row['date'])}"
        for row in view.plan.purchases.filter(order_date=view.dates[0]).iter_rows(named=True)
    ]:
        yield Notice("info", f"Order today: {listed(purchases)}.", "purchases")
    routes = [route for route in view.routes if route.day == 0]
    yield Notice(
        "info", _dispatch(view, routes) if routes else "No truck goes out today.", "routes"
    )


def _dispatch(view: PlanView, routes: list[Route]) -> str:
    sent = len({route.truck for route in routes})
    trucks = counted(view.problem.vehicle_counts[:, 0].sum(), "truck")
    trips = f" on {len(routes)} trips" if len(routes) > sent else ""
    stops = [stop for route in routes for stop in route.stops]
    units, parcels = sum(s.units for s in stops), sum(len(s.parcels) for s in stops)
    unit = common_unit(view.problem, (product for stop in stops for product in stop.drops))
    goods = [quantity(units, unit)] * bool(units or not parcels)
    load = listed(goods + [counted(parcels, "parcel")] * bool(parcels))
    text = f"Send {sent} of {trucks}{trips}, with {load} for {counted(len(stops), 'stop')}."
    starts = [route.start for route in routes if route.start is not None]
    if starts and view.has_time_of_day:
        text += f" Loading starts at {view.time(min(starts))}."
    if rescues := [str(route.route_id) for route in routes if route.route_id in view.rescue_trips]:
        text += f" Added to the frozen day: route{'s' * (len(rescues) > 1)} {listed(rescues)}."
    return text
