"""Shakes that change one day's routes, and leave the quantities to rebalancing."""

from pidrp.solver.kernels.operators import ruin
from pidrp.solver.kernels.routing import clock
from pidrp.solver.kernels.routing.fleet import refit_trucks
from pidrp.solver.kernels.routing.insertion import insert_stop
from pidrp.solver.kernels.state import NONE, PLANT, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.state.edits import link_stop
from pidrp.solver.kernels.state.objective import plain_cost
from pidrp.solver.kernels.state.rng import below, happens, uniform
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.tuning import shakes as tuning


@kernel
def reroute(net: Network, schedule: Schedule, work: Scratch, seed: int, day: int) -> bool:
    """Rebuild neighbouring strings of one day's stops, with their quantities as they are."""
    progress = work.progress[0]
    strings = 1 + below(work, progress.strings)
    ruin.remove_strings(net, schedule, work, seed, day, strings, progress.string_length)
    ruin.order_chosen(net, schedule, work, day)
    price = schedule.days[day].overload_price
    if (net.quantities_vary or len(net.vehicles) > 1) and happens(work, tuning.LENIENT_CHANCE):
        price *= uniform(work) ** 2
    clock.time_touched_trucks(net, schedule, work)
    for index in range(progress.chosen):
        is_hopeless = plain_cost(schedule) > progress.threshold + progress.margin
        if is_hopeless or not insert_stop(net, schedule, work, work.chosen[index], day, price):
            return False
    progress.chosen = 0
    if len(net.vehicles) > 1:
        refit_trucks(net, schedule, work)
    return True


@kernel
def cross_routes(net: Network, schedule: Schedule, work: Scratch, site: int, day: int) -> bool:
    """Make a 2-opt or 2-opt* move that joins two near stops and looks good, loads aside."""
    for _ in range(min(tuning.CROSSINGS_TRIED, net.neighbours.shape[1])):
        rank = int(net.neighbours.shape[1] * uniform(work) ** 3)
        stop, partner = schedule.stops[day, site], schedule.stops[day, net.neighbours[site, rank]]
        if partner.route == NONE:
            continue
        allowance = 2 * work.progress[0].temperature
        allowance -= schedule.routes[stop.route].distance_cost * net.distance[site, partner.site]
        if stop.route != partner.route and (net.has_truck_rules or happens(work, 0.5)):
            is_made = _trade_tails(net, schedule, work, stop, partner, allowance)
        else:
            is_made = _reverse(net, schedule, work, stop, partner, allowance)
        if is_made:
            work.progress[0].chosen = 0
            if len(net.vehicles) > 1:
                refit_trucks(net, schedule, work)
            return True
        site = partner.site
    return False


@inlined
def _trade_tails(
    net: Network, schedule: Schedule, work: Scratch, stop: Record, partner: Record, allowance: float
) -> bool:
    """The stop goes on to its partner, and the partner's route takes over the rest."""
    day, route, other = stop.day, schedule.routes[stop.route], schedule.routes[partner.route]
    added = net.distance[partner.before, stop.after] - stop.leg_out - partner.leg_in
    if route.distance_cost * added >= allowance:
        return False
    if net.has_truck_rules:
        late = _lateness_of_joining(net, schedule, work, route, stop.site, other, partner.site)
        late += _lateness_of_joining(net, schedule, work, other, partner.before, route, stop.after)
        if route.distance_cost * added + late * schedule.days[day].lateness_price >= allowance:
            return False
    ruin.choose_from(schedule, work, stop.after, PLANT, day)
    own = work.progress[0].chosen
    ruin.choose_from(schedule, work, partner.site, PLANT, day)
    trade_chosen(net, schedule, work, route, other, own)
    return True


@kernel
def _lateness_of_joining(
    net: Network, schedule: Schedule, work: Scratch, route: Record, site: int,
    other: Record, following: int,
) -> float:  # fmt: skip
    """How much later the route's truck would be, going on from `site` as the other one does."""
    truck = clock.time_truck(net, schedule, work, route.truck)
    clock.time_truck(net, schedule, work, other.truck)
    minutes = clock.driving(net, route, site, following, net.distance[site, following])
    head, tail = clock.head_through(work, route, site), clock.tail_from(work, other, following)
    return float(clock.lateness(route, clock.concatenate(head, minutes, tail)) - truck.lateness)


@kernel
def trade_chosen(
    net: Network, schedule: Schedule, work: Scratch, route: Record, other: Record, own: int
) -> None:
    """The first `own` of the chosen go to the end of the other route, and the rest to this one."""
    ruin.unlink_chosen(net, schedule, work, route.day, route.day)
    for index in range(work.progress[0].chosen):
        taker = other if index < own else route
        link_stop(net, schedule, work.chosen[index], taker.number, taker.last)


@inlined
def _reverse(
    net: Network, schedule: Schedule, work: Scratch, stop: Record, partner: Record, allowance: float
) -> bool:
    """Join the two stops, and those after them, by driving some of the others backwards."""
    day, route, other = stop.day, schedule.routes[stop.route], schedule.routes[partner.route]
    added = net.distance[stop.after, partner.after] - stop.leg_out - partner.leg_out
    if route.distance_cost * added >= allowance or partner.site in (stop.before, stop.after):
        return False
    ruin.choose_from(schedule, work, stop.after, partner.site, day)
    own = work.progress[0].chosen
    if route.number != other.number:
        ruin.choose_from(schedule, work, other.first, partner.site, day)
    elif own == 0 or work.chosen[own - 1] != partner.site:  # The partner comes first.
        work.progress[0].chosen, stop, partner = 0, partner, stop
        ruin.choose_from(schedule, work, stop.after, partner.site, day)
    ruin.unlink_chosen(net, schedule, work, day, day)
    for index in range(work.progress[0].chosen):
        if route.number != other.number and index < own:
            link_stop(net, schedule, work.chosen[index], other.number, PLANT)
        else:
            link_stop(net, schedule, work.chosen[index], route.number, stop.site)
    return True
