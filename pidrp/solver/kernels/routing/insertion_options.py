"""The few routes of a day that are worth a customer's while: cheap to join, or roomy."""

import math

from pidrp.solver.kernels.routing.insertion import find_places, joining_cost
from pidrp.solver.kernels.state.edits import spare_capacity
from pidrp.solver.kernels.state.records import NONE, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.support.jit import inlined, kernel

MOST_OFFERS = 4


@kernel
def collect_offers(
    net: Network, schedule: Schedule, work: Scratch, site: int, day: int, most: int
) -> int:
    """Fill `work.offers[day]` for a drop of up to `most`, cheapest first. Return their number."""
    find_places(net, schedule, work, site, day)
    price, count = schedule.days[day].overload_price, 0
    candidate = work.offers[day, MOST_OFFERS]
    for number in range(net.calendar[day].first_route, net.calendar[day].end_route):
        route, place = schedule.routes[number], work.places[number]
        if place.detour == math.inf:
            continue
        candidate.cost = joining_cost(net, route, place)
        if route.stops == 0:
            candidate.cost *= work.periods[day].opening_share
        candidate.spare = min(max(spare_capacity(route), 0), most)
        candidate.capacity = min(route.capacity, most)
        candidate.route, candidate.before = number, place.before
        count = _keep_unless_beaten(work, day, count, price)
    return count


@inlined
def _keep_unless_beaten(work: Scratch, day: int, count: int, price: float) -> int:
    """The candidate waits in the slot after the last."""
    candidate = work.offers[day, MOST_OFFERS]
    for index in range(count):
        if _beats(work.offers[day, index], candidate, price):
            return count
    kept = 0
    for index in range(count):
        if not _beats(candidate, work.offers[day, index], price):
            work.offers[day, kept] = work.offers[day, index]
            kept += 1
    # When the list is full, the dearest stays: it has the most room, and may be the only way.
    if kept == MOST_OFFERS:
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
def cheapest_offer(work: Scratch, day: int, quantity: int, price: float) -> tuple[float, int]:
    """Return the cost of this drop, overload included, and the offer that carries it."""
    best_cost, best = math.inf, NONE
    for index in range(work.periods[day].offers):
        offer = work.offers[day, index]
        cost = offer.cost + price * max(quantity - offer.spare, 0)
        if cost < best_cost and quantity <= offer.capacity:
            best_cost, best = cost, index
    return best_cost, best
