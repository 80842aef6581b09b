"""Which trucks are idle, and which type suits a route."""

from pidrp.solver.kernels.state import NONE, PLANT, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.state.edits import link_stop, unlink_stop
from pidrp.solver.kernels.state.loads import spare_with
from pidrp.solver.kernels.state.staffing import hiring_cost
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.tuning import shakes as tuning


@inlined
def idle_truck(net: Network, schedule: Schedule, work: Scratch, day: int, vehicle: int) -> int:
    """The first route of a truck of this type that has no stop, or NONE.

    A large fleet is searched a part at a time, so one call may overlook its last idle trucks.
    """
    fleet, truck = net.fleet_days[day, vehicle], work.idle_hints[day, vehicle]
    for _ in range(min(fleet.trucks, tuning.MOST_TRUCKS_TRIED)):
        number = int(fleet.first_route + truck * net.vehicles[vehicle].trips)
        if truck_stops(net, schedule, schedule.routes[number]) == 0:
            work.idle_hints[day, vehicle] = truck
            return number
        truck = truck + 1 if truck + 1 < fleet.trucks else 0
    work.idle_hints[day, vehicle] = truck
    return NONE


@inlined
def truck_stops(net: Network, schedule: Schedule, route: Record) -> int:
    return int(schedule.trucks[route.truck].stops if net.has_truck_rules else route.stops)


@kernel
def refit_trucks(net: Network, schedule: Schedule, work: Scratch) -> None:
    """Hand each touched route over to an idle truck of another type, where that is cheaper."""
    for entry in range(schedule.journal.head[0].routes):
        route = schedule.routes[schedule.journal.routes[entry].number]
        if route.stops == 0 or route.stops != truck_stops(net, schedule, route):
            continue
        best_cost, best = _cost_on(net, schedule, route, route), NONE
        for vehicle in range(len(net.vehicles)):
            fleet = net.fleet_days[route.day, vehicle]
            if fleet.trucks:
                cost = _cost_on(net, schedule, route, schedule.routes[fleet.first_route])
                cost += hiring_cost(net, schedule, route.day, vehicle)
                if cost < best_cost and _may_drive(net, schedule, route, vehicle):
                    number = idle_truck(net, schedule, work, route.day, vehicle)
                    best_cost, best = (best_cost, best) if number == NONE else (cost, number)
        for _ in range(0 if best == NONE else route.stops):
            site = route.last
            unlink_stop(net, schedule, site, route.day)
            link_stop(net, schedule, site, best, PLANT)


@inlined
def _cost_on(net: Network, schedule: Schedule, route: Record, truck: Record) -> float:
    """What the route's stops would cost on the other one's truck, time aside."""
    overload = max(-spare_with(net, truck, route.load, route.weight), 0)
    cost = truck.fixed_cost + truck.distance_cost * route.distance
    return float(cost + overload * schedule.days[route.day].overload_price)


@inlined
def _may_drive(net: Network, schedule: Schedule, route: Record, vehicle: int) -> bool:
    site = route.first
    for _ in range(route.stops if net.has_truck_rules else 0):
        if not net.allowed[vehicle, site]:
            return False
        site = schedule.stops[route.day, site].after
    return True
