"""Where a customer could join the routes of a day."""

import math

from pidrp.solver.kernels.routing.clock import drive_after
from pidrp.solver.kernels.routing.fleet import idle_truck, truck_stops
from pidrp.solver.kernels.routing.places import place_on, try_new_trip, try_place
from pidrp.solver.kernels.state import NONE, PLANT, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.state.edits import link_stop
from pidrp.solver.kernels.state.rng import below
from pidrp.solver.kernels.state.staffing import hiring_cost
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.tuning import shakes as tuning


@kernel
def find_places(
    net: Network, schedule: Schedule, work: Scratch, stop: Record, price: float
) -> None:
    """Fill `work.places` for the `work.candidates`. A route with no place has an infinite cost.

    With a `price` for overload only the cheapest place is wanted, and dearer ones are cut short.
    """
    progress, day = work.progress[0], stop.day
    progress.scan, progress.candidates, progress.bound = progress.scan + 1, 0, math.inf
    scan_all = schedule.days[day].stops <= tuning.FULL_SCAN_STOPS
    blink = below(work, tuning.BLINK_ONE_IN)
    stride = 1 + schedule.days[day].stops // tuning.STOPS_PER_STRIDE
    if not scan_all and _try_beside_neighbours(net, schedule, work, stop, price, blink):
        trucks = net.calendar[day].end_route - net.calendar[day].first_route
        if net.quantities_vary and not net.has_truck_rules:
            stride = max(stride, trucks // tuning.FAR_TRUCKS_TRIED)

    for vehicle in range(len(net.vehicles)):
        fleet = net.fleet_days[day, vehicle]
        trips = net.vehicles[vehicle].trips if net.has_truck_rules else 1
        for truck in range(below(work, stride) if stride > 1 else 0, fleet.trucks, stride):
            lead = schedule.routes[fleet.first_route + truck * trips]
            if truck_stops(net, schedule, lead) == 0:
                continue
            for number in range(lead.number, lead.number + trips):
                route = schedule.routes[number]
                if route.stops:
                    blink = _try_along(net, schedule, work, route, stop, price, scan_all, blink)
            if net.has_truck_rules and trips > 1:
                try_new_trip(net, schedule, work, lead, stop, price)

        number = idle_truck(net, schedule, work, day, vehicle)  # One stands for all of its type.
        if number != NONE:
            route = schedule.routes[number]
            place = place_on(net, work, route, stop, price)
            place.joining += hiring_cost(net, schedule, day, vehicle)
            try_place(net, schedule, work, route, place, stop.site, PLANT, PLANT, 0.0, price)


@inlined
def _try_beside_neighbours(
    net: Network, schedule: Schedule, work: Scratch, stop: Record, price: float, blink: int
) -> bool:
    """Return whether enough of them are served that day."""
    site = stop.site
    left = tuning.TRUCK_RULE_NEIGHBOURS if net.has_truck_rules else tuning.NEIGHBOURS_TRIED
    for rank in range(net.neighbours.shape[1]):
        other = schedule.stops[stop.day, net.neighbours[site, rank]]
        if other.route == NONE:
            continue
        route, at = schedule.routes[other.route], other.site
        place = place_on(net, work, route, stop, price)
        if left != blink:
            before, after = other.before, other.after
            try_place(net, schedule, work, route, place, site, before, at, other.leg_in, price)
            try_place(net, schedule, work, route, place, site, at, after, other.leg_out, price)
        left -= 1
        if left == 0:
            return True
    return False


@inlined
def _try_along(
    net: Network, schedule: Schedule, work: Scratch, route: Record, stop: Record, price: float,
    scan_all: bool, blink: int,
) -> int:  # fmt: skip
    """Try both ends of the route, or all of it. Return the places left until the next blink."""
    place, site = place_on(net, work, route, stop, price), stop.site
    other = schedule.stops[stop.day, route.first]
    try_place(net, schedule, work, route, place, site, PLANT, other.site, other.leg_in, price)
    if not scan_all:
        other = schedule.stops[stop.day, route.last]
    for _ in range(route.stops if scan_all else 1):
        blink -= 1
        at, after = other.site, other.after
        if blink or after == PLANT:
            try_place(net, schedule, work, route, place, site, at, after, other.leg_out, price)
        other = schedule.stops[stop.day, after]
    return blink


@inlined
def join(net: Network, schedule: Schedule, site: int, number: int, place: Record) -> None:
    """Link the site at a place or an offer that was found on this route."""
    if net.has_truck_rules and schedule.routes[number].stops == 0:
        drive_after(net, schedule, schedule.routes[number], place.follows)
    link_stop(net, schedule, site, number, place.before)


@kernel
def insert_stop(
    net: Network, schedule: Schedule, work: Scratch, site: int, day: int, price: float
) -> bool:
    """Link the site's waiting goods at the cheapest place, with overload at `price`."""
    find_places(net, schedule, work, schedule.stops[day, site], price)
    best_cost, best = math.inf, NONE
    for index in range(work.progress[0].candidates):
        number = work.candidates[index]
        if work.places[number].cost < best_cost:
            best_cost, best = work.places[number].cost, number
    if best != NONE:
        join(net, schedule, site, best, work.places[best])
    return best != NONE
