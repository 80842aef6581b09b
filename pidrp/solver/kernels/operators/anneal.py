"""The default search's inner loop: shake, rebalance, and accept as simulated annealing does."""

import math

from pidrp.solver.kernels.inventory.lot_sizing import reschedule
from pidrp.solver.kernels.inventory.plant import close_idle_setups, settle_plant
from pidrp.solver.kernels.inventory.rebalance import rebalance
from pidrp.solver.kernels.inventory.stock import next_visit
from pidrp.solver.kernels.operators.shakes import shake
from pidrp.solver.kernels.state.edits import spare_capacity
from pidrp.solver.kernels.state.journal import begin, undo
from pidrp.solver.kernels.state.objective import keep_if_best, penalised_cost
from pidrp.solver.kernels.state.records import NONE, Network, Schedule, Scratch
from pidrp.solver.kernels.support.jit import entry_point, inlined, kernel
from pidrp.solver.kernels.support.reference import by_reference
from pidrp.solver.kernels.support.rng import below, happens, uniform

REPRICE_EVERY = 16
OVERLOAD_FOCUS = 0.3
# A day without a visit matters too: that is where demand is lost, and where a route may be missing.
ANY_DAY_CHANCE = 0.1
# Saving the best schedule copies all of it, so on a large one that waits for several shakes.
STOPS_COPIED_PER_SHAKE = 1000


@entry_point
def anneal(net: Network, schedule: Schedule, best: Schedule, work: Scratch, count: int) -> None:
    net, schedule = by_reference(net), by_reference(schedule)
    best, work = by_reference(best), by_reference(work)
    progress = work.progress[0]
    for _ in range(count):
        threshold = penalised_cost(net, schedule) - progress.temperature * math.log(uniform(work))
        begin(schedule)
        kind = _pick_shake(work)
        site, day = _pick_stop(net, schedule, work)
        is_complete = shake(net, schedule, work, kind, site, day)
        if is_complete:
            first, last = progress.first_day, progress.last_day
            for index in range(progress.chosen):
                reschedule(net, schedule, work, work.chosen[index], first, last)
            for today in work.periods:
                today.bias, today.opening_share = 0.0, 1.0
            settle_plant(net, schedule)
            rebalance(net, schedule, work)

        if is_complete and penalised_cost(net, schedule) < threshold:
            close_idle_setups(net, schedule)
            waited = progress.shakes - progress.best_saved_at
            if waited >= schedule.stops.size // STOPS_COPIED_PER_SHAKE:
                keep_if_best(schedule, best, work)
        else:
            undo(net, schedule)
        progress.shakes += 1
        if progress.shakes % REPRICE_EVERY == 0:
            _reprice_overload(net, schedule, work)


@kernel
def _pick_shake(work: Scratch) -> int:
    kind, draw = 0, uniform(work)
    while work.weights[kind] < draw:
        kind += 1
    return kind


@kernel
def _pick_stop(net: Network, schedule: Schedule, work: Scratch) -> tuple[int, int]:
    """A site, and mostly a day on which it is served; often one on an overloaded truck."""
    n_days = len(schedule.days)
    site, day = 1 + below(work, len(schedule.accounts) - 1), below(work, n_days)
    if schedule.days[day].overload and happens(work, OVERLOAD_FOCUS):
        return _stop_on_overloaded_truck(net, schedule, work, day), day
    if happens(work, ANY_DAY_CHANCE):
        return site, day
    visit = next_visit(schedule, site, day - 1)
    if visit == n_days:
        visit = next_visit(schedule, site, NONE)
    return site, visit if visit < n_days else day


@inlined
def _stop_on_overloaded_truck(net: Network, schedule: Schedule, work: Scratch, day: int) -> int:
    unit = below(work, schedule.days[day].overload)
    number = net.calendar[day].first_route
    while unit >= -spare_capacity(schedule.routes[number]):
        unit -= max(-spare_capacity(schedule.routes[number]), 0)
        number += 1
    site = schedule.routes[number].first
    for _ in range(below(work, schedule.routes[number].stops)):
        site = schedule.stops[day, site].after
    return int(site)


@inlined
def _reprice_overload(net: Network, schedule: Schedule, work: Scratch) -> None:
    """Each day finds its own price, so one impossible day does not stiffen the others."""
    progress = work.progress[0]
    for today in schedule.days:
        price = today.overload_price * (
            progress.price_rise if today.overload else progress.price_fall
        )
        today.overload_price = min(max(price, progress.price_floor), net.fault_price)
