"""After a shake, move quantities between visits so that trucks are full but not overloaded.

Stock is often worth more than distance, so two routes could rarely trade stops unless other
customers on them took a little less now and more later, or the other way round.
"""

from pidrp.solver.kernels.inventory import stock
from pidrp.solver.kernels.inventory.plant import price_supply, settle_plant
from pidrp.solver.kernels.inventory.tiers import price_of_less, tier_count, worth_of_more
from pidrp.solver.kernels.routing.clock import time_touched_trucks
from pidrp.solver.kernels.state import NONE, PLANT, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.state.edits import add_quantity, has_goods, link_stop, unlink_stop
from pidrp.solver.kernels.state.loads import bulk, is_full, overload, spare_capacity, spare_units
from pidrp.solver.kernels.state.objective import faults, is_cheaper, penalised_cost
from pidrp.solver.kernels.state.orders import is_fixed, ordered
from pidrp.solver.kernels.state.rng import below
from pidrp.solver.kernels.state.storage import items_of, product_of, site_of
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.tuning import shakes as tuning

NO_GAIN = 1e-9


@kernel
def rebalance(net: Network, schedule: Schedule, work: Scratch) -> None:
    """Balance the touched routes on the days when one of them was full or is overloaded."""
    for today in work.periods:
        today.marked = False
    touched, progress = schedule.journal.head[0].routes, work.progress[0]
    hoped_cost = penalised_cost(net, schedule)
    for entry in range(touched):
        saved = schedule.journal.routes[entry]
        route = schedule.routes[saved.number]
        hoped_cost -= overload(net, route) * schedule.days[route.day].overload_price
        if route.load != saved.load and (is_full(net, saved) or is_full(net, route)):
            work.periods[route.day].marked = True
    # Most shakes would be rejected even if their overload cost nothing.
    if hoped_cost > progress.threshold + progress.margin:
        return

    for sign in range(-1, 2, 2):  # Overloaded routes first, as what they shed may fill the others.
        for entry in range(touched):
            route = schedule.routes[schedule.journal.routes[entry].number]
            for _ in range(tuning.MOST_TRANSFERS if work.periods[route.day].marked else 0):
                if route.stops == 0 or sign * spare_capacity(net, route) <= 0:
                    break
                if not _transfer_best(net, schedule, work, route):
                    break


@inlined
def _transfer_best(net: Network, schedule: Schedule, work: Scratch, route: Record) -> bool:
    """Make the transfer that gains most for its room, if the exact cost confirms its gain."""
    day, shedding, progress = route.day, spare_capacity(net, route) < 0, work.progress[0]
    best_gain, best = NO_GAIN, (NONE, 0, 0, 0)
    # The day after the horizon stands for never being delivered.
    end = progress.close_day + int(progress.close_day == len(schedule.days))
    site = route.first
    while site != PLANT:
        first_item, end_item = items_of(net, site)
        if net.has_products and end_item - first_item > tuning.ITEMS_TRIED:
            first_item += below(work, end_item - first_item - tuning.ITEMS_TRIED + 1)
            end_item = first_item + tuning.ITEMS_TRIED
        earlier = stock.previous_visit(schedule, site, day)
        for other in earlier, stock.next_visit(schedule, site, day):
            source, target = (day, other) if shedding else (other, day)
            for item in range(first_item, end_item if progress.open_day <= other < end else 0):
                gain, amount = _rate_transfer(net, schedule, item, source, target)
                if gain > best_gain and amount > 0:
                    best_gain, best = gain, (item, source, target, amount)
        site = schedule.stops[day, site].after

    item, source, target, amount = best
    if item == NONE:
        return False
    before = penalised_cost(net, schedule)
    _transfer(net, schedule, work, item, source, target, amount)
    if not is_cheaper(penalised_cost(net, schedule), before):
        _transfer(net, schedule, work, item, target, source, amount)
        return False
    if source < len(schedule.days):
        drop_if_useless(net, schedule, work, site_of(net, item), source)
    return True


@inlined
def _rate_transfer(
    net: Network, schedule: Schedule, item: int, source: int, target: int
) -> tuple[float, int]:
    """Return the gain per unit of room of moving stock between two visits, and for how much."""
    facts, product, n_days = net.items[item], product_of(net, item), len(schedule.days)
    gain, amount = _rate_at_site(net, schedule, item, source, target)
    if amount <= 0:
        return 0.0, 0
    if schedule.accounts[product].priced_at != schedule.journal.head[0].stamp:
        schedule.accounts[product].priced_at = schedule.journal.head[0].stamp
        price_supply(net, schedule, product)
    room = bulk(net, facts.room, facts.weight) if net.has_products else 1.0

    if source < n_days:
        free = schedule.stock[item, source].quantity - ordered(net, schedule, item, source)
        amount = min(amount, free)
        gain += schedule.supply[product, source].supply_price
        spare = _spare_at(net, schedule, facts, source)
        if spare < 0:
            amount, gain = min(amount, -spare), gain + room * schedule.days[source].overload_price
    if target < n_days:
        plant = schedule.supply[product, target]
        amount = 0 if is_fixed(net, schedule, item, target) else amount
        gain -= plant.supply_price
        if source == n_days or plant.last_intake != schedule.supply[product, source].last_intake:
            amount = min(amount, plant.available)
        spare = _spare_at(net, schedule, facts, target)
        if spare > 0:
            amount = min(amount, spare)
        else:
            gain -= room * schedule.days[target].overload_price
    return gain / room, amount


@inlined
def _rate_at_site(
    net: Network, schedule: Schedule, item: int, source: int, target: int
) -> tuple[float, int]:
    gain, eve = net.items[item].holding * (target - source), max(source, target) - 1
    amount = closing = schedule.stock[item, eve].closing
    if source > target:
        amount = stock.headroom(net, schedule, item, target)
        if tier_count(net):
            worth, within_tier = worth_of_more(net, item, eve, closing)
            gain, amount = gain + worth, min(amount, within_tier)
    elif tier_count(net):
        price, amount = price_of_less(net, item, eve, closing)
        gain -= price
    return gain, amount


@inlined
def _spare_at(net: Network, schedule: Schedule, item: Record, day: int) -> int:
    route = schedule.routes[schedule.stops[day, item.site].route]
    return spare_units(net, route, item.room, item.weight)


@kernel
def _transfer(
    net: Network, schedule: Schedule, work: Scratch, item: int, source: int, target: int, units: int
) -> None:
    if source < len(schedule.days):
        add_quantity(net, schedule, item, source, -units)
    if target < len(schedule.days):
        add_quantity(net, schedule, item, target, units)
    stock.settle_item(net, schedule, item)
    stock.settle_room(net, schedule, site_of(net, item))
    settle_plant(net, schedule)
    if net.uses_handling:
        time_touched_trucks(net, schedule, work)


@kernel
def drop_if_useless(net: Network, schedule: Schedule, work: Scratch, site: int, day: int) -> None:
    """Take a stop without goods off its route, unless it is a shortcut."""
    stop = schedule.stops[day, site]
    if stop.route == NONE or has_goods(stop):
        return
    time_touched_trucks(net, schedule, work)
    number, before, faults_before = stop.route, stop.before, faults(schedule)
    cost = penalised_cost(net, schedule)
    unlink_stop(net, schedule, site, day)
    time_touched_trucks(net, schedule, work)
    if faults(schedule) > faults_before or is_cheaper(cost, penalised_cost(net, schedule)):
        link_stop(net, schedule, site, number, before)
        time_touched_trucks(net, schedule, work)
