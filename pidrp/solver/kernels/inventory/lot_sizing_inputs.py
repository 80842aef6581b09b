"""What one item faces on each day of a window, with all other deliveries fixed.

Its stock is tracked as a *level*: the window's opening stock, plus all that it has received or
lost since. On each day:

- `need` is the demand so far, net of what comes anyway, so closing stock is level minus need;
- `ceiling` is the highest level that its storage allows after a delivery;
- `baseline` is the level if it were served just in time, for which the plant is priced;
- `cushion` is how far above the baseline the plant's stock reaches. Each unit beyond that must be
  made earlier, at `early_price`;
- `required` is the stock that the plant must be able to keep for the others.
"""

import math

from pidrp.solver.kernels.inventory.plant import overflow, price_supply, settle_product
from pidrp.solver.kernels.inventory.stock import opening_stock
from pidrp.solver.kernels.inventory.tiers import price_of_less, tier_count
from pidrp.solver.kernels.state import NONE, UNLIMITED, Network, Schedule, Scratch
from pidrp.solver.kernels.state.journal import touch_product
from pidrp.solver.kernels.state.loads import bulk
from pidrp.solver.kernels.state.orders import is_fixed
from pidrp.solver.kernels.state.storage import free_room, product_of, takes_goods
from pidrp.solver.kernels.support.jit import inlined, kernel


@inlined
def take_as_lot(net: Network, work: Scratch, item: int) -> None:
    lot, facts = work.lot[0], net.items[item]
    lot.site, lot.room, lot.weight = facts.site, facts.room, facts.weight
    lot.bulk = bulk(net, lot.room, lot.weight) if net.has_products else 1.0
    lot.holding, lot.plant_holding = facts.holding, net.items[product_of(net, item)].holding
    lot.loss_price, lot.breach_price = facts.loss_price, facts.breach_price


@kernel
def survey_item(
    net: Network, schedule: Schedule, work: Scratch, item: int, closing: int, shares_room: bool
) -> None:
    """Fill `work.lot` and `work.periods` for an item that gets only firm orders in the window.

    `closing` is the stock to end on, or NONE. `shares_room` leaves it only the room that its
    site's other items do not use.
    """
    lot, product = work.lot[0], product_of(net, item)
    take_as_lot(net, work, item)
    lot.opening = opening_stock(net, schedule, item, lot.first)
    _chart_levels(net, schedule, work, item, closing, shares_room)
    lot.target = work.periods[lot.end - 1].need + max(closing, 0)

    _ship_baseline(schedule, work, product, 1)
    settle_product(net, schedule, product)
    price_supply(net, schedule, product)
    _ship_baseline(schedule, work, product, -1)
    _price_plant(net, schedule, work, product)
    lot.supply = chart_supply(net, schedule, work, product, lot.first)


@inlined
def _chart_levels(
    net: Network, schedule: Schedule, work: Scratch, item: int, closing: int, shares_room: bool
) -> None:
    lot, facts = work.lot[0], net.items[item]
    need, baseline = 0, lot.opening
    for day in range(lot.first, lot.end):
        today, terms = work.periods[day], net.item_days[item, day]
        need += terms.demand - terms.inflow - schedule.stock[item, day].quantity
        baseline = max(baseline, need)
        today.demand, today.need, today.baseline = terms.demand, need, baseline
        is_closed = net.site_days[facts.site, day].closed
        today.is_open = not (is_closed or is_fixed(net, schedule, item, day))

    limit = UNLIMITED
    if closing != NONE:
        limit = need + closing
        work.periods[lot.end - 1].baseline = max(baseline, limit)
    for day in range(lot.end - 1, lot.first - 1, -1):
        today, entry = work.periods[day], schedule.stock[item, day]
        used = today.need - net.on_delivery * today.demand
        today.ceiling = min(facts.capacity + used, limit)
        if net.has_products and shares_room:
            room = free_room(net, schedule, facts.site, day) // facts.room + entry.stored + used
            today.ceiling = min(today.ceiling, room)
            if takes_goods(net, schedule, facts.site, day):
                limit = min(limit, room)
        if entry.quantity or net.item_days[item, day].inflow:  # Room must be left for it.
            limit = today.ceiling


@inlined
def _ship_baseline(schedule: Schedule, work: Scratch, product: int, sign: int) -> None:
    lot = work.lot[0]
    level = lot.opening
    touch_product(schedule, product)
    for day in range(lot.first, lot.end):
        schedule.supply[product, day].shipped += sign * (work.periods[day].baseline - level)
        level = work.periods[day].baseline


@inlined
def _price_plant(net: Network, schedule: Schedule, work: Scratch, product: int) -> None:
    lot, n_days = work.lot[0], len(schedule.days)
    saving = 0.0  # from shipping one unit fewer on the next day
    for day in range(n_days - 1, lot.first - 1, -1):
        today, plant = work.periods[day], schedule.supply[product, day]
        today.cushion, today.early_price = plant.closing - plant.reserve, 0.0
        today.overflow = overflow(net, schedule, product, day)
        if plant.source_price == math.inf:
            today.cushion = plant.closing
            if tier_count(net):
                price, amount = price_of_less(net, product, day, plant.closing)
                today.cushion = 0 if price else amount
                price, _ = price_of_less(net, product, day, plant.closing - today.cushion)
                today.early_price = price
        elif day + 1 == n_days or schedule.supply[product, day + 1].last_intake > day:
            today.early_price = max(plant.source_price + lot.plant_holding - saving, 0.0)
        today.cushion = max(today.cushion, 0)
        saving = net.products[product].unit_cost if plant.made else saving - lot.plant_holding
        # A lost unit raises the level like a delivered one, but the plant never supplies it.
        refund = plant.supply_price if plant.source_price < math.inf else saving
        today.loss_price = max(lot.loss_price - refund, 0.0)


@kernel
def chart_supply(net: Network, schedule: Schedule, work: Scratch, product: int, first: int) -> int:
    """Return the most stock that the plant could open day `first` with."""
    required = 0
    for day in range(len(schedule.days) - 1, -1, -1):
        today, plant = work.periods[day], schedule.supply[product, day]
        today.inflow = net.product_days[product, day].receipt - plant.shipped
        today.batch, today.plant_capacity = plant.largest_batch, plant.ceiling
        today.required = required
        required = max(required - today.inflow - today.batch, 0)

    supply = int(net.items[product].opening)
    for day in range(first):
        supply = max(supply_after(work, day, supply), 0)
    return supply


@inlined
def supply_after(work: Scratch, day: int, supply: int) -> int:
    """The most stock that the plant could close the day with, from the most it could open with."""
    today = work.periods[day]
    supply += today.inflow
    return int(max(supply, min(supply + today.batch, today.plant_capacity)))


@inlined
def spare_supply(work: Scratch, day: int, supply: int) -> int:
    """The largest drop that leaves the plant enough for everyone else."""
    today = work.periods[day]
    return int(supply + today.inflow + today.batch - today.required)
