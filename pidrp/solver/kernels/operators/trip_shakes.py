"""Shakes that work on a whole route, which no single customer would open, close or move."""

from pidrp.solver.kernels.operators import ruin
from pidrp.solver.kernels.operators.routing_shakes import trade_chosen
from pidrp.solver.kernels.routing.clock import drive_after
from pidrp.solver.kernels.routing.fleet import truck_stops
from pidrp.solver.kernels.state import NONE, PLANT, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.state.edits import clear_route, link_stop
from pidrp.solver.kernels.state.loads import overload
from pidrp.solver.kernels.state.rng import below, happens, uniform
from pidrp.solver.kernels.state.staffing import peak_of
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.tuning import shakes as tuning


@kernel
def open_route(net: Network, schedule: Schedule, work: Scratch, seed: int, day: int) -> bool:
    """Send an idle truck past some neighbours, as no single one of them would pay for it."""
    number = _empty_route(net, schedule, work, day)
    if number == NONE:
        return False
    ruin.choose_cluster(net, work, seed, 2 + int(tuning.LONGEST_NEW_ROUTE * uniform(work) ** 2))
    ruin.unlink_chosen(net, schedule, work, day, day)
    _send_past_chosen(net, schedule, work, schedule.routes[number])
    ruin.queue_chosen(net, schedule, work, day, day)
    return True


@kernel
def close_route(net: Network, schedule: Schedule, work: Scratch, route: Record) -> bool:
    day = route.day
    ruin.choose_route(schedule, work, route)
    clear_route(net, schedule, route)
    work.periods[day].opening_share = tuning.DISCOURAGED
    ruin.queue_chosen(net, schedule, work, day, day)
    return True


@kernel
def lower_peak(net: Network, schedule: Schedule, work: Scratch, vehicle: int) -> bool:
    """Take a truck off each of the type's busiest days, as only all together save a driver."""
    if net.vehicles[vehicle].peak_cost == 0:
        return False
    progress, peak = work.progress[0], peak_of(schedule, vehicle)
    first, last = progress.close_day, progress.open_day
    if peak <= net.vehicles[vehicle].least_peak:
        return False
    for day in range(progress.open_day, progress.close_day):
        if schedule.trucks_out[day, vehicle] == peak:
            lead = _light_truck(net, schedule, work, day, vehicle)
            if lead == NONE:
                return False
            first, last = min(first, day), max(last, day)
            for number in range(lead, lead + net.vehicles[vehicle].trips):
                site = schedule.routes[number].first
                while site != PLANT:
                    ruin.choose_once(work, site)
                    site = schedule.stops[day, site].after
                clear_route(net, schedule, schedule.routes[number])
            work.periods[day].opening_share = tuning.DISCOURAGED
    ruin.queue_chosen(net, schedule, work, first, last)
    return bool(progress.chosen > 0)


@inlined
def _light_truck(net: Network, schedule: Schedule, work: Scratch, day: int, vehicle: int) -> int:
    """The first route of a truck that is out with few stops, not always the fewest; or NONE."""
    fleet, best, fewest = net.fleet_days[day, vehicle], NONE, 0.0
    for truck in range(fleet.trucks):
        number = int(fleet.first_route + truck * net.vehicles[vehicle].trips)
        stops = truck_stops(net, schedule, schedule.routes[number]) * (1 + uniform(work))
        if stops and not net.outings[number].is_out and (best == NONE or stops < fewest):
            best, fewest = number, stops
    return best


@kernel
def move_route(net: Network, schedule: Schedule, work: Scratch, route: Record) -> bool:
    """Drive a route a day or two earlier or later, for those of its customers who want that."""
    day, progress = route.day, work.progress[0]
    target = day + (1 + int(happens(work, tuning.TWO_DAYS_CHANCE))) * (2 * below(work, 2) - 1)
    is_open = progress.open_day <= target < progress.close_day
    number = _empty_route(net, schedule, work, target) if is_open else NONE
    if number == NONE:
        return False
    ruin.choose_route(schedule, work, route)
    clear_route(net, schedule, route)
    _send_past_chosen(net, schedule, work, schedule.routes[number])
    work.periods[day].opening_share = tuning.DISCOURAGED if happens(work, 0.5) else 1.0
    ruin.queue_chosen(net, schedule, work, min(day, target), max(day, target))
    return True


@kernel
def change_truck(net: Network, schedule: Schedule, work: Scratch, route: Record) -> bool:
    """Trade stops with another trip, empty or not, of another type of truck or time of day."""
    day = route.day
    first, end = net.calendar[day].first_route, net.calendar[day].end_route
    other = schedule.routes[first + below(work, end - first)]
    trips = net.vehicles[other.vehicle].trips
    if other.number == route.number or (other.vehicle == route.vehicle and trips == 1):
        return False
    if net.has_truck_rules and other.stops == 0:
        follows = other.truck + below(work, trips)
        drive_after(net, schedule, other, NONE if follows == other.number else follows)
    ruin.choose_route(schedule, work, route)
    ruin.choose_route(schedule, work, other)
    trade_chosen(net, schedule, work, route, other, route.stops)
    is_misfit = overload(net, route) or overload(net, other) or route.barred or other.barred
    chance = tuning.NEW_TRUCK_RESCHEDULES if trips == 1 else tuning.NEW_TURN_RESCHEDULES
    if is_misfit or happens(work, chance):
        ruin.queue_chosen(net, schedule, work, day, day)
    else:
        work.progress[0].chosen = 0
    return True


@kernel
def _empty_route(net: Network, schedule: Schedule, work: Scratch, day: int) -> int:
    first, end = net.calendar[day].first_route, net.calendar[day].end_route
    offset = below(work, end - first)
    for step in range(end - first):
        number = int(first + (offset + step) % (end - first))
        if schedule.routes[number].stops == 0 and not net.outings[number].is_spent:
            return number
    return NONE


@kernel
def _send_past_chosen(net: Network, schedule: Schedule, work: Scratch, route: Record) -> None:
    """Give the route a stop at each chosen customer that has none that day."""
    day = route.day
    for index in range(work.progress[0].chosen):
        site = work.chosen[index]
        is_open = net.allowed[route.vehicle, site] and not net.site_days[site, day].closed
        if is_open and schedule.stops[day, site].route == NONE:
            link_stop(net, schedule, site, route.number, route.last)
    work.periods[day].opening_share = uniform(work)
