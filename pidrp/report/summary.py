"""The top of the report: the headline figures, and what needs attention."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from pidrp.feeds.results import ValidationReport
from pidrp.model.arrays import Floats
from pidrp.model.changes import VISIT_CHANGES
from pidrp.model.problem import PLANT
from pidrp.report.view import PlanView
from pidrp.report.wording import counted, day, listed, money, number, percent

MOST_EXCEPTIONS_SHOWN = 3


class Figure(NamedTuple):
    label: str
    value: str
    detail: str


class Notice(NamedTuple):
    """`section` is the part of the page that has the details."""

    level: Literal["bad", "warn", "info"]
    text: str
    section: str | None = None


def headline(view: PlanView) -> list[Figure]:
    plan, problem = view.plan, view.problem
    demand, lost = problem.demand.sum(), view.stock.lost.sum()
    room = sum(route.vehicle.capacity for route in view.routes)
    truck_days = (problem.vehicle_counts * ~problem.closed[PLANT]).sum()
    size = [
        counted(plan.production.height, "batch", "batches"),
        counted(plan.routes.height, "route"),
        counted(plan.deliveries.height, "stop"),
    ]
    return [
        Figure("Total cost", money(plan.total_cost), ", ".join(size)),
        Figure(
            "Fill rate",
            percent(1 - lost / demand if demand else 1),
            f"{number(lost)} of {number(demand)} units lost"
            if lost
            else f"all {number(demand)} units served",
        ),
        Figure(
            "Truck use",
            percent(round(sum(route.load for route in view.routes) / room, 9) if room else None),
            f"of capacity, on {len(view.routes):,} of {counted(truck_days, 'truck day')}",
        ),
        Figure(
            "Distance",
            number(sum(route.distance for route in view.routes), 0) + view.distance_unit,
            f"on {counted(len(view.routes), 'route')}",
        ),
    ]


def attention(view: PlanView, contracts: ValidationReport) -> list[Notice]:
    """List what a planner should know this morning, the most pressing first."""
    notices = [*_broken_commitments(view), *_stock_risks(view)]
    if warnings := contracts.failed("warning"):
        feeds = listed(dict.fromkeys(result.feed for result in warnings))
        text = f"{counted(len(warnings), 'data warning')}, in {feeds}."
        notices.append(Notice("warn", text, "contracts"))
    moved = view.stored.plan_changes.filter(pl.col("date") == view.dates[0])
    if moved.height and (visits := int(moved["change"].is_in(VISIT_CHANGES).sum())):
        text = f"{counted(visits, 'visit')} added or dropped today, against the previous plan."
        notices.append(Notice("warn", text, "changes"))
    return [*notices, *_work_today(view), *(Notice("info", note) for note in view.plan.notes)]


def _broken_commitments(view: PlanView) -> Iterator[Notice]:
    messages = view.plan.exceptions.sort("period", maintain_order=True)["message"]
    for message in messages.head(MOST_EXCEPTIONS_SHOWN):
        yield Notice("bad", message, "exceptions")
    if (more := len(messages) - MOST_EXCEPTIONS_SHOWN) > 0:
        yield Notice("bad", f"{counted(more, 'more commitment')} cannot be kept.", "exceptions")


def _stock_risks(view: PlanView) -> Iterator[Notice]:
    lost = view.stock.lost
    if lost[:, 0].any():
        sites = _worst_first(view, lost[:, 0])
        text = f"Short today by {counted(lost[:, 0].sum(), 'unit')}: {sites}."
        yield Notice("bad", text, "shortages")
    if (later := lost[:, 1:]).any():
        sites = _worst_first(view, later.sum(axis=1))
        first = view.dates[1 + later.any(axis=0).argmax()]
        text = f"Short by {counted(later.sum(), 'unit')} from {day(first)}: {sites}."
        yield Notice("warn", text, "shortages")
    missing = (view.problem.safety_stock - view.stock.closing)[:, 0] * (lost[:, 0] == 0)
    if sites := _worst_first(view, missing):
        yield Notice("warn", f"Below safety stock tonight: {sites}.", "customers")


def _worst_first(view: PlanView, amounts: Floats) -> str:
    order = np.argsort(-amounts, kind="stable")
    return listed(view.problem.site_names[site] for site in order if amounts[site] > 0)


def _work_today(view: PlanView) -> Iterator[Notice]:
    for batch in view.plan.production.filter(start_date=view.dates[0]).iter_rows(named=True):
        text = f"Start a batch of {number(batch['quantity'])}, for {day(batch['date'])}."
        yield Notice("info", text, "plant")
    if routes := [route for route in view.routes if route.day == 0]:
        trucks = counted(view.problem.vehicle_counts[:, 0].sum(), "truck")
        load = counted(sum(route.load for route in routes), "unit")
        stops = counted(sum(len(route.sites) for route in routes), "stop")
        yield Notice("info", f"Send {len(routes)} of {trucks}, with {load} for {stops}.", "routes")
    else:
        yield Notice("info", "No truck goes out today.", "routes")
