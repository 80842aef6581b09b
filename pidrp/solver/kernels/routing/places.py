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

# Where a stop may go in a truck's day: the day before it, the drives in and out, and the rest.
Gap = tuple[clock.Span, float, float, clock.Span]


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
        _try_in_time(net, schedule, work, route, cost, site, before, after, price)
    else:
        _keep(work, place, cost, before, NONE, price)


@kernel
def _try_in_time(
    net: Network, schedule: Schedule, work: Scratch, route: Record, cost: float,
    site: int, before: int, after: int, price: float,
) -> None:  # fmt: skip
    gap = _gap(net, schedule, work, route, before, site, after)
    _try_gap(net, schedule, work, route, gap, cost, site, before, NONE, price)


@kernel
def room_in_time(net: Network, schedule: Schedule, work: Scratch, stop: Record) -> int:
    """How much more a stop that is on a route may drop, without making its truck later."""
    route = schedule.routes[stop.route]
    gap = _gap(net, schedule, work, route, stop.before, stop.site, stop.after)
    return _room_in_time(net, route, gap, stop.site, stop.load, 0)


@inlined
def _gap(
    net: Network, schedule: Schedule, work: Scratch, route: Record,
    before: int, site: int, after: int,
) -> Gap:  # fmt: skip
    truck = clock.time_truck(net, schedule, work, route.truck)
    head, tail = clock.loading(net, route), clock.at_plant(net, route, 0.0)
    if truck.stops:
        head, tail = clock.head_through(work, route, before), clock.tail_from(work, route, after)
    return _between(net, route, head, before, site, after, tail)


@kernel
def try_new_trip(
    net: Network, schedule: Schedule, work: Scratch, lead: Record, stop: Record, price: float
) -> None:
    """Try the stop as a trip of its own, before or after each trip of a truck that is in use."""
    trips, idle = range(lead.number, lead.number + net.vehicles[lead.vehicle].trips), NONE
    for number in trips:
        if schedule.routes[number].stops == 0 and not net.outings[number].is_spent:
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
    head = clock.after_frozen_trips(net, route, clock.loading(net, route))
    tail = clock.read_span(work.truck_days[lead.number])
    gap = _between(net, route, head, PLANT, site, PLANT, tail)
    _try_gap(net, schedule, work, route, gap, cost, site, PLANT, NONE, price)
    for number in trips:
        trip = schedule.routes[number]
        if trip.stops:
            back = clock.back_at_plant(net, schedule, work, trip)
            head = clock.concatenate(back, 0.0, clock.loading(net, route))
            gap = _between(net, route, head, PLANT, site, PLANT, clock.tail_from(work, trip, PLANT))
            _try_gap(net, schedule, work, route, gap, cost, site, PLANT, number, price)


@inlined
def _between(
    net: Network, route: Record,
    head: clock.Span, before: int, site: int, after: int, tail: clock.Span,
) -> Gap:  # fmt: skip
    way_in = clock.driving(net, route, before, site, net.distance_to[site, before])
    return head, way_in, clock.driving(net, route, site, after, net.distance[site, after]), tail


@inlined
def _day_with(net: Network, route: Record, gap: Gap, site: int, load: int, new: int) -> clock.Span:
    """The truck's day with a stop in the gap. Of its load, `new` is not yet on the truck.

    Loading that is taken to delay only this stop and the later ones. Retiming corrects it.
    """
    head, way_in, way_out, tail = gap
    way_in += net.sites[PLANT].handling * new
    served = clock.concatenate(head, way_in, clock.service(net, route, site, load))
    return clock.concatenate(served, way_out, tail)


@inlined
def _try_gap(
    net: Network, schedule: Schedule, work: Scratch, route: Record, gap: Gap, cost: float,
    site: int, before: int, follows: int, price: float,
) -> None:  # fmt: skip
    """Add to `cost` what the truck's time and lateness would cost more."""
    place, truck = work.places[route.number], schedule.trucks[route.truck]
    load = schedule.stops[route.day, site].load if net.uses_handling else 0
    span = _day_with(net, route, gap, site, load, load)
    late = (clock.lateness(route, span) - truck.lateness) * schedule.days[route.day].lateness_price
    cost += clock.day_cost(net, route, span) - truck.cost + late
    if net.uses_handling and price == ANY_LOAD and cost < place.cost:
        place.in_time = _room_in_time(net, route, gap, site, load, load)
    _keep(work, place, cost, before, follows, price)


@kernel
def _room_in_time(net: Network, route: Record, gap: Gap, site: int, load: int, new: int) -> int:
    """Lateness grows with a load by its unloading, its loading or both, so two steps find it."""
    unloading, loading = net.sites[site].handling, net.sites[PLANT].handling
    slowest = min(unloading, loading) if unloading and loading else unloading + loading
    more, late = route.capacity, clock.lateness(route, _day_with(net, route, gap, site, load, new))
    for pace in unloading + loading, slowest:
        span = _day_with(net, route, gap, site, load + more, new + more)
        later = clock.lateness(route, span) - late
        if later > 0 and pace > 0:
            more -= math.ceil(min(later / pace, more))
    return int(more)


@inlined
def _keep(
    work: Scratch, place: Record, cost: float, before: int, follows: int, price: float
) -> None:
    if cost < place.cost:
        place.cost, place.before, place.follows = cost, before, follows
        if price != ANY_LOAD:
            work.progress[0].bound = min(work.progress[0].bound, cost)
