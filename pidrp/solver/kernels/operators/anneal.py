"""The default search's inner loop: shake, rebalance, and accept as simulated annealing does."""

import math

from pidrp.solver.kernels.inventory.plant import close_idle_setups, settle_plant
from pidrp.solver.kernels.inventory.rebalance import rebalance
from pidrp.solver.kernels.inventory.reschedule import reschedule
from pidrp.solver.kernels.inventory.stock import next_visit
from pidrp.solver.kernels.operators.shakes import shake
from pidrp.solver.kernels.routing.clock import time_touched_trucks
from pidrp.solver.kernels.state import Network, Schedule, Scratch, objective
from pidrp.solver.kernels.state.journal import begin, undo
from pidrp.solver.kernels.state.loads import overload
from pidrp.solver.kernels.state.rng import below, happens, uniform
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.tuning import shakes as tuning

# A moment's lateness can bring a whole load, so its price may rise above that of any one unit.
LATENESS_CEILING = 1e9


@kernel
def anneal(net: Network, schedule: Schedule, best: Schedule, work: Scratch, count: int) -> None:
    progress = work.progress[0]
    progress.is_shaking = True
    for _ in range(count):
        cost, faults_before = objective.penalised_cost(net, schedule), objective.faults(schedule)
        progress.threshold = cost - progress.temperature * math.log(uniform(work))
        begin(schedule)
        kind = _pick_shake(work)
        operator = work.operators[kind]
        operator.tried += 1
        is_complete = _shake_and_settle(net, schedule, work, kind)
        new_cost = objective.penalised_cost(net, schedule) if is_complete else math.inf
        if new_cost < progress.threshold and objective.faults(schedule) <= faults_before:
            operator.accepted += 1
            operator.gain += max(cost - new_cost, 0.0)
            close_idle_setups(net, schedule)
            objective.clear_rounding_errors(net, schedule)
            waited = progress.shakes - progress.best_saved_at
            if waited >= schedule.stock.size // tuning.CELLS_COPIED_PER_SHAKE:
                objective.keep_if_best(schedule, best, work)
        else:
            undo(net, schedule)
        progress.shakes += 1
        if progress.shakes % tuning.REPRICE_EVERY == 0:
            _reprice(net, schedule, work)


@inlined
def _shake_and_settle(net: Network, schedule: Schedule, work: Scratch, kind: int) -> bool:
    progress = work.progress[0]
    site, day = _pick_stop(net, schedule, work)
    if not shake(net, schedule, work, kind, site, day):
        return False
    for index in range(progress.chosen):
        reschedule(net, schedule, work, work.chosen[index], progress.first_day, progress.last_day)
    for day in range(len(schedule.days) if progress.chosen else 0):
        work.periods[day].bias, work.periods[day].opening_share = 0.0, 1.0
    settle_plant(net, schedule)
    time_touched_trucks(net, schedule, work)
    if net.quantities_vary:
        rebalance(net, schedule, work)
    return True


@kernel
def reschedule_sites(net: Network, schedule: Schedule, work: Scratch, count: int) -> None:
    """Plan the first `count` of `work.chosen` anew over the whole horizon, whatever that costs."""
    work.progress[0].is_shaking = False
    for index in range(count):
        begin(schedule)
        faulty_routes = schedule.totals[0].faulty_routes
        reschedule(net, schedule, work, work.chosen[index], 0, len(schedule.days) - 1)
        settle_plant(net, schedule)
        time_touched_trucks(net, schedule, work)
        if schedule.totals[0].faulty_routes > faulty_routes:
            undo(net, schedule)


@inlined
def _pick_shake(work: Scratch) -> int:
    draw = uniform(work)
    for kind in range(len(work.operators) - 1):
        if draw <= work.operators[kind].odds:
            return kind
    return len(work.operators) - 1


@inlined
def _pick_stop(net: Network, schedule: Schedule, work: Scratch) -> tuple[int, int]:
    """A site, and mostly a day on which it is served; often one on an overloaded or late truck."""
    first, end = work.progress[0].open_day, work.progress[0].close_day
    site, day = _next_site(net, work), first + below(work, end - first)
    today = schedule.days[day]
    is_overloaded = today.overload > work.progress[0].tolerated_overload * today.stops
    if (is_overloaded or today.late_trucks) and happens(work, tuning.PENALTY_FOCUS):
        return _penalised_stop(net, schedule, work, site, day), day
    if happens(work, tuning.ANY_DAY_CHANCE):
        return site, day
    visit = next_visit(schedule, site, day - 1)
    if visit >= end:
        visit = next_visit(schedule, site, first - 1)
    return site, visit if visit < end else day


@inlined
def _next_site(net: Network, work: Scratch) -> int:
    """In a large network the search lingers in one area, whose records are then in the cache."""
    progress = work.progress[0]
    if progress.last_site and happens(work, progress.stay_chance):
        return int(net.neighbours[progress.last_site, below(work, net.neighbours.shape[1])])
    progress.last_site = 1 + below(work, len(net.sites) - 1)
    return int(progress.last_site)


@inlined
def _penalised_stop(net: Network, schedule: Schedule, work: Scratch, site: int, day: int) -> int:
    """Draw a truck by its share of the day's penalties, and one of its stops."""
    today = schedule.days[day]
    penalty = today.overload * today.overload_price + today.lateness * today.lateness_price
    penalty *= uniform(work)
    for number in range(net.calendar[day].first_route, net.calendar[day].end_route):
        route = schedule.routes[number]
        penalty -= overload(net, route) * today.overload_price
        if net.has_truck_rules and route.stops:
            truck = schedule.trucks[route.truck]
            penalty -= truck.lateness * today.lateness_price * route.stops / truck.stops
        if penalty < 0 and route.stops:
            site = route.first
            for _ in range(below(work, route.stops)):
                site = schedule.stops[day, site].after
            break
    return int(site)


@inlined
def _reprice(net: Network, schedule: Schedule, work: Scratch) -> None:
    """Each day finds its own prices, so one impossible day does not stiffen the others."""
    progress = work.progress[0]
    rise, fall = progress.price_rise, progress.price_fall
    for day in range(progress.open_day, progress.close_day):
        today = schedule.days[day]
        is_overloaded = today.overload > progress.tolerated_overload * today.stops
        price = today.overload_price * (rise if is_overloaded else fall)
        today.overload_price = min(max(price, progress.overload_floor), net.fault_price)
        if net.has_truck_rules:
            price = today.lateness_price * (rise if today.late_trucks else fall)
            price = min(price, LATENESS_CEILING * net.fault_price)
            today.lateness_price = max(price, progress.lateness_floor)
