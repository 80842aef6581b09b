"""The few routes of a day that are worth a customer's while: cheap to join, or roomy."""

import math

from pidrp.solver.kernels.routing.insertion import find_places
from pidrp.solver.kernels.routing.places import ANY_LOAD, room_in_time
from pidrp.solver.kernels.state import NONE, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.state.loads import empty_units, spare_units
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.tuning import shakes as tuning


@kernel
def collect_offers(net: Network, schedule: Schedule, work: Scratch, day: int, most: int) -> None:
    """Fill `work.offers[day]` for a drop of up to `most` of the lot, cheapest first."""
    lot, today = work.lot[0], work.periods[day]
    stop = schedule.stops[day, lot.site]
    today.overload_price = schedule.days[day].overload_price * lot.bulk
    visit_cost, today.reward = 0.0, 0.0
    if net.uses_visit_costs:
        terms = net.site_days[lot.site, day]
        visit_cost, today.reward = max(terms.visit_cost, 0.0), min(terms.visit_cost, 0.0)
        today.rewarded = math.ceil((terms.kept_load - stop.load) / lot.room)
    if stop.route != NONE:  # It is paid for, and the lot can only ride along.
        if net.has_truck_rules and net.uses_handling:
            most = min(most, int(room_in_time(net, schedule, work, stop) / lot.room))
        today.reward = today.reward if today.rewarded > 0 else 0.0
        _describe(net, lot, schedule.routes[stop.route], work.offers[day, 0], 0.0, most)
        today.offers, today.visit_cost = 1, 0.0
        return

    today.offers, today.visit_cost = 0, visit_cost + today.bias
    find_places(net, schedule, work, stop, ANY_LOAD)
    candidate = work.offers[day, tuning.MOST_OFFERS]
    for index in range(work.progress[0].candidates):
        route = schedule.routes[work.candidates[index]]
        place = work.places[route.number]
        if place.cost < math.inf:
            is_new, in_time = route.stops == 0, most
            if net.has_truck_rules and net.uses_handling:
                in_time = min(most, int(place.in_time / lot.room))
            _describe(net, lot, route, candidate, place.cost, in_time)
            candidate.cost *= today.opening_share if is_new else 1.0
            candidate.before, candidate.follows = place.before, place.follows
            today.offers = _keep_unless_beaten(work, day, today.offers, today.overload_price)


@inlined
def _describe(
    net: Network, lot: Record, route: Record, offer: Record, cost: float, most: int
) -> None:
    capacity = empty_units(net, route, lot.room, lot.weight)
    offer.cost, offer.route, offer.capacity = cost, route.number, min(capacity, most)
    offer.spare = min(max(spare_units(net, route, lot.room, lot.weight), 0), most)


@inlined
def _keep_unless_beaten(work: Scratch, day: int, count: int, price: float) -> int:
    """The candidate waits in the slot after the last."""
    candidate = work.offers[day, tuning.MOST_OFFERS]
    for index in range(count):
        if _beats(work.offers[day, index], candidate, price):
            return count
    kept = 0
    for index in range(count):
        if not _beats(candidate, work.offers[day, index], price):
            work.offers[day, kept] = work.offers[day, index]
            kept += 1
    # When the list is full, the dearest stays: it has the most room, and may be the only way.
    if kept == tuning.MOST_OFFERS:
        work.offers[day, kept - 2] = work.offers[day, kept - 1]
        kept -= 1
    index = kept
    while index and work.offers[day, index - 1].cost > candidate.cost:
        work.offers[day, index] = work.offers[day, index - 1]
        index -= 1
    work.offers[day, index] = candidate
    return kept + 1


@inlined
def _beats(offer: Record, other: Record, price: float) -> bool:
    """Whether `offer` is no dearer for any quantity that `other` can take."""
    handicap = price * max(other.spare - offer.spare, 0)
    return bool(offer.cost + handicap <= other.cost and offer.capacity >= other.capacity)


@inlined
def cheapest_offer(work: Scratch, day: int, quantity: int) -> tuple[float, int]:
    """Return the cost of this drop, overload included, and the offer that carries it."""
    best_cost, best, price = math.inf, NONE, work.periods[day].overload_price
    for index in range(work.periods[day].offers):
        offer = work.offers[day, index]
        cost = offer.cost + price * max(quantity - offer.spare, 0)
        if cost < best_cost and quantity <= offer.capacity:
            best_cost, best = cost, index
    return best_cost, best
