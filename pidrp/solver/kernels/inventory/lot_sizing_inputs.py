"""What one customer faces on each day of a window, with everyone else's deliveries fixed.

Its stock is tracked as a *level*: the window's opening stock, plus all that it has received or
lost since. On each day:

- `need` is the demand so far, net of firm orders, so the closing stock is level minus need;
- `ceiling` is the highest level that its storage allows after a delivery;
- `baseline` is the level if it were served just in time, for which the plant is priced;
- `cushion` is how far above the baseline the plant's stock reaches. Each unit beyond that must be
  made earlier, at `early_price`;
- `required` is the stock that the plant must be able to keep for the others.
"""

import math

from pidrp.solver.kernels.inventory.plant import batch_limit, overflow, price_supply, settle_plant
from pidrp.solver.kernels.inventory.stock import opening_stock
from pidrp.solver.kernels.routing.insertion_options import cheapest_offer, collect_offers
from pidrp.solver.kernels.state.edits import link_stop, set_quantity
from pidrp.solver.kernels.state.records import NONE, PLANT, UNLIMITED, Network, Schedule, Scratch
from pidrp.solver.kernels.support.jit import inlined, kernel


@kernel
def survey(
    net: Network, schedule: Schedule, work: Scratch, site: int, first: int, end: int, closing: int
) -> int:
    """Fill `work.periods` for a site that has no stops from day `first` up to `end`.

    `closing` is the stock to end on, or NONE. Firm orders are placed on the way. Returns the most
    stock that the plant could open the window with.
    """
    for day in range(first, end):
        if net.site_days[site, day].order > 0 and not net.site_days[site, day].closed:
            _place_order(net, schedule, work, site, day)
    _chart_levels(net, schedule, work, site, first, end, closing)
    _price_plant(net, schedule, work, site, first, end)
    _gather_offers(net, schedule, work, site, first, end)
    return _chart_supply(net, schedule, work, first)


@kernel
def _place_order(net: Network, schedule: Schedule, work: Scratch, site: int, day: int) -> None:
    order, today = net.site_days[site, day].order, work.periods[day]
    today.offers = collect_offers(net, schedule, work, site, day, order)
    most = min(order, spare_supply(work, day, _chart_supply(net, schedule, work, day)))
    best_cost, best, best_quantity = net.breach_price * order, NONE, 0
    for index in range(today.offers):
        for limit in work.offers[day, index].spare, work.offers[day, index].capacity:
            quantity = min(limit, most)
            cost, offer = cheapest_offer(work, day, quantity, schedule.days[day].overload_price)
            cost += net.breach_price * (order - quantity)
            if quantity > 0 and cost < best_cost:
                best_cost, best, best_quantity = cost, offer, quantity
    if best != NONE:
        set_quantity(schedule, site, day, best_quantity)
        link_stop(net, schedule, site, work.offers[day, best].route, work.offers[day, best].before)


@inlined
def _chart_levels(
    net: Network, schedule: Schedule, work: Scratch, site: int, first: int, end: int, closing: int
) -> None:
    need, baseline = 0, opening_stock(net, schedule, site, first)
    for day in range(first, end):
        today, demand = work.periods[day], net.site_days[site, day].demand
        need += demand - schedule.stops[day, site].quantity
        baseline = max(baseline, need)
        today.need, today.baseline = need, baseline
        today.ceiling = net.sites[site].capacity + need - net.on_delivery * demand

    limit = UNLIMITED
    if closing != NONE:
        limit = need + closing
        work.periods[end - 1].baseline = max(baseline, limit)
    for day in range(end - 1, first - 1, -1):
        today = work.periods[day]
        today.ceiling = min(today.ceiling, limit)
        if schedule.stops[day, site].quantity:  # Room must be left for this order.
            limit = today.ceiling


@inlined
def _price_plant(
    net: Network, schedule: Schedule, work: Scratch, site: int, first: int, end: int
) -> None:
    opening = opening_stock(net, schedule, site, first)
    _ship_baseline(schedule, work, opening, first, end, 1)
    settle_plant(net, schedule)
    price_supply(net, schedule)
    _ship_baseline(schedule, work, opening, first, end, -1)

    holding, n_days = net.sites[PLANT].holding, len(schedule.days)
    saving = 0.0  # from shipping one unit fewer on the next day
    for day in range(n_days - 1, first - 1, -1):
        today, plant, terms = work.periods[day], schedule.days[day], net.site_days[PLANT, day]
        today.cushion, today.early_price = plant.closing - plant.reserve, 0.0
        today.overflow = overflow(net, schedule, day)
        if plant.source_price == math.inf:
            today.cushion, today.early_price = plant.closing - terms.safety, terms.safety_price
        elif day + 1 == n_days or schedule.days[day + 1].last_intake > day:
            today.early_price = max(plant.source_price + holding - saving, 0.0)
        today.cushion = max(today.cushion, 0)
        saving = net.unit_cost if plant.made else saving - holding
        # A lost unit raises the level like a delivered one, but the plant never supplies it.
        refund = plant.supply_price if plant.source_price < math.inf else saving
        today.loss_price = max(net.sites[site].loss_price - refund, 0.0)


@inlined
def _ship_baseline(
    schedule: Schedule, work: Scratch, level: int, first: int, end: int, sign: int
) -> None:
    for day in range(first, end):
        schedule.days[day].shipped += sign * (work.periods[day].baseline - level)
        level = work.periods[day].baseline


@inlined
def _gather_offers(
    net: Network, schedule: Schedule, work: Scratch, site: int, first: int, end: int
) -> None:
    """Also rate one more unit of stock: `carry` sums its cost, and `relief` is what it may save."""
    lowest, carry = opening_stock(net, schedule, site, first), 0.0
    for day in range(first, end):
        today, terms = work.periods[day], net.site_days[site, day]
        today.offers = 0
        if not terms.closed and terms.order == NONE:
            today.offers = collect_offers(
                net, schedule, work, site, day, max(today.ceiling - lowest, 0)
            )
        lowest = today.baseline

        carry += net.sites[site].holding - net.sites[PLANT].holding
        today.carry = carry = carry + (0.0 if today.cushion else today.early_price)
        today.relief = today.loss_price
        if today.offers:
            roomy = work.offers[day, today.offers - 1].spare >= terms.demand
            today.relief = 0.0 if roomy else min(today.relief, schedule.days[day].overload_price)


@kernel
def _chart_supply(net: Network, schedule: Schedule, work: Scratch, first: int) -> int:
    """Return the most stock that the plant could open day `first` with."""
    required = 0
    for day in range(len(schedule.days) - 1, -1, -1):
        today = work.periods[day]
        today.inflow = net.calendar[day].receipt - schedule.days[day].shipped
        today.batch, today.required = batch_limit(net, schedule, day), required
        required = max(required - today.inflow - today.batch, 0)

    supply = int(net.sites[PLANT].opening)
    for day in range(first):
        supply = max(supply_after(net, work, day, supply), 0)
    return supply


@inlined
def supply_after(net: Network, work: Scratch, day: int, supply: int) -> int:
    """The most stock that the plant could close the day with, from the most it could open with."""
    supply += work.periods[day].inflow
    return int(max(supply, min(supply + work.periods[day].batch, net.sites[PLANT].capacity)))


@inlined
def spare_supply(work: Scratch, day: int, supply: int) -> int:
    """The largest drop that leaves the plant enough for everyone else."""
    today = work.periods[day]
    return int(supply + today.inflow + today.batch - today.required)
