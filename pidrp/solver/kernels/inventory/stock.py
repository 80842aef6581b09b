"""A customer's stock and what it costs."""

from pidrp.solver.kernels.state.records import NONE, Network, Schedule
from pidrp.solver.kernels.support.jit import inlined, kernel


@kernel
def settle_site(net: Network, schedule: Schedule, site: int) -> None:
    """Bring the site's stock and cost up to date with its quantities."""
    facts = net.sites[site]
    stock, cost, excess = facts.opening, 0.0, 0
    for day in range(len(schedule.days)):
        today, quantity = net.site_days[site, day], schedule.stops[day, site].quantity
        stock += quantity - today.demand
        if quantity > 0:
            excess += max(stock + net.on_delivery * today.demand - facts.capacity, 0)
        if stock < 0:
            cost -= facts.loss_price * stock
            stock = 0
        cost += facts.holding * stock + today.safety_price * max(today.safety - stock, 0)
        if today.order != NONE:
            cost += net.breach_price * abs(today.order - quantity)
        schedule.stock[site, day] = stock

    account, totals = schedule.accounts[site], schedule.totals[0]
    totals.stock += cost - account.cost
    totals.excess += excess - account.excess
    account.cost, account.excess = cost, excess


@inlined
def opening_stock(net: Network, schedule: Schedule, site: int, day: int) -> int:
    return int(schedule.stock[site, day - 1] if day else net.sites[site].opening)


@inlined
def headroom(net: Network, schedule: Schedule, site: int, day: int) -> int:
    """How much more the site could take on this day."""
    level = opening_stock(net, schedule, site, day) + schedule.stops[day, site].quantity
    if not net.on_delivery:
        level -= net.site_days[site, day].demand
    return int(net.sites[site].capacity - level)


@inlined
def is_planned(schedule: Schedule, site: int, day: int) -> bool:
    """Whether the site has a stop, or a quantity that waits to be placed."""
    return bool(schedule.stops[day, site].route != NONE or schedule.stops[day, site].quantity > 0)


@inlined
def next_visit(schedule: Schedule, site: int, day: int) -> int:
    """The first planned day after `day`, or the number of days."""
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
