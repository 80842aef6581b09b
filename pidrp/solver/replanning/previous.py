"""Read an earlier plan in tonight's terms: days by date; sites, products and trucks by name."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.arrays import Floats
from pidrp.model.plan import Plan
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.trips import Trip
from pidrp.model.settings import Replanning
from pidrp.solver.risk import stock_tiers
from pidrp.solver.task import Task

logger = logging.getLogger("pidrp")

UNNAMED_PRODUCT = (
    "The previous plan binds no day: one night has several products, and the other's only product "
    "has no id."
)


class Gone(NamedTuple):
    """A drop or a batch whose site or product tonight's problem no longer has."""

    day: int
    quantity: float
    words: str


@dataclass(frozen=True)
class Previous:
    """A trip's `vehicle` is -1 if its type has left the fleet."""

    trips: list[Trip]
    gone: list[Gone]
    started: Floats  # batches, by product and the day on which they start
    days_covered: int

    def steer(self, problem: Problem, replanning: Replanning | None) -> Task:
        """The whole horizon, with the prices of change and of risk."""
        if replanning is None:
            return Task.plain(problem)
        cost = np.zeros(problem.closed.shape)
        cost[1:, : self.days_covered] = replanning.change_cost
        for trip in self.trips:
            cost[list(trip.sites), trip.day] = -replanning.change_cost
        return Task(problem, cost, given_tiers=stock_tiers(problem, replanning.frozen_days))


def match_previous(problem: Problem, plan: Plan | None) -> Previous:
    started = np.zeros_like(problem.product_receipts)
    if plan is None:
        return Previous([], [], started, 0)
    if any("date" not in table for table in (plan.deliveries, plan.routes, plan.inventory)):
        raise InputError("the previous plan's tables need their date columns")
    day_of = {date: day for day, date in enumerate(problem.dates)}
    if (product_of := _match_products(problem, plan)) is None:
        logger.warning(UNNAMED_PRODUCT)
        return Previous([], [], started, 0)

    trips, gone = _match_trips(problem, plan, product_of)
    for date, quantity, name in _rows(plan.production, "start_date", "quantity", "product"):
        if date in day_of and name in product_of:
            started[product_of[name], day_of[date]] += quantity
        elif date in day_of:
            gone.append(Gone(day_of[date], quantity, f"product {name} is no longer made"))

    # A plan for a later date says nothing about tonight's first days, so it binds none.
    covered = set(plan.inventory["date"].unique())
    days_covered = next((day for date, day in day_of.items() if date not in covered), len(day_of))
    return Previous(trips, gone, started, days_covered)


def _match_products(problem: Problem, plan: Plan) -> dict[str | None, int] | None:
    """A sole product without an id is the other night's sole product."""
    tables = [t for t in (plan.inventory, plan.deliveries, plan.production) if "product" in t]
    named = {name for table in tables for name in table["product"].drop_nulls().unique()}
    if named and problem.product_ids != (None,):
        return {name: index for index, name in enumerate(problem.product_ids)}
    return dict.fromkeys([None, *named], 0) if len(named) <= 1 == problem.n_products else None


def _match_trips(
    problem: Problem, plan: Plan, product_of: dict[str | None, int]
) -> tuple[list[Trip], list[Gone]]:
    day_of = {date: day for day, date in enumerate(problem.dates)}
    site_of = {site_id: site for site, site_id in enumerate(problem.site_ids) if site != PLANT}
    item_of = {(site, product): item for item, (site, product) in enumerate(problem.pairs.tolist())}
    order = ["date", "route_id", "stop_number"]
    drops = plan.deliveries.filter(pl.col("date").is_in(problem.dates)).sort(order)

    gone = []
    sites: dict[Any, dict[int, None]] = defaultdict(dict)
    loads: dict[Any, float] = defaultdict(float)
    for date, route, site_id, name, quantity in _rows(
        drops, "date", "route_id", "site_id", "product", "quantity"
    ):
        item = item_of.get((site_of.get(site_id), product_of.get(name)))
        if site_id not in site_of:
            gone.append(Gone(day_of[date], quantity, f"site {site_id} is no longer a customer"))
        elif item is None and quantity:
            words = f"site {site_id} no longer stocks product {name}"
            gone.append(Gone(day_of[date], quantity, words))
        else:
            sites[date, route][site_of[site_id]] = None
            loads[date, route, item] += quantity

    vehicle_of: dict[str | None, int] = {
        vehicle.name: index for index, vehicle in enumerate(problem.fleet)
    }
    routes = _rows(plan.routes, "date", "route_id", "vehicle_type", "truck_id", "trip")
    trucks = {(date, route): truck for date, route, *truck in routes}
    trips = []
    for (date, route), stops in sites.items():
        name, truck_id, number = trucks.get((date, route), (None,) * 3)
        quantities = tuple(loads.get((date, route, i), 0.0) for i in problem.items_of(stops))
        truck, turn = -1 if truck_id is None else truck_id, (number or 1) - 1
        vehicle = vehicle_of.get(name, -1)
        trips.append(Trip(day_of[date], vehicle, tuple(stops), quantities, truck, turn))
    return trips, gone


def _rows(table: pl.DataFrame, *columns: str) -> Iterator[tuple[Any, ...]]:
    """Plans of earlier releases lack the newer columns."""
    absent = {name: None for name in columns if name not in table}
    return table.with_columns(**absent).select(columns).iter_rows() if table.height else iter(())
