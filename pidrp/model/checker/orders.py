"""Firm orders. One may fall short only by what the plan lists, and with no plain way to more.

A plain way brings one more step of the product's grid and leaves the rest of the plan as it is: on
a stop that is made anyway, a new stop in a trip, or a new trip.
"""

import copy
import math
from collections.abc import Iterator

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.checker.deliveries import Stop
from pidrp.model.checker.ledger import SUM_ROUNDING, Ledger
from pidrp.model.checker.routes import Trucks
from pidrp.model.checker.working_day import legs_with_time, time_working_day

# A further stop is no plain way at a site that has this many that day.
MOST_PLAIN_STOPS = 100
# A way must not rest on rounding, so it has far less tolerance than a plan: in units and minutes.
HAIR = 1e-10


def check_orders(ledger: Ledger, trucks: Trucks, stock: Floats) -> None:
    problem = ledger.problem
    missed = problem.orders - ledger.delivered
    for item, day in np.argwhere(np.abs(missed) > ledger.tolerance).tolist():
        (site, product), order = problem.pairs[item].tolist(), problem.orders[item, day]
        stated, short = ledger.owned_up("firm_order", day, site, product), missed[item, day]
        more = min(short, 10.0 ** -problem.product_decimals[product])
        if short < 0 or not stated:
            fault = ""
        elif not ledger.is_among(short, stated, order):
            fault = f", but exceptions says that it misses {stated[0]:.12g}"
        elif _could_take(ledger, stock, item, day, more) and (
            way := next(_ways(ledger, trucks, item, day, more), None)
        ):
            fault = f", although {way} could bring more"
        else:
            continue
        amounts = f"{order:.12g} and gets {ledger.delivered[item, day]:.12g}"
        ledger.report("firm_order", day + 1, f"{ledger.name(item)} ordered {amounts}{fault}")


def _could_take(ledger: Ledger, stock: Floats, item: int, day: int, more: float) -> bool:
    """Whether the plant can spare `more` and the site can store it, on all later days too."""
    problem = ledger.problem
    site, product = problem.pairs[item].tolist()
    if problem.closed[[0, site], day].any():
        return False
    if stock[product, day + 1 :].min() < more - ledger.tolerance:
        return False
    items = np.flatnonzero(problem.item_site == site)
    size, held = (
        problem.size[problem.item_product[items]],
        stock[items, day] + more * (items == item),
    )
    for later in range(day, problem.n_days):
        on_hand = held + ledger.delivered[items, later]
        held = np.maximum(on_hand - problem.demand[items, later], 0)
        level = on_hand if problem.storage_limit == "on_delivery" else held
        if not (
            _fits(level[item - items[0]], problem.item_capacity[item], more)
            and _fits(size @ level, problem.storage_capacity[site], more * problem.size[product])
        ):
            return False
    return True


def _ways(ledger: Ledger, trucks: Trucks, item: int, day: int, more: float) -> Iterator[str]:
    problem = ledger.problem
    site, product = problem.pairs[item].tolist()
    room, weight = more * problem.size[product], more * problem.weight[product]
    today = [
        (t.vehicle, t.name, list(r.values())) for t, r in trucks.items() if t.period == day + 1
    ]
    n_stops = sum(stop.site == site for *_, trips in today for trip in trips for stop in trip)
    takes_stop = n_stops < min(problem.max_stops[site], MOST_PLAIN_STOPS)
    for vehicle, kind in enumerate(problem.fleet):
        if sum(truck[0] == vehicle for truck in today) < problem.vehicle_counts[vehicle, day]:
            today.append((vehicle, f"an idle {kind.name!r}", []))

    def has_room(vehicle: int, trip: list[Stop]) -> bool:
        kind = problem.fleet[vehicle]
        return _fits(math.fsum(s.room for s in trip) + room, kind.capacity, room) and (
            not weight or _fits(math.fsum(s.weight for s in trip) + weight, kind.max_weight, weight)
        )

    for vehicle, name, trips in today:
        tours = [[stop.site for stop in trip] for trip in trips]
        turns = [turn for turn, trip in enumerate(trips) if has_room(vehicle, trip)]
        if any(site in tours[turn] for turn in turns):
            yield name
        elif takes_stop and problem.allowed[vehicle, site] and has_room(vehicle, []):
            days = _days_with_stop(ledger, day, vehicle, tours, turns, site)
            if any(_is_drivable(ledger, day, vehicle, longer) for longer in days):
                yield name


def _days_with_stop(
    ledger: Ledger, day: int, vehicle: int, tours: list[list[int]], turns: list[int], site: int
) -> Iterator[list[list[int]]]:
    """The truck's tours with the site in one of those at `turns`, or on a trip of its own."""
    kind = ledger.problem.fleet[vehicle]
    if turns:
        path = np.array([0, *(each for tour in tours for each in (*tour, 0))])
        in_time, first_leg = legs_with_time(ledger.problem, day, kind, path, site), path == 0
        by_turn = np.split(in_time, np.flatnonzero(first_leg)[1:-1])
        for turn in turns:
            for leg in np.flatnonzero(by_turn[turn]).tolist():
                longer = [*tours[turn][:leg], site, *tours[turn][leg:]]
                yield [*tours[:turn], longer, *tours[turn + 1 :]]
    for turn in range(len(tours) + 1) if len(tours) < kind.max_trips else ():
        yield [*tours[:turn], [site], *tours[turn:]]


def _is_drivable(ledger: Ledger, day: int, vehicle: int, tours: list[list[int]]) -> bool:
    problem, trial = ledger.problem, copy.copy(ledger)
    trial.violations = []
    if any(problem.no_road[[0, *tour], [*tour, 0]].any() for tour in tours):
        return False
    times = time_working_day(trial, day + 1, problem.fleet[vehicle], "", tours, 10 * HAIR)
    if times and (noise := SUM_ROUNDING * times[-1].end) > 10 * HAIR:
        time_working_day(trial, day + 1, problem.fleet[vehicle], "", tours, -noise)
    return not trial.violations


def _fits(total: float, limit: float, added: float) -> bool:
    return bool(total <= limit * (1 - SUM_ROUNDING) + HAIR * min(added, 1))
