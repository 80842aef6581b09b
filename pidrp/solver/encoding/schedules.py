"""Make the kernels' schedules and workbenches, and translate schedules to and from decisions."""

import math

import numpy as np

from pidrp.model.problem import Problem
from pidrp.model.tables import Trip, trip_minutes
from pidrp.solver.encoding.network import records, scaled
from pidrp.solver.kernels.inventory.lot_sizing import AIMS
from pidrp.solver.kernels.operators.shakes import SHAKES
from pidrp.solver.kernels.routing.insertion_options import MOST_OFFERS
from pidrp.solver.kernels.state import records as layouts
from pidrp.solver.kernels.state.edits import SHIFT_TOLERANCE
from pidrp.solver.kernels.state.records import (
    NONE,
    PLANT,
    Journal,
    Network,
    Records,
    Schedule,
    Scratch,
)
from pidrp.solver.task import Decisions


def empty_schedule(net: Network, routes: Records) -> Schedule:
    """A schedule without stops or setups. Like any schedule edited from Python, `recount` it."""
    n_sites, n_days = net.site_days.shape
    day, site = np.indices((n_days, n_sites))
    return Schedule(
        stops=records((n_days, n_sites), layouts.STOP, day=day, site=site, route=NONE),
        routes=routes.copy(),
        days=records(n_days, layouts.DAY),
        accounts=records(n_sites, layouts.ACCOUNT),
        stock=np.zeros((n_sites, n_days), np.int64),
        totals=records(1, layouts.TOTALS),
        journal=Journal(
            head=records(1, layouts.JOURNAL_HEAD),
            stops=records(n_days * n_sites, layouts.STOP),
            routes=records(len(routes), layouts.ROUTE),
            sites=np.zeros(n_sites, np.int64),
            days=records(n_days, layouts.DAY),
            totals=records(1, layouts.TOTALS),
        ),
    )


def overwrite(target: Schedule, source: Schedule) -> None:
    """Give `target` the decisions of `source`."""
    for table in ("stops", "routes", "days"):
        # NumPy copies records field by field, but bytes in one go.
        new, old = (np.asarray(getattr(plan, table)).view(np.uint8) for plan in (source, target))
        old[:] = new


def new_scratch(net: Network, n_routes: int, rng: np.random.Generator) -> Scratch:
    n_sites, n_days = net.site_days.shape
    n_keys = AIMS * (n_days + 1)
    return Scratch(
        progress=records(1, layouts.PROGRESS, random=rng.integers(1, 2**63), best_cost=math.inf),
        weights=np.ones(SHAKES),
        chosen=np.zeros(n_sites, np.int64),
        ranks=np.zeros(n_sites),
        places=records(n_routes, layouts.PLACE),
        offers=records((n_days, MOST_OFFERS + 1), layouts.OFFER),
        periods=records(n_days, layouts.PERIOD, opening_share=1),
        labels=records((n_days + 1, n_keys), layouts.LABEL),
        aims=records(n_keys, layouts.AIM),
        holders=np.full(n_keys, NONE),
        line=records(n_sites, layouts.WAYPOINT),
        positions=np.zeros(n_sites, np.int64),
        tabu=np.zeros(n_sites, np.int64),
    )


def load_trips(problem: Problem, plan: Schedule, trips: list[Trip]) -> None:
    """Put trips on an empty schedule, leaving out the stops and trips that cannot be driven."""
    idle: dict[tuple[int, int], list[int]] = {}
    for number, key in enumerate(plan.routes[["day", "vehicle"]].tolist()):
        idle.setdefault(key, []).append(number)
    for trip in trips:
        drops = dict(zip(trip.sites, trip.quantities, strict=True))
        sites = [site for site in trip.sites if not problem.closed[site, trip.day]]
        if not (sites and idle.get((trip.day, trip.vehicle))):
            continue
        minutes = trip_minutes(problem, trip.vehicle, sites) or 0
        if minutes <= problem.fleet[trip.vehicle].max_minutes + SHIFT_TOLERANCE / 2:
            plan.routes["first"][idle[trip.day, trip.vehicle].pop(0)] = sites[0]
            plan.stops["after"][trip.day, sites] = [*sites[1:], PLANT]
            plan.stops["quantity"][trip.day, sites] = scaled(problem, [drops[s] for s in sites])


def read_decisions(problem: Problem, plan: Schedule) -> Decisions:
    scale = 10**problem.decimals
    after, quantity = plan.stops["after"].tolist(), (plan.stops["quantity"] / scale).tolist()
    trips = []
    for day, vehicle, site in plan.routes[["day", "vehicle", "first"]].tolist():
        sites = []
        while site != PLANT:
            sites.append(site)
            site = after[day][site]
        if sites:
            trips.append(Trip(day, vehicle, tuple(sites), tuple(quantity[day][s] for s in sites)))
    return Decisions(trips, plan.days["made"][None] / scale)
