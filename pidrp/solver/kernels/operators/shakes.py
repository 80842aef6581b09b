"""The neighbourhoods of the default search."""

from pidrp.solver.kernels.operators import customer_shakes, trip_shakes
from pidrp.solver.kernels.operators.routing_shakes import cross_routes, reroute
from pidrp.solver.kernels.operators.setup_shakes import change_setup
from pidrp.solver.kernels.state import NONE, Network, Schedule, Scratch
from pidrp.solver.kernels.support.jit import kernel

SHAKES = 11
(
    REROUTE, RESCHEDULE_STRINGS, RESCHEDULE_CLUSTER, CROSS_ROUTES, OPEN_ROUTE, CLOSE_ROUTE,
    MOVE_ROUTE, CHANGE_TRUCK, CHANGE_SETUP, RESIZE_ITEM, LOWER_PEAK,
) = range(SHAKES)  # fmt: skip


@kernel
def shake(net: Network, schedule: Schedule, work: Scratch, kind: int, site: int, day: int) -> bool:
    """Apply one neighbourhood around a site and a day. Return False if it came to nothing."""
    work.progress[0].chosen = 0
    if kind == CHANGE_SETUP:
        return change_setup(net, schedule, work, site)
    if net.has_products and kind == RESIZE_ITEM:
        return customer_shakes.resize_one_item(net, schedule, work, site)
    if kind == OPEN_ROUTE:
        return trip_shakes.open_route(net, schedule, work, site, day)
    if kind == RESCHEDULE_CLUSTER or schedule.stops[day, site].route == NONE:
        return customer_shakes.reschedule_cluster(net, schedule, work, site, day)
    if kind == REROUTE:
        return reroute(net, schedule, work, site, day)
    if kind == RESCHEDULE_STRINGS:
        return customer_shakes.reschedule_strings(net, schedule, work, site, day)
    if kind == CROSS_ROUTES:
        return cross_routes(net, schedule, work, site, day)
    route = schedule.routes[schedule.stops[day, site].route]
    if kind == CLOSE_ROUTE:
        return trip_shakes.close_route(net, schedule, work, route)
    if kind == LOWER_PEAK:
        return trip_shakes.lower_peak(net, schedule, work, route.vehicle)
    if kind == MOVE_ROUTE:
        return trip_shakes.move_route(net, schedule, work, route)
    return trip_shakes.change_truck(net, schedule, work, route)
