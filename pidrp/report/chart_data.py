"""The data behind the report's charts and lists, as plain values for JSON."""

import math
from typing import Any

import numpy as np
import polars as pl

from pidrp.model.arrays import Floats
from pidrp.model.diagnosis.reasons import IN_WORDS
from pidrp.model.problem import PLANT
from pidrp.report.projection import map_data
from pidrp.report.view import PlanView, Route
from pidrp.report.wording import day, duration, listed, money, number


def chart_data(view: PlanView) -> dict[str, Any]:
    problem, stock = view.problem, view.stock
    return {
        "days": [day(date) for date in view.dates],
        "ids": problem.site_ids,
        "names": problem.site_names,
        **map_data(problem),
        "capacity": [None if math.isinf(c) else c for c in problem.storage_capacity.tolist()],
        "openingStock": _compact(problem.opening_stock),
        "safetyStock": _compact(problem.safety_stock),
        "received": _compact(stock.received),
        "closing": _compact(stock.closing),
        "lost": _compact(stock.lost),
        "closed": [np.flatnonzero(days).tolist() for days in problem.closed],
        "made": _compact(view.made),
        "receipts": _compact(problem.receipts),
        "shipped": _compact(stock.consumed[PLANT]),
        "routes": [_route(route, view.distance_unit) for route in view.routes],
        "changes": _changes(view),
        "shortages": _shortages(view),
    }


def _compact(values: Floats) -> Any:
    """Whole numbers need no ".0", which at thousands of customers is a third of the data."""
    return (values if (values % 1).any() else values.astype(np.int64)).tolist()


def _route(route: Route, distance_unit: str) -> dict[str, Any]:
    facts = [
        f"distance {number(route.distance, 1)}{distance_unit}",
        *([] if route.minutes is None else [duration(route.minutes)]),
        f"cost {money(route.cost)}",
    ]
    return {
        "id": route.route_id,
        "day": route.day,
        "vehicle": route.vehicle.name,
        "capacity": route.vehicle.capacity,
        "load": route.load,
        "facts": " · ".join(facts),
        "sites": route.sites,
        "quantities": route.quantities,
    }


def _changes(view: PlanView) -> list[list[Any]]:
    """Rows of day, site, change, quantity before and after. A site that has left is just its id."""
    if view.stored.plan_changes.is_empty():
        return []
    # What was added or dropped matters more than another quantity.
    resized = pl.col("change").str.ends_with("resized")
    changes = view.stored.plan_changes.sort(resized, maintain_order=True).select(
        pl.col("period") - 1, "site_id", "change", "previous_quantity", "quantity"
    )
    return [
        [day_index, view.position.get(site_id, site_id), *rest]
        for day_index, site_id, *rest in changes.iter_rows()
    ]


def _shortages(view: PlanView) -> list[dict[str, Any]]:
    return [
        {
            "site": view.position[row["site_id"]],
            "days": listed(map(day, row["dates"]), most=3),
            "quantity": row["quantity"],
            "reason": IN_WORDS.get(row["reason"], row["reason"]),
            "proven": row["proven"],
        }
        for row in view.shortages.iter_rows(named=True)
    ]
