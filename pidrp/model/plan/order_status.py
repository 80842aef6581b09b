"""The `order_status` table: which route brings each order, and what of it is missed."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from pidrp.model.plan import SCHEMAS
from pidrp.model.problem import Problem
from pidrp.model.problem.order_lines import NO_PRODUCT, OrderLine
from pidrp.model.rules.trips import Trip, drops_of

Part = tuple[Trip, float]  # of an order, on one trip


def order_status(problem: Problem, trips: list[Trip]) -> pl.DataFrame:
    """The trips must have their ids. Reasons are left open."""
    rows: list[tuple[Any, ...]] = []
    for number, line, ordered, parts in _orders(problem, trips):
        names = line.order_id, line.site_id, line.product
        if problem.n_products == 1:
            names = *names[:2], problem.product_ids[0]
        terms = None, line.kind, line.date, line.latest_date, ordered, line.note, number
        for trip, quantity in parts:
            date = problem.dates[trip.day]
            route_id = trip.ids and trip.ids[0]
            rows.append((*names, date, route_id, quantity, (date - line.date).days, *terms))
        missed = round(ordered - sum(quantity for _, quantity in parts), 9)
        if missed > 0 or not parts:
            rows.append((*names, None, None, missed, None, *terms))
    return pl.DataFrame(rows, schema=SCHEMAS["order_status"], orient="row")


def _orders(
    problem: Problem, trips: list[Trip]
) -> Iterator[tuple[int | None, OrderLine, float, list[Part]]]:
    """Each with its number among the lines, if it is one, its quantity and what comes of it."""
    lines, is_ordered, bare = problem.lines, problem.orders > 0, problem.orders.copy()
    parts: dict[int, list[Part]] = defaultdict(list)
    drops: dict[tuple[int, int], list[Part]] = defaultdict(list)
    for trip in trips if len(lines) or is_ordered.any() else ():
        left = drops_of(problem, trip)
        for line, quantity in trip.lines:
            parts[line].append((trip, quantity))
            if not lines.is_extra[line] and lines.item[line] != NO_PRODUCT:
                left[lines.item[line]] -= quantity
        for item in (item for item in left if is_ordered[item, trip.day]):
            drops[item, trip.day].append((trip, round(left[item], problem.decimals)))

    for line in np.flatnonzero(lines.is_open | (lines.is_plain & (lines.quantity > 0))).tolist():
        ordered = float(lines.quantity[line])
        if lines.is_plain[line]:
            cell = int(lines.item[line]), int(lines.due[line])
            parts[line] = _take(problem, drops[cell], ordered)
            bare[cell] = round(bare[cell] - ordered, problem.decimals)
        yield line + 1, problem.order_lines[line], ordered, parts[line]
    for day, item in np.argwhere(bare.T > 0).tolist():
        (site, product), ordered = problem.pairs[item], float(bare[item, day])
        label = OrderLine(
            site_id=problem.site_ids[site],
            product=problem.product_ids[product],
            date=problem.dates[day],
        )
        yield None, label, ordered, _take(problem, drops[item, day], ordered)


def _take(problem: Problem, drops: list[Part], wanted: float) -> list[Part]:
    """Take an order's goods out of a day's drops."""
    taken = []
    for index, (trip, left) in enumerate(drops):
        if (quantity := min(left, wanted)) > 0:
            taken.append((trip, quantity))
            drops[index] = trip, round(left - quantity, problem.decimals)
            wanted = round(wanted - quantity, problem.decimals)
    return taken
