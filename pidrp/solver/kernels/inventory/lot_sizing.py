"""Choose a lot's days, routes and quantities together, by dynamic programming.

A label is one way to reach the end of a day. A delivery reaches one of the aims, or is exactly what
a truck or the plant can spare. Labels that aim at the same thing share a key, and only the cheapest
of them goes on.
"""

import math

from pidrp.solver.kernels.inventory import aims
from pidrp.solver.kernels.inventory.lot_sizing_inputs import spare_supply, supply_after
from pidrp.solver.kernels.routing.insertion_options import cheapest_offer, collect_offers
from pidrp.solver.kernels.state import NONE, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.support.jit import inlined, kernel


@kernel
def size_lot(net: Network, schedule: Schedule, work: Scratch) -> None:
    """Set each period's `offer`, its `quantity` and the `level` that this reaches."""
    lot = work.lot[0]
    _gather_offers(net, schedule, work)
    origin = work.labels[lot.first, 0]
    origin.level, origin.supply, origin.cost = lot.opening, lot.supply, 0.0
    origin.key = aims.AIMS * len(schedule.days) + aims.FILL_UP
    count = 1
    for day in range(lot.first, lot.end):
        count = _extend_labels(work, day, count)

    best, best_cost = 0, math.inf
    for index in range(count):
        label = work.labels[lot.end, index]
        cost = label.cost + lot.loss_price * max(lot.target - label.level, 0)
        if cost < best_cost:
            best, best_cost = index, cost
    for day in range(lot.end - 1, lot.first - 1, -1):
        label, today = work.labels[day + 1, best], work.periods[day]
        best, today.offer, today.quantity = label.parent, label.offer, label.quantity
        today.level = work.labels[day, best].level + label.quantity


@inlined
def _gather_offers(net: Network, schedule: Schedule, work: Scratch) -> None:
    """Also rate one more unit of stock: `carry` sums its cost, and `relief` is what it may save."""
    lot = work.lot[0]
    lowest, carry = lot.opening, 0.0
    for day in range(lot.first, lot.end):
        today = work.periods[day]
        today.offers = 0
        if today.is_open:
            collect_offers(net, schedule, work, day, max(today.ceiling - lowest, 0))
        lowest = today.baseline

        carry += lot.holding - lot.plant_holding
        today.carry = carry = carry + (0.0 if today.cushion else today.early_price)
        today.relief = today.loss_price
        if today.offers:
            roomy = work.offers[day, today.offers - 1].spare >= today.demand
            today.relief = 0.0 if roomy else min(today.relief, today.overload_price)


@inlined
def _extend_labels(work: Scratch, day: int, count: int) -> int:
    """Turn the labels that open this day into those that close it, and return their number."""
    today = work.periods[day]
    work.progress[0].labels = 0
    # A stop that shortens its route is worth making with nothing to deliver.
    shortcut = today.offers > 0 and work.offers[day, 0].cost + max(today.visit_cost, 0) < 0
    cost, offer = (work.offers[day, 0].cost, 0) if shortcut else (0.0, NONE)
    for parent in range(count):
        _admit(work, day, work.labels[day, parent].key, parent, offer, 0, cost)

    if today.offers:
        for index in range(aims.list_aims(work, day)):
            _aim_at(work, day, count, work.aims[index])
        _take_what_fits(work, day, count)

    for index in range(work.progress[0].labels):
        work.holders[work.labels[day + 1, index].key] = NONE
    return int(work.progress[0].labels)


@inlined
def _aim_at(work: Scratch, day: int, count: int, aim: Record) -> None:
    """Admit the cheapest way to reach the aim's level with a delivery today."""
    best_total, best_cost, best_parent, best_offer = math.inf, 0.0, NONE, NONE
    level, cheapest = aim.level, work.offers[day, 0].cost
    for parent in range(count):
        label = work.labels[day, parent]
        quantity = level - label.level
        is_possible = 0 < quantity <= spare_supply(work, day, label.supply)
        if is_possible and label.cost + cheapest < best_total:
            cost, offer = cheapest_offer(work, day, quantity)
            if label.cost + cost < best_total:
                best_total, best_cost = label.cost + cost, cost
                best_parent, best_offer = parent, offer
    if best_parent != NONE:
        quantity = level - work.labels[day, best_parent].level
        _admit(work, day, aim.key, best_parent, best_offer, quantity, best_cost)


@inlined
def _take_what_fits(work: Scratch, day: int, count: int) -> None:
    """Admit the deliveries that a truck or the plant's supply stops short of filling up."""
    today, end = work.periods[day], work.lot[0].end
    for parent in range(count):
        label = work.labels[day, parent]
        supply = spare_supply(work, day, label.supply)
        for index in range(2 * today.offers):
            offer = work.offers[day, index >> 1]
            quantity = min(offer.capacity if index & 1 else offer.spare, supply)
            if 0 < quantity < today.ceiling - label.level:
                dry = day
                while dry < end and work.periods[dry].need <= label.level + quantity:
                    dry += 1
                cost = offer.cost + today.overload_price * max(quantity - offer.spare, 0)
                key = aims.AIMS * dry + aims.PARTIAL
                _admit(work, day, key, parent, index >> 1, quantity, cost)


@inlined
def _admit(
    work: Scratch, day: int, key: int, parent: int, offer: int, quantity: int, cost: float
) -> None:
    """Play the day through for one label, and keep the result if it is the best with its key."""
    today, source = work.periods[day], work.labels[day, parent]
    level = source.level + quantity
    cost += source.cost
    if offer != NONE:
        cost += today.visit_cost + (today.reward if quantity >= today.rewarded else 0.0)
    if level <= today.need:
        cost += today.loss_price * (today.need - level)
        level, key = today.need, aims.AIMS * day + aims.JUST_ENOUGH
    cost += aims.cost_of_level(work, day, level)

    index = work.holders[key]
    if index == NONE:
        index = work.holders[key] = work.progress[0].labels
        work.progress[0].labels += 1
    else:
        rival = work.labels[day + 1, index]
        rival_cost = rival.cost
        if level != rival.level:
            rival_cost += aims.cost_ahead(work, day, key // aims.AIMS, rival.level, level)
        if rival_cost <= cost:
            return
    label = work.labels[day + 1, index]
    label.level, label.cost, label.key = level, cost, key
    label.supply = supply_after(work, day, source.supply - quantity)
    label.parent, label.offer, label.quantity = parent, offer, quantity
