"""Where a customer could join each route of a day."""

import math

from pidrp.solver.kernels.state.edits import added_minutes, fits_shift, link_stop, spare_capacity
from pidrp.solver.kernels.state.records import NONE, PLANT, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.kernels.support.rng import below

# Beyond this many stops a day, only places beside near neighbours and the plant are tried.
FULL_SCAN_STOPS = 24
NEIGHBOURS_TRIED = 10
# On a very busy day, the places beside the plant are tried on only every so many routes.
STOPS_PER_STRIDE = 250
# Now and then a good place is overlooked, so that the same ruin can be rebuilt in another way.
BLINK_ONE_IN = 60


@kernel
def find_places(net: Network, schedule: Schedule, work: Scratch, site: int, day: int) -> None:
    """Fill `work.places` for the day's routes. A route with no place has an infinite detour."""
    scan_all = schedule.days[day].stops <= FULL_SCAN_STOPS
    blink = below(work, BLINK_ONE_IN)
    first, end = net.calendar[day].first_route, net.calendar[day].end_route
    idle_vehicle, stride = NONE, 1 + schedule.days[day].stops // STOPS_PER_STRIDE
    skipped = below(work, stride)
    for number in range(first, end):
        route, place = schedule.routes[number], work.places[number]
        place.detour = math.inf
        if route.stops == 0:
            # One idle truck stands for all of its type.
            if route.vehicle != idle_vehicle:
                idle_vehicle = route.vehicle
                _try_place(net, route, place, site, PLANT, PLANT, 0.0)
            continue
        skipped = skipped + 1 if skipped + 1 < stride else 0
        if skipped:
            continue
        stop = schedule.stops[day, route.first]
        _try_place(net, route, place, site, PLANT, stop.site, stop.leg_in)
        while scan_all and stop.after != PLANT:
            blink -= 1
            if blink:
                _try_place(net, route, place, site, stop.site, stop.after, stop.leg_out)
            stop = schedule.stops[day, stop.after]
        _try_place(
            net, route, place, site, route.last, PLANT, schedule.stops[day, route.last].leg_out
        )
    if scan_all:
        return

    tried = 0
    for rank in range(net.neighbours.shape[1]):
        stop = schedule.stops[day, net.neighbours[site, rank]]
        if stop.route == NONE:
            continue
        route, place = schedule.routes[stop.route], work.places[stop.route]
        if tried != blink:
            _try_place(net, route, place, site, stop.before, stop.site, stop.leg_in)
            _try_place(net, route, place, site, stop.site, stop.after, stop.leg_out)
        tried += 1
        if tried == NEIGHBOURS_TRIED:
            break


@inlined
def _try_place(
    net: Network, route: Record, place: Record, site: int, before: int, after: int, leg: float
) -> None:
    detour = net.distance_to[site, before] + net.distance[site, after] - leg
    if detour < place.detour and (
        route.shift == math.inf
        or fits_shift(
            route, route.distance + detour, route.minutes + added_minutes(net, site, before, after)
        )
    ):
        place.detour, place.before = detour, before


@inlined
def joining_cost(net: Network, route: Record, place: Record) -> float:
    cost = route.distance_cost * place.detour + (0.0 if route.stops else route.fixed_cost)
    # Roads need not be metric, so a further stop can bring a late route back within its shift.
    return float(cost - net.fault_price * route.late)


@kernel
def insert_stop(
    net: Network, schedule: Schedule, work: Scratch, site: int, day: int, price: float
) -> bool:
    """Link the site's waiting quantity at the cheapest place, with overload at `price`."""
    find_places(net, schedule, work, site, day)
    quantity = schedule.stops[day, site].quantity
    best_cost, best = math.inf, NONE
    for number in range(net.calendar[day].first_route, net.calendar[day].end_route):
        route, place = schedule.routes[number], work.places[number]
        if place.detour < math.inf:
            overload = max(quantity - max(spare_capacity(route), 0), 0)
            cost = joining_cost(net, route, place) + price * overload
            if cost < best_cost:
                best_cost, best = cost, number
    if best != NONE:
        link_stop(net, schedule, site, best, work.places[best].before)
    return best != NONE
