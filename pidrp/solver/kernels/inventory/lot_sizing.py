"""Choose one customer's days, routes and quantities together, by dynamic programming.

A label is one way to reach the end of a day. Only quantities that can be optimal are tried: just
enough to last through some day, with or without safety stock; filling up; all that the plant has
in hand; or exactly a truck's spare room. Labels that aim at the same thing share a key, and only
the cheapest of them goes on.
"""

import math

from pidrp.solver.kernels.inventory.lot_sizing_inputs import spare_supply, supply_after, survey
from pidrp.solver.kernels.inventory.stock import (
    next_visit,
    opening_stock,
    previous_visit,
    settle_site,
)
from pidrp.solver.kernels.routing.insertion_options import cheapest_offer
from pidrp.solver.kernels.state.edits import link_stop, set_quantity, unlink_stop
from pidrp.solver.kernels.state.journal import touch_site
from pidrp.solver.kernels.state.records import NONE, PLANT, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.support.jit import inlined, kernel

# A key is one of these aims, and the day that it refers to.
AIMS = 5
JUST_ENOUGH, WITH_SAFETY, FILL_UP, PLANT_CUSHION, PARTIAL = range(AIMS)


@kernel
def reschedule(
    net: Network, schedule: Schedule, work: Scratch, site: int, first: int, last: int
) -> None:
    """Plan the site anew on these days, and up to its visits on either side of them.

    Later visits stay as they are, so the window must then close on the same stock as before.
    """
    n_days = len(schedule.days)
    first, last = max(previous_visit(schedule, site, first), 0), next_visit(schedule, site, last)
    is_tail = next_visit(schedule, site, last) >= n_days
    end, closing = (n_days, NONE) if is_tail else (last + 1, schedule.stock[site, last])
    for day in range(first, end):
        if schedule.stops[day, site].route != NONE:
            unlink_stop(net, schedule, site, day)
        if schedule.stops[day, site].quantity:
            set_quantity(schedule, site, day, 0)

    origin = work.labels[first, 0]
    origin.supply = survey(net, schedule, work, site, first, end, closing)
    origin.level, origin.cost = opening_stock(net, schedule, site, first), 0.0
    origin.key = AIMS * n_days + FILL_UP
    count = 1
    for day in range(first, end):
        count = _extend_labels(net, schedule, work, site, day, end, count)

    target = work.periods[end - 1].need + max(closing, 0)
    best, best_cost = 0, math.inf
    for index in range(count):
        label = work.labels[end, index]
        cost = label.cost + net.sites[site].loss_price * max(target - label.level, 0)
        if cost < best_cost:
            best, best_cost = index, cost
    for day in range(end - 1, first - 1, -1):
        label = work.labels[day + 1, best]
        if label.offer != NONE:
            offer = work.offers[day, label.offer]
            set_quantity(schedule, site, day, label.quantity)
            link_stop(net, schedule, site, offer.route, offer.before)
        best = label.parent
    touch_site(schedule, site)
    settle_site(net, schedule, site)


@inlined
def _extend_labels(
    net: Network, schedule: Schedule, work: Scratch, site: int, day: int, end: int, count: int
) -> int:
    """Turn the labels that open this day into those that close it, and return their number."""
    today, price = work.periods[day], schedule.days[day].overload_price
    work.progress[0].labels = 0
    visit_cost = net.site_days[site, day].visit_cost
    # A stop that shortens its route is worth making with nothing to deliver.
    shortcut = today.offers > 0 and work.offers[day, 0].cost + max(visit_cost, 0) < 0
    for parent in range(count):
        key = work.labels[day, parent].key
        cost, offer = (work.offers[day, 0].cost, 0) if shortcut else (0.0, NONE)
        _admit(net, work, site, day, end, key, parent, offer, 0, cost)

    if today.offers:
        for index in range(_list_aims(net, work, site, day, end)):
            _aim_at(net, work, site, day, end, count, price, work.aims[index])
        _take_what_fits(net, work, site, day, end, count, price)

    for index in range(work.progress[0].labels):
        work.holders[work.labels[day + 1, index].key] = NONE
    return int(work.progress[0].labels)


@inlined
def _list_aims(net: Network, work: Scratch, site: int, day: int, end: int) -> int:
    """List the levels that a delivery today could sensibly reach, and return their number."""
    ceiling = work.periods[day].ceiling
    count = _add_aim(work, 0, ceiling, AIMS * day + FILL_UP)
    for through in range(day, end):
        then, safety = work.periods[through], net.site_days[site, through].safety
        if then.need >= ceiling:
            break
        count = _add_aim(work, count, then.need, AIMS * through + JUST_ENOUGH)
        if safety and then.need + safety < ceiling:
            count = _add_aim(work, count, then.need + safety, AIMS * through + WITH_SAFETY)
        if then.early_price and then.cushion and then.baseline + then.cushion < ceiling:
            level = then.baseline + then.cushion
            count = _add_aim(work, count, level, AIMS * through + PLANT_CUSHION)
    return count


