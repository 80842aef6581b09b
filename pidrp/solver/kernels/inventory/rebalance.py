"""After a shake, move quantities between visits so that trucks are full but not overloaded.

Stock is often worth more than distance, so two routes could rarely trade stops unless other
customers on them took a little less now and more later, or the other way round.
"""

from pidrp.solver.kernels.inventory.plant import price_supply, settle_plant
from pidrp.solver.kernels.inventory.stock import headroom, next_visit, previous_visit, settle_site
from pidrp.solver.kernels.state.edits import link_stop, set_quantity, spare_capacity, unlink_stop
from pidrp.solver.kernels.state.objective import is_cheaper, penalised_cost
from pidrp.solver.kernels.state.records import (
    NONE,
    PLANT,
    UNLIMITED,
    Network,
    Record,
    Schedule,
    Scratch,
)
from pidrp.solver.kernels.support.jit import inlined, kernel

MOST_TRANSFERS = 5
NO_GAIN = 1e-9


@kernel
def rebalance(net: Network, schedule: Schedule, work: Scratch) -> None:
    """Balance the touched routes on the days when one of them was full or is overloaded."""
    for today in work.periods:
        today.marked = False
    touched = schedule.journal.head[0].routes
    for entry in range(touched):
        saved = schedule.journal.routes[entry]
        route = schedule.routes[saved.number]
        if route.load != saved.load and min(spare_capacity(saved), spare_capacity(route)) <= 0:
            work.periods[route.day].marked = True

    priced = False
    for sign in -1, 1:  # Overloaded routes first, as what they shed may fill the others.
        for entry in range(touched):
            route = schedule.routes[schedule.journal.routes[entry].number]
            for _ in range(MOST_TRANSFERS if work.periods[route.day].marked else 0):
                if route.stops == 0 or sign * spare_capacity(route) <= 0:
                    break
                if not priced:
                    price_supply(net, schedule)
                    priced = True
                if not _transfer_best(net, schedule, route):
                    break


@kernel
def _transfer_best(net: Network, schedule: Schedule, route: Record) -> bool:
    """Make the transfer that gains most per unit, if the exact cost confirms its gain."""
    day, shedding = route.day, spare_capacity(route) < 0
    best_gain, best = NO_GAIN, (NONE, 0, 0, 0)
    site = route.first
    while site != PLANT:
        for other in previous_visit(schedule, site, day), next_visit(schedule, site, day):
            source, target = (day, other) if shedding else (other, day)
            gain, amount = _rate_transfer(net, schedule, site, source, target)
            if gain > best_gain and amount > 0:
                best_gain, best = gain, (site, source, target, amount)
        site = schedule.stops[day, site].after

    site, source, target, amount = best
    if site == NONE:
        return False
    before = penalised_cost(net, schedule)
    transfer(net, schedule, site, source, target, amount)
    if not is_cheaper(penalised_cost(net, schedule), before):
        transfer(net, schedule, site, target, source, amount)
        return False
    if source < len(schedule.days) and schedule.stops[source, site].quantity == 0:
        drop_if_useless(net, schedule, site, source)
    return True


@inlined
def _rate_transfer(
    net: Network, schedule: Schedule, site: int, source: int, target: int
) -> tuple[float, int]:
    """Return the gain per unit of moving stock between two visits, and how far it holds.

    The day after the horizon stands for never being delivered.
    """
    early, late, n_days = min(source, target), max(source, target), len(schedule.days)
    if early == NONE:
        return 0.0, 0
    gain = net.sites[site].holding * (target - source)
    eve = net.site_days[site, late - 1]
    above_safety = schedule.stock[site, late - 1] - eve.safety
    if source > target:
        amount = headroom(net, schedule, site, target)
    elif above_safety > 0:
        amount = above_safety
    else:
        amount, gain = schedule.stock[site, late - 1], gain - eve.safety_price
    if amount <= 0:
        return 0.0, 0

    if source < n_days:
        stop, today = schedule.stops[source, site], schedule.days[source]
        amount = min(amount, stop.quantity if net.site_days[site, source].order == NONE else 0)
        gain += today.supply_price
        overload = -spare_capacity(schedule.routes[stop.route])
        if overload > 0:
            amount, gain = min(amount, overload), gain + today.overload_price
    if target < n_days:
        stop, today = schedule.stops[target, site], schedule.days[target]
        amount = min(amount, UNLIMITED if net.site_days[site, target].order == NONE else 0)
        gain -= today.supply_price
        if source == n_days or today.last_intake != schedule.days[source].last_intake:
            amount = min(amount, today.available)
        spare = spare_capacity(schedule.routes[stop.route])
        if spare > 0:
            amount = min(amount, spare)
        else:
            gain -= today.overload_price
    return gain, amount


@kernel
def transfer(
    net: Network, schedule: Schedule, site: int, source: int, target: int, amount: int
) -> None:
    for day, change in (source, -amount), (target, amount):
        if day < len(schedule.days):
            set_quantity(schedule, site, day, schedule.stops[day, site].quantity + change)
    settle_site(net, schedule, site)
    settle_plant(net, schedule)


@kernel
def drop_if_useless(net: Network, schedule: Schedule, site: int, day: int) -> None:
    """Take an empty stop off its route, unless it is a shortcut."""
    stop = schedule.stops[day, site]
    number, before, cost = stop.route, stop.before, schedule.routes[stop.route].cost
    unlink_stop(net, schedule, site, day)
    if schedule.routes[number].late or is_cheaper(cost, schedule.routes[number].cost):
        link_stop(net, schedule, site, number, before)
