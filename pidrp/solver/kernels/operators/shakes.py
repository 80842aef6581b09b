"""The neighbourhoods of the default search, and how often each is used."""

from pidrp.solver.kernels.operators.customer_shakes import (
    change_setup,
    cross_routes,
    reroute,
    reschedule_cluster,
    reschedule_strings,
)
from pidrp.solver.kernels.operators.route_shakes import (
    change_truck,
    close_route,
    move_route,
    open_route,
)
from pidrp.solver.kernels.routing.local_search import improve_routes
from pidrp.solver.kernels.state.journal import edit_route
from pidrp.solver.kernels.state.records import NONE, Network, Schedule, Scratch
from pidrp.solver.kernels.support.jit import kernel

SHAKES = 10
(
    REROUTE, RESCHEDULE_STRINGS, RESCHEDULE_CLUSTER, CROSS_ROUTES, OPEN_ROUTE, CLOSE_ROUTE,
    MOVE_ROUTE, CHANGE_TRUCK, CHANGE_SETUP, POLISH_ROUTE,
) = range(SHAKES)  # fmt: skip
# In the same order. Whole routes are slow to rework, and so are tried less often.
WEIGHTS = (40.0, 30.0, 20.0, 6.0, 4.0, 1.5, 1.5, 1.0, 0.7, 0.5)


@kernel
def shake(net: Network, schedule: Schedule, work: Scratch, kind: int, site: int, day: int) -> bool:
    """Apply one neighbourhood around a site and a day. Return False if it came to nothing."""
    work.progress[0].chosen = 0
    if kind == CHANGE_SETUP:
        return change_setup(net, schedule, work, site, day)
    if kind == OPEN_ROUTE:
        return open_route(net, schedule, work, site, day)
    if kind == RESCHEDULE_CLUSTER or schedule.stops[day, site].route == NONE:
        return reschedule_cluster(net, schedule, work, site, day)
    if kind == REROUTE:
        return reroute(net, schedule, work, site, day)
    if kind == RESCHEDULE_STRINGS:
        return reschedule_strings(net, schedule, work, site, day)
    if kind == CROSS_ROUTES:
        return cross_routes(net, schedule, work, site, day)
    route = schedule.routes[schedule.stops[day, site].route]
    if kind == CLOSE_ROUTE:
        return close_route(net, schedule, work, route)
    if kind == MOVE_ROUTE:
        return move_route(net, schedule, work, route)
    if kind == CHANGE_TRUCK:
        return change_truck(net, schedule, work, route)
    edit_route(schedule, route.number)
    improve_routes(net, schedule, work, day)
    return True