@inlined
def _add_aim(work: Scratch, count: int, level: int, key: int) -> int:
    work.aims[count].level, work.aims[count].key = level, key
    return count + 1


@inlined
def _aim_at(
    net: Network, work: Scratch, site: int, day: int, end: int, count: int, price: float,
    aim: Record,
) -> None:  # fmt: skip
    """Admit the cheapest way to reach the aim's level with a delivery today."""
    level, key = aim.level, aim.key
    best_total, best_cost, best_parent, best_offer = math.inf, 0.0, NONE, NONE
    cheapest = work.offers[day, 0].cost
    for parent in range(count):
        label = work.labels[day, parent]
        quantity = level - label.level
        if label.cost + cheapest < best_total and 0 < quantity <= spare_supply(
            work, day, label.supply
        ):
            cost, offer = cheapest_offer(work, day, quantity, price)
            if label.cost + cost < best_total:
                best_total, best_cost, best_parent, best_offer = (
                    label.cost + cost,
                    cost,
                    parent,
                    offer,
                )
    if best_parent != NONE:
        quantity = level - work.labels[day, best_parent].level
        _admit(net, work, site, day, end, key, best_parent, best_offer, quantity, best_cost)


@inlined
def _take_what_fits(
    net: Network, work: Scratch, site: int, day: int, end: int, count: int, price: float
) -> None:
    """Admit the deliveries that a truck or the plant's supply stops short of filling up."""
    today = work.periods[day]
    for parent in range(count):
        label = work.labels[day, parent]
        supply = spare_supply(work, day, label.supply)
        for index in range(today.offers):
            offer = work.offers[day, index]
            for limit in offer.spare, offer.capacity:
                quantity = min(limit, supply)
                if 0 < quantity < today.ceiling - label.level:
                    dry = day
                    while dry < end and work.periods[dry].need <= label.level + quantity:
                        dry += 1
                    cost = offer.cost + price * max(quantity - offer.spare, 0)
                    key = AIMS * dry + PARTIAL
                    _admit(net, work, site, day, end, key, parent, index, quantity, cost)


@inlined
def _admit(
    net: Network, work: Scratch, site: int, day: int, end: int, key: int,
    parent: int, offer: int, quantity: int, cost: float,
) -> None:  # fmt: skip
    """Play the day through for one label, and keep the result if it is the best with its key."""
    today, source = work.periods[day], work.labels[day, parent]
    level = source.level + quantity
    cost += source.cost
    if offer != NONE:
        cost += net.site_days[site, day].visit_cost + today.bias
    if level <= today.need:
        cost += today.loss_price * (today.need - level)
        level, key = today.need, AIMS * day + JUST_ENOUGH
    cost += _cost_of_level(net, today, site, day, level)

    index = work.holders[key]
    if index == NONE:
        index = work.holders[key] = work.progress[0].labels
        work.progress[0].labels += 1
    else:
        rival = work.labels[day + 1, index]
        if level != rival.level:
            rival_cost = rival.cost + (rival.level - level) * _burden(work, day, key // AIMS, end)
        else:
            rival_cost = rival.cost
        if rival_cost <= cost:
            return
    label = work.labels[day + 1, index]
    label.level, label.cost, label.key = level, cost, key
    label.supply = supply_after(net, work, day, source.supply - quantity)
    label.parent, label.offer, label.quantity = parent, offer, quantity


@inlined
def _cost_of_level(net: Network, today: Record, site: int, day: int, level: int) -> float:
    terms, stock, ahead = net.site_days[site, day], level - today.need, level - today.baseline
    cost = net.sites[site].holding * stock + terms.safety_price * max(terms.safety - stock, 0)
    cost += today.early_price * max(ahead - today.cushion, 0) - net.sites[PLANT].holding * ahead
    return float(cost - net.breach_price * min(ahead, today.overflow))


@inlined
def _burden(work: Scratch, day: int, dry: int, end: int) -> float:
    """What one more unit of stock costs from tomorrow until the day on which it runs dry."""
    carry = work.periods[min(max(dry - 1, day), end - 1)].carry - work.periods[day].carry
    return float(carry - (work.periods[dry].relief if dry < end else 0.0))
