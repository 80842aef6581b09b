"""How much of one night's plan the next night changes."""

import datetime as dt
from collections import Counter
from typing import NamedTuple

import numpy as np
import polars as pl

from pidrp.backtest.driving import overfilled
from pidrp.model.arrays import Bools
from pidrp.model.plan import Plan
from pidrp.model.plan.changes import count_visits, plan_changes
from pidrp.model.plan.decisions import made_by_product, trips_of
from pidrp.model.problem import Problem
from pidrp.model.rules.stock import delivered_by_day
from pidrp.model.rules.trips import Trip, truck_days

WEEK = 7


class Night(NamedTuple):
    problem: Problem
    plan: Plan


class Changes(NamedTuple):
    """Counts, which add up over nights. A visit that moves is dropped and added: two changes.

    A *loaded* trip is one that the night before planned for today. It is changed *needlessly* if
    it could have gone as it was.
    """

    visits: float  # added or dropped, on all the days that both plans cover
    week_visits: float  # the same in tonight's first week
    week_visits_planned: float  # by the night before
    week_units: float  # by which the batches that start in that week differ
    week_units_planned: float
    loaded_trips: float
    loaded_trips_changed: float
    needlessly: float


def changes_between(before: Night, tonight: Night) -> Changes:
    first = tonight.problem.start_date
    last = min(first + dt.timedelta(WEEK - 1), before.problem.dates[-1])
    in_week, changes = (
        pl.col("date").is_between(first, last),
        plan_changes(before.plan, tonight.plan),
    )
    # A batch that would arrive after the earlier horizon could not have been in that plan.
    is_shared = pl.col("start_date").is_between(first, last)
    is_shared &= pl.col("date") <= before.problem.dates[-1]
    was, now = (night.plan.production.filter(is_shared) for night in (before, tonight))
    batches = pl.concat([now, was.with_columns(-pl.col("quantity"))])
    differences = batches.group_by("date", "product").agg(pl.col("quantity").sum().abs())
    return Changes(
        count_visits(changes),
        count_visits(changes.filter(in_week)),
        before.plan.stops.filter(in_week).n_unique(["date", "site_id"]),
        float(differences["quantity"].sum()),
        float(was["quantity"].sum()),
        *_loaded_trips(before, tonight),
    )


def _loaded_trips(before: Night, tonight: Night) -> tuple[int, int, int]:
    loaded = [trip for trip in trips_of(*before) if trip.day == 1]
    if not loaded:
        return 0, 0, 0
    going = Counter(_cargo(tonight.problem, trip) for trip in trips_of(*tonight) if trip.day == 0)
    is_hindered = _hindered(before, tonight.problem, loaded)
    trucks, changed, needlessly = truck_days(loaded), 0, 0
    for vehicle, count in enumerate(tonight.problem.vehicle_counts[:, 0]):
        by_truck = []
        for truck in (truck for truck in trucks if truck[0].vehicle == vehicle):
            lost = Counter(_cargo(before.problem, trip) for trip in truck) - going
            changed += lost.total()
            free = (trip for trip in truck if not is_hindered[list(trip.sites)].any())
            by_truck.append(sum(_cargo(before.problem, trip) in lost for trip in free))
        # Where trucks are missing, the planner may choose whose trips stay behind.
        needlessly += sum(sorted(by_truck)[:count])
    return len(loaded), changed, needlessly


def _cargo(problem: Problem, trip: Trip) -> tuple[object, ...]:
    lines = frozenset((problem.order_lines[line], quantity) for line, quantity in trip.lines)
    return trip.vehicle, trip.sites, trip.quantities, lines


def _hindered(before: Night, problem: Problem, loaded: list[Trip]) -> Bools:
    """By site: on tonight's readings it has no room for its drop, or the plant lacks the goods."""
    earlier, plant = before.problem, slice(problem.n_products)
    as_today = [trip._replace(day=0, lines=()) for trip in loaded]
    is_hindered = overfilled(problem, 0, problem.opening_stock, as_today)
    supply = problem.opening_stock[plant] + problem.product_receipts[:, 0]
    supply += made_by_product(*before)[:, 1] * (problem.lead_days == 0)
    delivered = delivered_by_day(earlier, loaded)[:, 1]
    is_short = np.bincount(problem.item_product, delivered).round(problem.decimals) > supply
    is_hindered[problem.item_site[is_short[problem.item_product] & (delivered > 0)]] = True
    for line in (line for trip in loaded for line, _ in trip.lines):
        is_hindered[earlier.lines.site[line]] |= is_short[earlier.lines.product[line]]
    return is_hindered
