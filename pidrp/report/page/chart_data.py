"""The data behind the report's charts and lists, as plain values for JSON."""

import math
from collections.abc import Iterable
from itertools import compress
from typing import Any

import numpy as np
import polars as pl

from pidrp.model.arrays import Floats
from pidrp.model.diagnosis.reasons import IN_WORDS
from pidrp.report.demand import BAND_DEVIATIONS, HIGH_RISK, SOON_DAYS, error_totals
from pidrp.report.orders import lateness
from pidrp.report.page.projection import map_data
from pidrp.report.routes import Route
from pidrp.report.view import PlanView
from pidrp.report.wording import day, duration, listed, money, number, unit_for


def chart_data(view: PlanView) -> dict[str, Any]:
    problem, stock = view.problem, view.stock
    return {
        "days": [day(date) for date in view.dates],
        "ids": problem.site_ids,
        "names": problem.site_names,
        **map_data(problem),
        "capacity": _plain(problem.storage_capacity),
        "closed": [np.flatnonzero(days).tolist() for days in problem.closed],
        "products": view.product_names,
        "size": _plain(problem.size),
        "units": [unit and [unit, unit_for(2, unit)] for unit in view.units],
        "isBought": problem.is_bought.tolist(),
        "made": _rows(view.made),
        "receipts": _rows(problem.product_receipts),
        "shipped": _rows(stock.consumed[: problem.n_products]),
        "itemSite": problem.item_site.tolist(),
        "itemProduct": problem.item_product.tolist(),
        "unstocked": np.flatnonzero(~view.is_stocked).tolist(),
        "itemCapacity": _plain(problem.item_capacity),
        "openingStock": _plain(problem.opening_stock),
        "safetyStock": _rows(problem.safety_stock),
        "received": _rows(stock.received),
        "closing": _rows(stock.closing),
        "lost": _rows(stock.lost),
        "hasTimeOfDay": view.has_time_of_day,
        "routes": [_route(view, route) for route in view.routes],
        "changes": _changes(view),
        "shortages": _shortages(view),
        "orders": [_order(view, row) for row in view.order_lines.iter_rows(named=True)],
        "forecast": _forecast(view) if view.demand.past_dates or view.demand.has_band else None,
    }


def _plain(values: Floats | Iterable[float]) -> list[float | None]:
    """JSON has no infinity or NaN, and the ".0" of whole numbers would be a third of the data."""
    numbers = values.tolist() if isinstance(values, np.ndarray) else values
    return [None if not math.isfinite(n) else n if n % 1 else int(n) for n in numbers]


def _rows(values: Floats) -> list[Any]:
    """A row that is the same on every day is written as that one value."""
    rows = map(_plain, values)
    return [row[0] if len(set(row)) == 1 else row for row in rows]


def _route(view: PlanView, route: Route) -> dict[str, Any]:
    vehicle, distance_unit = route.vehicle, view.distance_unit
    facts = [
        *["rescue trip"] * (route.route_id in view.rescue_trips),
        f"{'' if distance_unit else 'distance '}{number(route.distance, 1)}{distance_unit}",
        *([] if route.minutes is None else [duration(route.minutes)]),
        *([f"weight {route.weight_in_words}"] if route.weight else []),
        f"cost {money(route.cost)}",
    ]
    return {
        "id": route.route_id,
        "day": route.day,
        "truck": route.truck,
        "trip": route.trip if route.trips > 1 else None,
        "capacity": vehicle.capacity,
        "shift": _plain([vehicle.shift_start, vehicle.shift_end]),
        "load": route.load,
        "facts": facts,
        "start": route.start,
        "departure": route.departure,
        "end": route.end,
        "sites": route.sites,
        "drops": [dict(zip(s.drops, _plain(s.drops.values()), strict=True)) for s in route.stops],
        "orders": [
            [view.order_in_words(part) for part in stop.orders if part.line is not None]
            for stop in route.stops
        ],
        "windows": [stop.window and _plain(stop.window) for stop in route.stops],
        "times": [stop.times and _plain(np.round(stop.times, 2)) for stop in route.stops],
    }


def _changes(view: PlanView) -> list[list[Any]]:
    """Rows of day, site, product, change, quantity before and after.

    A site or product that has left the plan is given by its id, and the others by their index.
    """
    # What was added or dropped matters more than another quantity.
    resized = pl.col("change").str.ends_with("resized")
    products = {product_id: index for index, product_id in enumerate(view.problem.product_ids)}
    bought = set(compress(view.problem.product_ids, view.problem.is_bought))
    return [
        [
            row["period"] - 1,
            view.position.get(row["site_id"], row["site_id"]),
            products.get(row["product"], row["product"]),
            row["change"].replace("batch", "purchase" if row["product"] in bought else "batch"),
            *_plain([row["previous_quantity"] or 0, row["quantity"] or 0]),
        ]
        for row in view.stored.plan_changes.sort(resized, maintain_order=True).iter_rows(named=True)
    ]


def _shortages(view: PlanView) -> list[dict[str, Any]]:
    return [
        {
            "site": view.position[row["site_id"]],
            "product": view.product_index(row["product"]),
            "days": listed(map(day, row["dates"]), most=3),
            "quantity": row["quantity"],
            "reason": IN_WORDS.get(row["reason"], row["reason"]),
            "proven": row["proven"],
        }
        for row in view.shortages.iter_rows(named=True)
    ]


def _order(view: PlanView, row: dict[str, Any]) -> dict[str, Any]:
    product = view.ordered_product(row["product"])
    if row["missed"] is not None:
        part = f"{number(row['missed'])} " if row["date"] else ""
        state, status = "missed", f"{part}missed"
    elif row["days_late"]:
        state, status = "late", lateness(row["days_late"])
    else:
        state = status = "on time"
    kind = {"at_least": "at least ", "extra": "extra: " * view.has_customer_stock}
    return {
        "state": state,
        "status": status,
        "id": row["order_id"] or "",
        "site": view.position[row["site_id"]],
        "product": product,
        "goods": kind.get(row["kind"], "") + view.goods(row["ordered_quantity"], product),
        "due": " to ".join(map(day, sorted({row["due_date"], row["latest_date"]}))),
        "routes": row["route_ids"],
        "reason": row["why_missed"] or row["why_late"] or "",
        "note": row["note"] or "",
    }


def _forecast(view: PlanView) -> dict[str, Any]:
    demand, problem = view.demand, view.problem
    accuracy = demand.errors.group_by(product="product_index", ahead="days_ahead")
    return {
        "pastDays": [day(date) for date in demand.past_dates],
        "sales": _rows(demand.sales),
        "pastForecast": _rows(demand.past_forecast.round(problem.decimals + 1)),
        "mean": _rows(problem.demand),
        "hasBand": demand.has_band,
        "spread": _rows((BAND_DEVIATIONS * problem.demand_std).round(problem.decimals + 1)),
        "riskPercent": _rows((100 * demand.risk).round()),
        "soonDays": min(SOON_DAYS, problem.n_days),
        "highRiskPercent": 100 * HIGH_RISK,
        "fallbacks": sorted(item for item, kinds in demand.sources.items() if "fallback" in kinds),
        "accuracy": accuracy.agg(**error_totals()).sort("product", "ahead").to_dicts(),
    }
