"""Production follows from the shipments: on the given setup days, as late as possible.

Each product takes the line time and the storage that the others leave.
"""

import math

from pidrp.solver.kernels.inventory.tiers import tier_cost
from pidrp.solver.kernels.state import PLANT, UNLIMITED, Network, Schedule
from pidrp.solver.kernels.state.journal import touch_product
from pidrp.solver.kernels.state.objective import book
from pidrp.solver.kernels.state.storage import free_plant_room
from pidrp.solver.kernels.support.jit import inlined, kernel


@kernel
def settle_plant(net: Network, schedule: Schedule) -> None:
    """Bring the batches, the plant's stock and their cost up to date."""
    touched = schedule.journal.head[0].products
    for entry in range(touched):
        if schedule.accounts[schedule.journal.products[entry].number].is_stale:
            settle_product(net, schedule, schedule.journal.products[entry].number)
    if net.has_products and touched:
        for entry in range(touched):  # Those settled after it may have made way.
            if schedule.accounts[schedule.journal.products[entry].number].excess:
                settle_product(net, schedule, schedule.journal.products[entry].number)
        _settle_shared_storage(net, schedule)


@kernel
def settle_product(net: Network, schedule: Schedule, product: int) -> None:
    """It must have been touched."""
    if net.has_products:
        count_use(net, schedule, product, -1)
    _chart_limits(net, schedule, product)
    facts, making = net.items[product], net.products[product]
    stock, cost, deficit = facts.opening, 0.0, 0
    for day in range(len(schedule.days)):
        today, terms = schedule.supply[product, day], net.product_days[product, day]
        stock += terms.receipt - today.shipped
        wanted = max(today.wanted, stock + terms.planned) if today.keeps_plan else today.wanted
        today.made = max(min(min(wanted, today.ceiling) - stock, today.largest_batch), 0)
        if today.made:
            cost += terms.setup_cost + making.unit_cost * today.made
        if terms.change_price:
            cost += terms.change_price * abs(today.made - terms.planned)
        stock += today.made
        deficit += max(-stock, 0)
        today.closing = stock = max(stock, 0)
        cost += facts.holding * stock + tier_cost(net, product, day, stock)
        if terms.receipt:
            cost += facts.breach_price * max(stock - facts.capacity, 0)
    if net.has_products:
        count_use(net, schedule, product, 1)
    book(schedule, product, cost, deficit)
    schedule.accounts[product].is_stale = False


@inlined
def _chart_limits(net: Network, schedule: Schedule, product: int) -> None:
    """Going backwards, find the closing stock that later days want, and that they allow."""
    facts, making = net.items[product], net.products[product]
    wanted, allowed = 0, UNLIMITED
    for day in range(len(schedule.days) - 1, -1, -1):
        today, terms = schedule.supply[product, day], net.product_days[product, day]
        today.largest_batch = terms.largest_batch if today.setup else 0
        today.ceiling = facts.capacity
        if net.has_products:
            line = net.calendar[day].line_capacity - schedule.days[day].line_used - terms.setup_use
            if line < making.line_use:
                today.largest_batch = 0
            elif today.setup and making.line_use:
                today.largest_batch = min(today.largest_batch, line // making.line_use)
            if today.setup or schedule.days[day].batches:
                allowed = min(allowed, max(free_plant_room(net, schedule, day), 0) // facts.room)
            today.ceiling = min(facts.capacity, allowed)
            allowed += today.shipped - terms.receipt
        today.wanted = max(wanted, today.reserve)
        wanted = today.wanted + today.shipped - terms.receipt - today.largest_batch


@kernel
def count_use(net: Network, schedule: Schedule, product: int, sign: int) -> None:
    """Add the product's line time and stock to each day's sums, or take them off."""
    making, size = net.products[product], net.items[product].room
    for day in range(len(schedule.days)):
        today, supply = schedule.days[day], schedule.supply[product, day]
        today.plant_room += sign * size * supply.closing
        if supply.made:
            today.batches += sign
            setup_use = net.product_days[product, day].setup_use
            today.line_used += sign * (setup_use + making.line_use * supply.made)


@inlined
def _settle_shared_storage(net: Network, schedule: Schedule) -> None:
    """Receipts may overflow the plant at a price, but batches may not."""
    totals = schedule.totals[0]
    totals.shared_plant, totals.plant_excess = 0.0, 0
    for day in range(len(schedule.days)):
        excess = max(-free_plant_room(net, schedule, day), 0)
        if net.calendar[day].brings_receipts:
            totals.shared_plant += net.overflow_price * excess
        elif schedule.days[day].batches:
            totals.plant_excess += excess


@kernel
def release_line(net: Network, schedule: Schedule, product: int) -> None:
    """Give up the product's batches and stock until it is settled, so that others go first."""
    touch_product(schedule, product)
    count_use(net, schedule, product, -1)
    for day in range(len(schedule.days)):
        schedule.supply[product, day].made = schedule.supply[product, day].closing = 0


@inlined
def overflow(net: Network, schedule: Schedule, product: int, day: int) -> int:
    """How many units of the product would have to leave for the day's receipts to fit."""
    facts, closing, units = net.items[product], schedule.supply[product, day].closing, 0
    if net.product_days[product, day].receipt:
        units = max(closing - facts.capacity, 0)
    if net.has_products and net.calendar[day].brings_receipts:
        excess = schedule.days[day].plant_room - net.sites[PLANT].capacity
        units = max(units, min(-(-excess // facts.room), closing))
    return units


@kernel
def price_supply(net: Network, schedule: Schedule, product: int) -> None:
    """Price one more unit shipped on each day, on a settled plant.

    It is made on the last setup with room (`source_price`), or taken from stock and made good
    later. `supply_price` is the cheaper of the two, and holds for `available` units.
    """
    holding = net.items[product].holding
    price, available, last_intake = math.inf, 0, 0
    for day in range(len(schedule.days)):
        today = schedule.supply[product, day]
        price += holding
        if today.largest_batch > today.made:
            price, available = net.products[product].unit_cost, today.largest_batch - today.made
        if today.setup or net.product_days[product, day].receipt:
            last_intake = day
        today.source_price, today.available, today.last_intake = price, available, last_intake

    price, available = 0.0, UNLIMITED
    for day in range(len(schedule.days) - 1, -1, -1):
        today = schedule.supply[product, day]
        price -= holding
        if today.closing > today.reserve and price < today.source_price:
            available = min(available, today.closing - today.reserve)
        else:
            price, available = min(today.source_price, net.fault_price), today.available
        today.supply_price, today.available = price, available


@kernel
def close_idle_setups(net: Network, schedule: Schedule) -> None:
    """Otherwise a customer would be planned onto a batch without seeing its setup cost."""
    for entry in range(schedule.journal.head[0].products):
        product = schedule.journal.products[entry].number
        for day in range(len(schedule.days)):
            today = schedule.supply[product, day]
            if today.made == 0 and net.product_days[product, day].setup_cost > 0:
                today.setup, today.largest_batch = False, 0
