"""Production follows from the shipments: on the given setup days, as late as possible."""

import math

from pidrp.solver.kernels.state.records import PLANT, UNLIMITED, Network, Schedule
from pidrp.solver.kernels.support.jit import inlined, kernel


@inlined
def batch_limit(net: Network, schedule: Schedule, day: int) -> int:
    return int(net.calendar[day].largest_batch if schedule.days[day].setup else 0)


@kernel
def settle_plant(net: Network, schedule: Schedule) -> None:
    """Bring the batches, the plant's stock and their cost up to date."""
    wanted = 0
    for day in range(len(schedule.days) - 1, -1, -1):
        today = schedule.days[day]
        today.wanted = max(wanted, today.reserve)
        wanted = today.wanted + today.shipped - net.calendar[day].receipt
        wanted -= batch_limit(net, schedule, day)

    plant = net.sites[PLANT]
    stock, cost, deficit = plant.opening, 0.0, 0
    for day in range(len(schedule.days)):
        today, terms = schedule.days[day], net.site_days[PLANT, day]
        stock += net.calendar[day].receipt - today.shipped
        missing = min(today.wanted, plant.capacity) - stock
        today.made = max(min(missing, batch_limit(net, schedule, day)), 0)
        if today.made:
            cost += net.setup_cost + net.unit_cost * today.made
        stock += today.made
        deficit += max(-stock, 0)
        today.closing = stock = max(stock, 0)
        cost += plant.holding * stock + terms.safety_price * max(terms.safety - stock, 0)
        cost += net.breach_price * overflow(net, schedule, day)
    schedule.totals[0].plant, schedule.totals[0].deficit = cost, deficit


@inlined
def overflow(net: Network, schedule: Schedule, day: int) -> int:
    if not net.calendar[day].receipt:
        return 0
    return int(max(schedule.days[day].closing - net.sites[PLANT].capacity, 0))


@kernel
def price_supply(net: Network, schedule: Schedule) -> None:
    """Price one more unit shipped on each day, on a settled plant.

    It is made on the last setup with room (`source_price`), or taken from stock and made good
    later. `supply_price` is the cheaper of the two, and holds for `available` units.
    """
    plant = net.sites[PLANT]
    price, available, last_intake = math.inf, 0, 0
    for day in range(len(schedule.days)):
        today = schedule.days[day]
        price += plant.holding
        spare = batch_limit(net, schedule, day) - today.made
        if spare > 0:
            price, available = net.unit_cost, spare
        if today.setup or net.calendar[day].receipt:
            last_intake = day
        today.source_price, today.available, today.last_intake = price, available, last_intake

    price, available = 0.0, UNLIMITED
    for day in range(len(schedule.days) - 1, -1, -1):
        today = schedule.days[day]
        price -= plant.holding
        if today.closing > today.reserve and price < today.source_price:
            available = min(available, today.closing - today.reserve)
        else:
            price, available = min(today.source_price, net.fault_price), today.available
        today.supply_price, today.available = price, available


@kernel
def close_idle_setups(net: Network, schedule: Schedule) -> None:
    """Otherwise a customer would be planned onto a batch without seeing its setup cost."""
    if net.setup_cost > 0:
        for today in schedule.days:
            today.setup = today.made > 0
