"""The three ways to change a schedule: link a stop, unlink it, and set its quantity."""

from pidrp.solver.kernels.state.journal import edit_route, edit_stop, touch_site
from pidrp.solver.kernels.state.records import NONE, PLANT, Network, Record, Schedule
from pidrp.solver.kernels.support.jit import inlined, kernel

SHIFT_TOLERANCE = 1e-7


@kernel
def link_stop(net: Network, schedule: Schedule, site: int, route_number: int, before: int) -> None:
    """Put the site on a route, right after the site `before`."""
    route = edit_route(schedule, route_number)
    stop = edit_stop(schedule, route.day, site)
    after = route.first if before == PLANT else schedule.stops[route.day, before].after
    stop.route = route_number
    _connect(net, schedule, route, before, site)
    _connect(net, schedule, route, site, after)
    _count_stop(net, schedule, route, stop, 1)


@kernel
def unlink_stop(net: Network, schedule: Schedule, site: int, day: int) -> None:
    """Take the site off its route. Its quantity stays, waiting to be placed again."""
    stop = edit_stop(schedule, day, site)
    route = edit_route(schedule, stop.route)
    _connect(net, schedule, route, stop.before, stop.after)
    _count_stop(net, schedule, route, stop, -1)
    stop.route = NONE


@inlined
def set_quantity(schedule: Schedule, site: int, day: int, quantity: int) -> None:
    """The site and the plant must be settled afterwards."""
    stop = edit_stop(schedule, day, site)
    touch_site(schedule, site)
    schedule.days[day].shipped += quantity - stop.quantity
    if stop.route != NONE:
        _add_load(schedule, edit_route(schedule, stop.route), quantity - stop.quantity)
    stop.quantity = quantity


@inlined
def added_minutes(net: Network, site: int, before: int, after: int) -> float:
    """Service, and driving by the table; driving by speed follows from the distance."""
    minutes = net.sites[site].service
    if len(net.minutes):
        minutes += net.minutes[before, site] + net.minutes[site, after] - net.minutes[before, after]
    return float(minutes)


@inlined
def fits_shift(route: Record, distance: float, minutes: float) -> bool:
    return bool(minutes + route.pace * distance <= route.shift + SHIFT_TOLERANCE)


@inlined
def spare_capacity(route: Record) -> int:
    """Negative when the truck is overloaded."""
    return int(route.capacity - route.load)


@inlined
def _connect(net: Network, schedule: Schedule, route: Record, origin: int, target: int) -> None:
    leg = net.distance[origin, target]
    if origin == PLANT:
        route.first = target
    else:
        stop = edit_stop(schedule, route.day, origin)
        stop.after, stop.leg_out = target, leg
    if target == PLANT:
        route.last = origin
    else:
        stop = edit_stop(schedule, route.day, target)
        stop.before, stop.leg_in = origin, leg


@inlined
def _count_stop(net: Network, schedule: Schedule, route: Record, stop: Record, sign: int) -> None:
    route.stops += sign
    schedule.days[route.day].stops += sign
    route.distance += sign * (stop.leg_in + stop.leg_out - net.distance[stop.before, stop.after])
    route.minutes += sign * added_minutes(net, stop.site, stop.before, stop.after)
    _add_load(schedule, route, sign * stop.quantity)

    cost = route.fixed_cost + route.distance_cost * route.distance if route.stops else 0.0
    late = route.stops > 0 and not fits_shift(route, route.distance, route.minutes)
    totals = schedule.totals[0]
    totals.routing += cost - route.cost + sign * net.site_days[stop.site, route.day].visit_cost
    totals.late_routes += int(late) - int(route.late)
    route.cost, route.late = cost, late


@inlined
def _add_load(schedule: Schedule, route: Record, load: int) -> None:
    schedule.days[route.day].overload -= max(-spare_capacity(route), 0)
    route.load += load
    schedule.days[route.day].overload += max(-spare_capacity(route), 0)
