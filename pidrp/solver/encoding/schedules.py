"""Make the kernels' schedules and working memory."""

import math

import numpy as np

from pidrp.solver.encoding.records import copy_records, records
from pidrp.solver.kernels.inventory.aims import AIMS
from pidrp.solver.kernels.operators.shakes import SHAKES
from pidrp.solver.kernels.state import NONE, Network, Records, Schedule, Scratch
from pidrp.solver.kernels.state import schedule as decided
from pidrp.solver.kernels.state import scratch as working
from pidrp.solver.kernels.state.network import TIER
from pidrp.solver.kernels.state.schedule import Journal
from pidrp.solver.tuning.shakes import MOST_OFFERS


def empty_schedule(net: Network, routes: Records) -> Schedule:
    """A schedule without stops or setups. Like any schedule edited from Python, `recount` it."""
    (n_sites, n_days), n_items, n_products = net.site_days.shape, len(net.items), len(net.products)
    day, site = np.indices((n_days, n_sites))
    n_lines, peaks = len(net.lines), ((n_days + 1) * net.uses_peak_cost, len(net.vehicles))
    return Schedule(
        stops=records((n_days, n_sites), decided.STOP, day=day, site=site, route=NONE),
        routes=routes.copy(),
        trucks=records(len(routes), decided.TRUCK, number=np.arange(len(routes))),
        days=records(n_days, decided.DAY),
        stock=records((n_items, n_days), decided.STOCK),
        supply=records((n_products, n_days), decided.SUPPLY),
        orders=net.orders.copy(),
        lines=records(n_lines, decided.SERVED, number=np.arange(n_lines), day=NONE),
        trucks_out=np.zeros(peaks, np.int64),
        accounts=records(n_items, decided.ACCOUNT),
        room_used=np.zeros((n_sites, n_days), np.int64),
        crowding=np.zeros(n_sites, np.int64),
        totals=records(1, decided.TOTALS),
        journal=Journal(
            head=records(1, decided.JOURNAL_HEAD),
            stops=records(n_days * n_sites, decided.STOP),
            routes=records(len(routes), decided.ROUTE),
            trucks=records(len(routes), decided.TRUCK),
            items=records(n_items, decided.SAVED_ACCOUNT),
            stock=records((n_items, n_days), decided.STOCK),
            products=records(n_products, decided.SAVED_ACCOUNT),
            supply=records((n_products, n_days), decided.SUPPLY),
            lines=records(n_lines, decided.SERVED),
            trucks_out=np.zeros(peaks, np.int64),
            days=records(n_days, decided.DAY),
            totals=records(1, decided.TOTALS),
        ),
    )


def overwrite(net: Network, target: Schedule, source: Schedule, days: slice = slice(None)) -> None:
    """Give `target` the decisions of `source` on these days."""
    calendar = np.asarray(net.calendar)[days]
    routes = slice(calendar["first_route"][0], calendar["end_route"][-1])
    copy_records(target.stops, source.stops, days)
    copy_records(target.days, source.days, days)
    copy_records(target.routes, source.routes, routes)
    copy_records(target.stock, source.stock, (slice(None), days))
    copy_records(target.supply, source.supply, (slice(None), days))
    if len(net.lines):
        own, (new, old) = np.arange(len(net.calendar))[days], (source.lines, target.lines)
        old["day"] = np.where(np.isin([new["day"], old["day"]], own).any(0), new["day"], old["day"])


def new_scratch(net: Network, n_routes: int, rng: np.random.Generator) -> Scratch:
    n_sites, n_days = net.site_days.shape
    n_keys = AIMS * (n_days + 1)
    n_parts = int((net.sites["end_item"] - net.sites["first_item"]).max())
    timed_stops = (n_days, n_sites) if net.has_truck_rules else (0, 0)
    return Scratch(
        progress=records(
            1, working.PROGRESS, random=rng.integers(1, 2**63), best_cost=math.inf, close_day=n_days
        ),
        operators=records(SHAKES, working.OPERATOR),
        chosen=np.zeros(n_sites, np.int64),
        ranks=np.zeros(n_sites),
        places=records(n_routes, working.PLACE),
        candidates=np.zeros(n_routes, np.int64),
        idle_hints=np.zeros(net.fleet_days.shape, np.int64),
        offers=records((n_days, MOST_OFFERS + 1), working.OFFER),
        line=records(n_sites, working.WAYPOINT),
        positions=np.zeros(n_sites, np.int64),
        heads=records(timed_stops, working.SPAN),
        tails=records(timed_stops, working.SPAN),
        trip_heads=records(n_routes, working.SPAN),
        trip_tails=records(n_routes, working.SPAN),
        truck_days=records(n_routes, working.SPAN),
        lot=records(1, working.LOT),
        periods=records(n_days, working.PERIOD, opening_share=1),
        tiers=records(net.tiers.shape[1:], TIER),
        labels=records((n_days + 1, n_keys), working.LABEL),
        aims=records(n_keys, working.AIM),
        holders=np.full(n_keys, NONE),
        parts=records(n_parts, working.PART),
        part_days=records((n_parts, n_days + 1), working.PART_DAY),
        pooled_days=records(n_days + 1, working.POOLED_DAY),
        tabu=np.zeros(n_sites, np.int64),
    )
