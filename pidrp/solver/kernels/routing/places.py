"""Price one place for one site, and keep each route's cheapest."""

import math

from pidrp.solver.kernels.routing import clock
from pidrp.solver.kernels.state import NONE, PLANT, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.state.edits import added_minutes, is_drivable
from pidrp.solver.kernels.state.loads import overload, spare_with
from pidrp.solver.kernels.support.jit import inlined, kernel

# As the price of overload: the quantity is still to be chosen, so every route is of interest.
ANY_LOAD = -1.0
# Where distance is free, the shorter detour still leaves more of the shift.
TIE_BREAK = 1e-12


@inlined
def place_on(net: Network, work: Scratch, route: Record, stop: Record, price: float) -> Record:
    """The route's place in this scan. `joining` is what joining it costs wherever the stop goes."""
    place, progress = work.places[route.number], work.progress[0]
    if place.scan != progress.scan:
        place.scan, place.cost, place.joining = progress.scan, math.inf, 0.0
        work.candidates[progress.candidates] = route.number
        progress.candidates += 1
        if price > 0:
            spare = spare_with(net, route, route.load + stop.load, route.weight + stop.weight)
            place.joining = price * (max(-spare, 0) - overload(net, route))
        # Roads need not be metric, so a further stop can make a faulty route drivable.
        if route.is_faulty and route.barred == 0:
            place.joining -= net.fault_price
        if net.has_truck_rules:
            if not net.allowed[route.vehicle, stop.site]:
                place.joining = math.inf
        elif route.stops == 0:
            place.joining += route.fixed_cost
    return place


@inlined
def try_place(
    net: Network, schedule: Schedule, work: Scratch, route: Record, place: Record,
    site: int, before: int, after: int, leg: float, price: float,
) -> None:  # fmt: skip
    """Try the site between two others, which are `leg` apart."""
    leg_in, leg_out = net.distance_to[site, before], net.distance[site, after]
    detour = leg_in + leg_out - leg
    cost = place.joining + max(route.distance_cost, TIE_BREAK) * detour
    if cost >= min(place.cost, work.progress[0].bound):
        return
    minutes = 0.0
    if not net.has_truck_rules and route.shift < math.inf:
        minutes = route.minutes + added_minutes(net, site, before, after)
    if not is_drivable(net, route, route.distance + detour, minutes):
        return
    if net.has_truck_rules:
        cost += _time_cost(net, schedule, work, route, site, before, after)
    _keep(work, place, cost, before, NONE, price)


@kernel
def _time_cost(
    net: Network, schedule: Schedule, work: Scratch, route: Record,
    site: int, before: int, after: int,
) -> float:  # fmt: skip
    truck = clock.time_truck(net, schedule, work, route.truck)
    head, tail = clock.loading(net, route), clock.at_plant(net, route, 0.0)
    if truck.stops:
        head, tail = clock.head_through(work, route, before), clock.tail_from(work, route, after)
    return _added_cost(net, schedule, route, head, before, site, after, tail)


@kernel
def try_new_trip(
    net: Network, schedule: Schedule, work: Scratch, lead: Record, stop: Record, price: float
) -> None:
    """Try the stop as a trip of its own, before or after each trip of a truck that is in use."""
    trips, idle = range(lead.number, lead.number + net.vehicles[lead.vehicle].trips), NONE
    for number in trips:
        if schedule.routes[number].stops == 0:
            idle = number
    if idle == NONE:
        return
    route, site = schedule.routes[idle], stop.site
    place = place_on(net, work, route, stop, price)
    distance = net.distance_to[site, PLANT] + net.distance[site, PLANT]
    cost = place.joining + route.distance_cost * distance
    if cost >= work.progress[0].bound or distance >= net.no_road:
        return

    clock.time_truck(net, schedule, work, lead.number)
    head, tail = clock.loading(net, route), clock.read_span(work.truck_days[lead.number])
    added = _added_cost(net, schedule, route, head, PLANT, site, PLANT, tail)
    _keep(work, place, cost + added, PLANT, NONE, price)
    for number in trips:
        trip = schedule.routes[number]
        if trip.stops:
            back = clock.back_at_plant(net, schedule, work, trip)
            head = clock.concatenate(back, 0.0, clock.loading(net, route))
            tail = clock.tail_from(work, trip, PLANT)
            added = _added_cost(net, schedule, route, head, PLANT, site, PLANT, tail)
            _keep(work, place, cost + added, PLANT, number, price)


@inlined
def _added_cost(
    net: Network, schedule: Schedule, route: Record,
    head: clock.Span, before: int, site: int, after: int, tail: clock.Span,
) -> float:  # fmt: skip
    """What the truck's time and lateness would cost more, with the site between these spans."""
    way_in = clock.driving(net, route, before, site, net.distance_to[site, before])
    way_out = clock.driving(net, route, site, after, net.distance[site, after])
    served = clock.concatenate(head, way_in, clock.service(net, route, site))
    span = clock.concatenate(served, way_out, tail)
    truck, price = schedule.trucks[route.truck], schedule.days[route.day].lateness_price
    late = clock.lateness(route, span) - truck.lateness
    return float(clock.day_cost(net, route, span) - truck.cost + price * late)


@inlined
def _keep(
    work: Scratch, place: Record, cost: float, before: int, follows: int, price: float
) -> None:
    if cost < place.cost:
        place.cost, place.before, place.follows = cost, before, follows
        if price != ANY_LOAD:
            work.progress[0].bound = min(work.progress[0].bound, cost)
