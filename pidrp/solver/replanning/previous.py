"""Read an earlier plan in tonight's terms: days by date; sites, products and trucks by name."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.arrays import MAX_DECIMALS, Floats
from pidrp.model.plan import Plan
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.model.quantities import round_to_grid
from pidrp.model.rules.trips import Trip, stop_rooms
from pidrp.model.settings import Replanning
from pidrp.solver.plan_exceptions import of_product
from pidrp.solver.replanning.previous_lines import match_lines
from pidrp.solver.risk import stock_tiers
from pidrp.solver.task import BatchTerms, Task

logger = logging.getLogger("pidrp")

UNNAMED_PRODUCT = (
    "The previous plan binds no day: one night has several products, and the other's only product "
    "has no id."
)
# A visit that brings less than this share of its planned load is a token, and counts as dropped.
KEPT_SHARE = 0.25


class Gone(NamedTuple):
    """A drop or a batch whose site or product tonight's problem no longer has."""

    day: int
    quantity: float
    words: str
    is_batch: bool = False


@dataclass(frozen=True)
class Previous:
    """A trip's `vehicle` is -1 if its type has left the fleet."""

    trips: list[Trip]
    left_out: list[Gone]
    started: Floats  # batches and purchases, by product and the day on which they start
    days_covered: int

    def made(self, problem: Problem) -> Floats:
        """By product and day of arrival, at tonight's lead times."""
        rows = zip(self.started, problem.lead_days.clip(max=problem.n_days), strict=True)
        return np.array([np.pad(row, (lead, 0))[: problem.n_days] for row, lead in rows])

    def gone(self, problem: Problem) -> Iterator[Gone]:
        """Also the batches that would now arrive after the horizon."""
        yield from self.left_out
        for product, day in np.argwhere(self.started * problem.is_made[:, None]).tolist():
            if day + problem.lead_days[product] >= problem.n_days:
                words = f"the batch{of_product(problem, product)} is dropped: no more can be made"
                yield Gone(day, self.started[product, day], words, is_batch=True)

    def steer(self, problem: Problem, replanning: Replanning | None) -> Task:
        """The whole horizon, with the prices of change and of risk."""
        if replanning is None:
            return Task.plain(problem)
        cost, rooms = np.zeros(problem.closed.shape), np.zeros(problem.closed.shape)
        cost[1:, : self.days_covered] = replanning.change_cost
        for trip in self.trips if replanning.change_cost else ():
            cost[list(trip.sites), trip.day] = 0
            rooms[list(trip.sites), trip.day] += stop_rooms(problem, trip)
        cost[rooms > 0] = -replanning.change_cost
        # The previous plan had no use for a batch that would arrive after its last day.
        prices = replanning.production_change_cost * (np.arange(problem.n_days) < self.days_covered)
        batches = BatchTerms.free(problem)._replace(
            planned=round_to_grid(self.made(problem), problem.product_decimals),
            change_cost=np.outer(problem.is_supplied, prices),
        )
        tiers = stock_tiers(problem, replanning.freeze(problem.n_days))
        return Task(problem, cost, None, tiers, KEPT_SHARE * rooms, batches)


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
    for date, quantity, name in _rows(plan.intakes, "start_date", "quantity", "product"):
        if date in day_of and name in product_of:
            started[product_of[name], day_of[date]] += quantity
        elif date in day_of:
            gone.append(Gone(day_of[date], quantity, f"product {name} is no longer made", True))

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
    lines, extras = match_lines(problem, plan, product_of)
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
            stocked = quantity - extras.pop((route, site_id, product_of.get(name, NO_PRODUCT)), 0)
            loads[date, route, item] += max(round(stocked, MAX_DECIMALS), 0)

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
        trip = Trip(day_of[date], vehicle, tuple(stops), quantities, truck, turn)
        on_board = tuple(part for part in lines[route] if problem.lines.site[part[0]] in stops)
        is_numbered = isinstance(route, int) and isinstance(truck_id or route, int)
        trips.append(
            trip._replace(lines=on_board, ids=(route, truck_id or route) if is_numbered else None)
        )
    return trips, gone


def _rows(table: pl.DataFrame, *columns: str) -> Iterator[tuple[Any, ...]]:
    """Plans of earlier releases lack the newer columns."""
    absent = {name: None for name in columns if name not in table}
    return table.with_columns(**absent).select(columns).iter_rows() if table.height else iter(())
