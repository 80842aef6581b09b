"""A customer's stock and what it costs."""

from pidrp.solver.kernels.inventory.tiers import tier_cost
from pidrp.solver.kernels.state import NONE, UNLIMITED, Network, Schedule
from pidrp.solver.kernels.state.edits import has_goods
from pidrp.solver.kernels.state.journal import touch_item
from pidrp.solver.kernels.state.objective import book
from pidrp.solver.kernels.state.orders import is_fixed, ordered
from pidrp.solver.kernels.state.storage import crowding_of, free_room, items_of, takes_goods
from pidrp.solver.kernels.support.jit import inlined, kernel


@kernel
def settle_item(net: Network, schedule: Schedule, item: int) -> None:
    """Bring the item's stock and cost up to date. `settle_room` must follow."""
    touch_item(schedule, item)
    facts = net.items[item]
    stock, cost, excess = facts.opening, 0.0, 0
    for day in range(len(schedule.days)):
        today, entry = net.item_days[item, day], schedule.stock[item, day]
        stock += entry.quantity + today.inflow - today.demand
        stored = max(stock + net.on_delivery * today.demand, 0)
        if entry.quantity + today.inflow > 0:
            excess += max(stored - facts.capacity, 0)
        if net.has_products:
            schedule.room_used[facts.site, day] += facts.room * (stored - entry.stored)
            entry.stored = stored
        if stock < 0:
            cost -= facts.loss_price * stock
            stock = 0
        cost += facts.holding * stock + tier_cost(net, item, day, stock)
        if net.uses_orders:
            missing = ordered(net, schedule, item, day) - entry.quantity
            if missing > 0 or is_fixed(net, schedule, item, day):
                cost += facts.order_price * abs(missing)
        entry.closing = stock
    book(schedule, item, cost, excess)


@inlined
def settle_room(net: Network, schedule: Schedule, site: int) -> None:
    if net.has_products:
        crowding = crowding_of(net, schedule, site)
        schedule.totals[0].excess += crowding - schedule.crowding[site]
        schedule.crowding[site] = crowding


@kernel
def settle_site(net: Network, schedule: Schedule, site: int) -> None:
    first_item, end_item = items_of(net, site)
    for item in range(first_item, end_item):
        settle_item(net, schedule, item)
    settle_room(net, schedule, site)


@inlined
def opening_stock(net: Network, schedule: Schedule, item: int, day: int) -> int:
    return int(schedule.stock[item, day - 1].closing if day else net.items[item].opening)


@inlined
def headroom(net: Network, schedule: Schedule, item: int, day: int) -> int:
    """How much more of the item its site could take on this day."""
    facts, level = net.items[item], _on_hand(net, schedule, item, day)
    if not net.on_delivery:
        level -= net.item_days[item, day].demand
    units = int(facts.capacity - level)
    if net.has_products:
        return min(units, int(free_room(net, schedule, facts.site, day) // facts.room))
    return units


@kernel
def lasting_headroom(net: Network, schedule: Schedule, item: int, day: int) -> int:
    """As `headroom`, and leaving room for the later deliveries. The site must be settled."""
    facts, most, lost = net.items[item], UNLIMITED, 0
    for later in range(day, len(schedule.days)):
        terms, entry = net.item_days[item, later], schedule.stock[item, later]
        left = _on_hand(net, schedule, item, later) - terms.demand
        level = left + net.on_delivery * terms.demand
        if later == day or entry.quantity + terms.inflow > 0:
            most = min(most, lost + facts.capacity - level)
        if net.has_products and (later == day or takes_goods(net, schedule, facts.site, later)):
            room = free_room(net, schedule, facts.site, later)
            most = min(most, lost + room // facts.room + max(-level, 0) if room >= 0 else 0)
        lost += max(-left, 0)
    return int(most)


@inlined
def _on_hand(net: Network, schedule: Schedule, item: int, day: int) -> int:
    brought = schedule.stock[item, day].quantity + net.item_days[item, day].inflow
    return int(opening_stock(net, schedule, item, day) + brought)


@inlined
def is_planned(schedule: Schedule, site: int, day: int) -> bool:
    """Whether the site has a stop, or goods that wait to be placed."""
    return bool(schedule.stops[day, site].route != NONE or has_goods(schedule.stops[day, site]))


@inlined
def next_visit(schedule: Schedule, site: int, day: int) -> int:
    """The first planned day after `day`, or else one past the horizon."""
    day += 1
    while day < len(schedule.days) and not is_planned(schedule, site, day):
        day += 1
    return day


@inlined
def previous_visit(schedule: Schedule, site: int, day: int) -> int:
    """The last planned day before `day`, or NONE."""
    day -= 1
    while day >= 0 and not is_planned(schedule, site, day):
        day -= 1
    return day
