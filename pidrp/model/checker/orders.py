"""Firm orders. One may fall short only by what the plan lists, and with no plain way to more.

A plain way brings one more step of the product's grid and leaves the rest of the plan as it is: on
a stop that is made anyway, a new stop in a trip, or a new trip.
"""

import copy
import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.checker.deliveries import Stop
from pidrp.model.checker.ledger import SUM_ROUNDING, Ledger
from pidrp.model.checker.order_lines import Order, ordered_quantity
from pidrp.model.checker.routes import Trucks
from pidrp.model.checker.working_day import legs_with_time, path_of, time_working_day

# A further stop is no plain way at a site that has this many that day.
MOST_PLAIN_STOPS = 100
# A way must not rest on rounding, so it has far less tolerance than a plan: in units and minutes.
HAIR = 1e-10

Day = list[list[Stop]]  # one truck's trips


def check_orders(ledger: Ledger, orders: list[Order], trucks: Trucks, stock: Floats) -> None:
    problem, plain = ledger.problem, _left_for_plain_orders(ledger, orders)
    _compare_status(ledger, orders, plain)
    missed = problem.orders - plain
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
        amounts = f"{order:.12g} and gets {plain[item, day]:.12g}"
        ledger.report("firm_order", day + 1, f"{ledger.name(item)} ordered {amounts}{fault}")


def _left_for_plain_orders(ledger: Ledger, orders: list[Order]) -> Floats:
    """By item and day, the deliveries less the open lines, and less what `at_least` lets in."""
    left, firm = ledger.delivered.copy(), ledger.problem.orders
    has_line, may_exceed = np.zeros((2, *left.shape), dtype=bool)
    for order in (order for order in orders if order.number and not order.is_extra):
        for period, _, quantity in order.parts:
            cell = order.item, period - 1
            left[cell] -= quantity
            has_line[cell] = True
            may_exceed[cell] |= order.terms.kind == "at_least"
    left = np.where(may_exceed, np.minimum(left, np.nan_to_num(firm)), left)
    for item, day in np.argwhere(has_line & np.isnan(firm) & (left > ledger.tolerance)).tolist():
        message = f"{ledger.name(item)} gets {left[item, day]:.12g} more than its exact lines"
        ledger.report("firm_order", day + 1, message)
    return left


def _compare_status(ledger: Ledger, orders: list[Order], plain: Floats) -> None:
    """A plan need not list its plain orders. One that does must list them truly."""
    for order in orders:
        if order.number is None and (order.parts or order.missed):
            day = (order.terms.date - ledger.problem.start_date).days
            ordered = ordered_quantity(ledger, order)
            gets = min(plain[order.item, day], ordered)
            claims = (gets, order.brought), (ordered - gets, math.fsum(order.missed))
            if not all(ledger.is_among(true, [stated], ordered) for true, stated in claims):
                message = f"order_status is wrong about {order.terms}, which gets {gets:.12g}"
                ledger.report("tables", day + 1, message)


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
        capacity, payload = problem.fleet[vehicle].load_limits
        return _fits(math.fsum(s.room for s in trip) + room, capacity, room) and (
            not weight or _fits(math.fsum(s.weight for s in trip) + weight, payload, weight)
        )

    added = Stop(None, site, room, weight)
    for vehicle, name, trips in today:
        turns = [turn for turn, trip in enumerate(trips) if has_room(vehicle, trip)]
        days: Iterator[Day] = _days_with_larger_drop(trips, turns, added)
        if takes_stop and problem.allowed[vehicle, site] and has_room(vehicle, []):
            days = chain(days, _days_with_stop(ledger, day, vehicle, trips, turns, added))
        if any(_is_drivable(ledger, day, vehicle, fuller) for fuller in days):
            yield name


def _days_with_larger_drop(trips: Day, turns: list[int], added: Stop) -> Iterator[Day]:
    for turn in turns:
        trip = trips[turn]
        for call in (call for call, stop in enumerate(trip) if stop.site == added.site):
            larger = trip[call]._replace(room=trip[call].room + added.room)
            yield [*trips[:turn], [*trip[:call], larger, *trip[call + 1 :]], *trips[turn + 1 :]]


def _days_with_stop(
    ledger: Ledger, day: int, vehicle: int, trips: Day, turns: list[int], added: Stop
) -> Iterator[Day]:
    """The truck's trips with the stop in one of those at `turns`, or on a trip of its own."""
    kind = ledger.problem.fleet[vehicle]
    if turns := [turn for turn in turns if all(stop.site != added.site for stop in trips[turn])]:
        in_time = legs_with_time(ledger.problem, day, kind, trips, added.site)
        by_turn = np.split(in_time, np.flatnonzero(path_of(trips) == 0)[1:-1])
        for turn in turns:
            for leg in np.flatnonzero(by_turn[turn]).tolist():
                longer = [*trips[turn][:leg], added, *trips[turn][leg:]]
                yield [*trips[:turn], longer, *trips[turn + 1 :]]
    for turn in range(len(trips) + 1) if len(trips) < kind.max_trips else ():
        yield [*trips[:turn], [added], *trips[turn:]]


def _is_drivable(ledger: Ledger, day: int, vehicle: int, trips: Day) -> bool:
    problem, trial, path = ledger.problem, copy.copy(ledger), path_of(trips)
    trial.violations = []
    if problem.no_road[path[:-1], path[1:]].any():
        return False
    times = time_working_day(trial, day + 1, problem.fleet[vehicle], "", trips, 10 * HAIR)
    if times and (noise := SUM_ROUNDING * times[-1].end) > 10 * HAIR:
        time_working_day(trial, day + 1, problem.fleet[vehicle], "", trips, -noise)
    return not trial.violations


def _fits(total: float, limit: float, added: float) -> bool:
    return bool(total <= limit * (1 - SUM_ROUNDING) + HAIR * min(added, 1))
