"""Read an earlier plan in tonight's terms: days by date, sites and trucks by name."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.arrays import Floats
from pidrp.model.plan import Plan
from pidrp.model.problem import PLANT, Problem
from pidrp.model.tables import Trip


class GoneStop(NamedTuple):
    """A stop at a site that tonight's problem no longer has."""

    day: int
    site_id: str
    quantity: float


@dataclass(frozen=True)
class Previous:
    """A trip's `vehicle` is -1 if its type has left the fleet."""

    trips: list[Trip]
    gone: list[GoneStop]
    started: Floats  # batches, by the day on which they start
    days_covered: int

    def visit_cost(self, problem: Problem, change_cost: float) -> Floats:
        cost = np.zeros_like(problem.demand)
        cost[1:, : self.days_covered] = change_cost
        for trip in self.trips:
            cost[list(trip.sites), trip.day] = -change_cost
        return cost


def match_previous(problem: Problem, plan: Plan) -> Previous:
    if any("date" not in table for table in (plan.deliveries, plan.routes, plan.inventory)):
        raise InputError("the previous plan's tables need their date columns")
    day_of = {date: day for day, date in enumerate(problem.dates)}
    site_of = {site_id: site for site, site_id in enumerate(problem.site_ids) if site != PLANT}
    vehicle_of = {vehicle.name: index for index, vehicle in enumerate(problem.fleet)}
    types = plan.routes.select("date", "route_id", "vehicle_type").iter_rows()
    vehicles = {(date, route_id): vehicle_of.get(name, -1) for date, route_id, name in types}

    trips, gone = [], []
    stops = plan.deliveries.filter(pl.col("date").is_in(problem.dates))
    routes = stops.sort("date", "route_id", "stop_number").group_by(
        "date", "route_id", maintain_order=True
    )
    for date, route_id, site_ids, quantities in routes.agg("site_id", "quantity").iter_rows():
        day, drops = day_of[date], dict(zip(site_ids, quantities, strict=True))
        gone += [GoneStop(day, name, drop) for name, drop in drops.items() if name not in site_of]
        if kept := {site_of[name]: drop for name, drop in drops.items() if name in site_of}:
            vehicle = vehicles.get((date, route_id), -1)
            trips.append(Trip(day, vehicle, tuple(kept), tuple(kept.values())))

    started = np.zeros(problem.n_days)
    for start_date, quantity in plan.production.select("start_date", "quantity").iter_rows():
        if start_date in day_of:
            started[day_of[start_date]] += quantity

    # A plan for a later date says nothing about tonight's first days, so it binds none.
    covered = set(plan.inventory["date"].unique())
    days_covered = next((day for date, day in day_of.items() if date not in covered), len(day_of))
    return Previous(trips, gone, started, days_covered)
