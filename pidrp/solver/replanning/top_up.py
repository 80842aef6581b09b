"""The last word on firm orders: bring what fits without taking anything from the rest of a plan.

The checker accepts a missed order only after this, however short the search was.
"""

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.orders import firm_quantities, served_lines
from pidrp.model.rules.stock import StockLevels, delivered_by_day, stock_levels
from pidrp.model.rules.storage import room_by_day
from pidrp.model.rules.trips import Trip, more_that_fits, numbered, truck_days, with_more
from pidrp.solver.loading import FOR_AN_ORDER, Change
from pidrp.solver.replanning.order_stops import OrderStops
from pidrp.solver.task import Decisions


def topped_up(problem: Problem, decisions: Decisions) -> tuple[Decisions, list[Change]]:
    changes: list[Change] = []
    while raised := _one_round(problem, decisions, trucks := truck_days(decisions.trips)):
        changes += raised
        decisions = Decisions(numbered(trucks), decisions.made)
    return decisions, changes


def _one_round(problem: Problem, decisions: Decisions, trucks: list[list[Trip]]) -> list[Change]:
    """Raise at most one order of each site, as that changes the room for its others."""
    stock = stock_levels(problem, delivered_by_day(problem, decisions.trips), decisions.made)
    is_open = ~(problem.closed | problem.closed[PLANT])[problem.item_site]
    on_lines = firm_quantities(problem, served_lines(problem, decisions.trips)).on_lines
    missed = np.nan_to_num(problem.orders + on_lines - stock.received).round(problem.decimals)
    missed *= is_open
    if not (missed > 0).any():
        return []
    wanted = np.minimum(missed, _lasting_room(problem, stock))
    plant, changes, served = stock.closing[: problem.n_products], [], set()
    for day in np.flatnonzero((wanted > 0).any(axis=0)).tolist():
        items = np.flatnonzero(wanted[:, day] > 0)
        today = [trips for trips in trucks if trips[0].day == day]
        stops, n_before = (
            OrderStops(problem, day, today, np.unique(problem.item_site[items])),
            len(today),
        )
        for item in items[np.argsort(-problem.shortage_cost[items], kind="stable")].tolist():
            site, product = problem.pairs[item].tolist()
            most = round(min(wanted[item, day], plant[product, day:].min()), problem.decimals)
            if most > 0 and site not in served and (brought := _bring(stops, item, most)):
                served.add(site)
                plant[product, day:] -= brought
                had = stock.received[item, day]
                changes.append(Change(day, item, had, had + brought, FOR_AN_ORDER))
        trucks += today[n_before:]
    return changes


def _lasting_room(problem: Problem, stock: StockLevels) -> Floats:
    """What more each item could take in. It stays in the store until it makes up for a loss."""
    on_hand = stock.opening + stock.received
    room = room_by_day(problem, on_hand)
    for day in reversed(range(problem.n_days - 1)):
        room[:, day] = np.minimum(room[:, day], stock.lost[:, day] + room[:, day + 1])
    return room


def _bring(stops: OrderStops, item: int, most: float) -> float:
    """Fill the trips that call at the item's site, then new stops. Return what they take."""
    problem, left = stops.problem, most
    site, product = problem.pairs[item].tolist()
    while True:
        for trips in stops.trucks:
            for turn, trip in enumerate(trips):
                if site in trip.sites:
                    more = more_that_fits(problem, trips, turn, item, left)
                    trips[turn] = with_more(problem, trip, item, more)
                    left = round(left - more, problem.decimals)
        if not (left and stops.add(site, left * problem.unit_load[:, product], item)):
            return round(most - left, problem.decimals)
