"""Choose the day on which each of a site's orders comes, and which of its lines do."""

import math

from pidrp.solver.kernels.inventory import stock
from pidrp.solver.kernels.inventory.orders import fill_order, spare_at_plant
from pidrp.solver.kernels.inventory.rebalance import drop_if_useless
from pidrp.solver.kernels.routing.clock import time_touched_trucks
from pidrp.solver.kernels.routing.insertion import find_places, join
from pidrp.solver.kernels.routing.places import ANY_LOAD, room_in_time
from pidrp.solver.kernels.state import NONE, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.state.edits import date_line, link_stop, set_quantity, unlink_stop
from pidrp.solver.kernels.state.journal import is_touched
from pidrp.solver.kernels.state.loads import spare_with
from pidrp.solver.kernels.state.objective import line_cost, penalised_cost
from pidrp.solver.kernels.state.rng import below, happens
from pidrp.solver.kernels.state.storage import product_of
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.tuning import shakes as tuning


@kernel
def place_lines(net: Network, schedule: Schedule, work: Scratch, site: int) -> None:
    """Within the open window. The orders with least choice come first, or in a shake any."""
    first, end = net.sites[site].first_line, net.sites[site].end_line
    start = first
    if end > first and work.progress[0].is_shaking and happens(work, 0.5):
        start = net.lines[first + below(work, end - first)].group
    for step in range(end - first):
        number = first + (start - first + step) % (end - first)
        if net.lines[number].group == number and _is_waiting(net, schedule, work, number):
            _place_order(net, schedule, work, net.lines[number])


@inlined
def _is_waiting(net: Network, schedule: Schedule, work: Scratch, group: int) -> bool:
    """Workers share the days, so an order that was missed is for the one that has its last."""
    lead, progress = net.lines[group], work.progress[0]
    is_own = progress.open_day <= lead.last < progress.close_day
    for number in range(group, lead.group_end):
        if schedule.lines[number].day != NONE:
            return False
        is_own |= is_touched(schedule, schedule.lines[number])
    return bool(is_own)


@inlined
def _place_order(net: Network, schedule: Schedule, work: Scratch, lead: Record) -> None:
    """This sees routes and prices, but not stock or later orders. So shakes also act on whims."""
    first, end = max(lead.first, work.lot[0].first), min(lead.last + 1, work.lot[0].end)
    has_stock = net.quantities_vary and net.sites[lead.site].keeps_stock
    chance = tuning.WHIM_CHANCE if has_stock else tuning.ROUTER_WHIM_CHANCE
    # One bad whim spoils a whole shake, so a large one has no more of them than a small one.
    chance /= max(work.progress[0].chosen / tuning.SITES_PER_WHIM, 1)
    is_whim = first < end and work.progress[0].is_shaking and happens(work, chance)
    if is_whim:
        if happens(work, tuning.PASS_OVER_CHANCE):
            return
        first += below(work, end - first)
        end = first + 1
    best_gain, best = -math.inf if is_whim else 0.0, NONE
    for day in range(first, end):
        if not net.site_days[lead.site, day].closed:
            gain = _gain_on(net, schedule, work, lead, day)
            if gain > best_gain:
                best_gain, best = gain, day
    if best != NONE:
        _bring(net, schedule, work, lead, best, is_whim)


@kernel
def _gain_on(net: Network, schedule: Schedule, work: Scratch, lead: Record, day: int) -> float:
    """What bringing the order saves. The day's first offer gets the place for its stop."""
    stop, offer = schedule.stops[day, lead.site], work.offers[day, 0]
    load = weight = 0
    for number in range(lead.group, lead.group_end):
        load, weight = load + net.lines[number].load, weight + net.lines[number].weight
    number, before, gain = stop.route, stop.before, 0.0
    if number != NONE:
        route, offer.route = schedule.routes[number], NONE
        fits = spare_with(net, route, route.load + load, route.weight + weight) >= 0
        if net.has_truck_rules and net.uses_handling:
            fits &= room_in_time(net, schedule, work, stop) >= load
        if fits:
            return _worth_of_order(net, schedule, work, lead, day, route, 0, 0)
        time_touched_trucks(net, schedule, work)
        gain = penalised_cost(net, schedule)
        unlink_stop(net, schedule, lead.site, day)
        time_touched_trucks(net, schedule, work)
        gain -= penalised_cost(net, schedule)

    cost = _choose_place(net, schedule, work, stop, load, weight)
    if offer.route == NONE:
        gain = -math.inf
    else:
        route = schedule.routes[offer.route]
        gain -= cost + work.periods[day].bias
        terms = net.site_days[lead.site, day]
        gain -= terms.visit_cost * (terms.visit_cost > 0 or stop.load + load >= terms.kept_load)
        gain += _worth_of_order(net, schedule, work, lead, day, route, stop.load, stop.weight)
    if number != NONE:
        link_stop(net, schedule, lead.site, number, before)
    return gain


@inlined
def _choose_place(
    net: Network, schedule: Schedule, work: Scratch, stop: Record, load: int, weight: int
) -> float:
    """For the stop with this much more. Its cost leaves out the overload that those goods add.

    That is weighed line by line, as some may stay behind.
    """
    offer, price = work.offers[stop.day, 0], schedule.days[stop.day].overload_price
    stop.load += load
    find_places(net, schedule, work, stop, ANY_LOAD)
    stop.load -= load
    least, offer.route = math.inf, NONE
    for index in range(work.progress[0].candidates):
        route = schedule.routes[work.candidates[index]]
        place = work.places[route.number]
        cost = place.cost * (1.0 if route.stops else work.periods[stop.day].opening_share)
        cost += price * _overload(net, route, 0, 0, stop.load, stop.weight)
        total = cost + price * _overload(net, route, stop.load, stop.weight, load, weight)
        if total < least:
            least, offer.cost, offer.route = total, cost, route.number
            offer.before, offer.follows = place.before, place.follows
    return float(offer.cost)


@kernel
def _worth_of_order(
    net: Network, schedule: Schedule, work: Scratch, lead: Record, day: int,
    route: Record, load: int, weight: int,
) -> float:  # fmt: skip
    """On this route, once it has taken on `load` and `weight`."""
    worth, taken, borne = 0.0, 0, 0
    for number in range(lead.group, lead.group_end):
        line = net.lines[number]
        gain = _worth_of_line(net, schedule, work, line, day, route, load + taken, weight + borne)
        if gain > 0:
            worth += gain
            taken, borne = taken + line.load, borne + line.weight
    return worth


@kernel
def _worth_of_line(
    net: Network, schedule: Schedule, work: Scratch, line: Record, day: int,
    route: Record, load: int, weight: int,
) -> float:  # fmt: skip
    """Minus infinity if it cannot come."""
    share, worth = 1.0, line.miss_price - line_cost(line, day)
    if line.quantity:
        most = spare_at_plant(net, schedule, work, line.item_number, day)
        if not line.is_extra:
            most = min(most, stock.lasting_headroom(net, schedule, line.item_number, day))
        if most < (line.quantity if line.is_whole else 1):
            return -math.inf
        share = min(most / line.quantity, 1.0)
        if line.is_extra:
            worth -= net.products[product_of(net, line.item_number)].unit_cost * line.quantity
    excess = _overload(net, route, load, weight, line.load, line.weight)
    penalty = excess * schedule.days[day].overload_price
    if not line.is_whole:
        penalty = min(penalty, line.miss_price * excess / line.load)
    return float(worth - max(penalty, line.miss_price * (1 - share)))


@inlined
def _overload(
    net: Network, route: Record, load: int, weight: int, more_load: int, more_weight: int
) -> int:
    """What the second load adds to the route's overload, on top of the first."""
    load, weight = route.load + load, route.weight + weight
    after = spare_with(net, route, load + more_load, weight + more_weight)
    return max(-after, 0) - max(-spare_with(net, route, load, weight), 0)


@inlined
def _bring(
    net: Network, schedule: Schedule, work: Scratch, lead: Record, day: int, at_any_cost: bool
) -> None:
    site, offer, stop = lead.site, work.offers[day, 0], schedule.stops[day, lead.site]
    if offer.route != NONE:
        if stop.route != NONE:
            unlink_stop(net, schedule, site, day)
        join(net, schedule, site, offer.route, offer)
    if stop.route == NONE:
        return
    for number in range(lead.group, lead.group_end):
        line, route = net.lines[number], schedule.routes[stop.route]
        worth = _worth_of_line(net, schedule, work, line, day, route, 0, 0)
        if worth > (-math.inf if at_any_cost else 0.0):
            date_line(net, schedule, number, day)
            if not line.is_extra:
                before = schedule.stock[line.item_number, day].quantity
                fill_order(net, schedule, work, line.item_number, day)
                give_up_if_short(net, schedule, number, before)
    drop_if_useless(net, schedule, work, site, day)


@kernel
def give_up_if_short(net: Network, schedule: Schedule, number: int, others: int) -> None:
    """A line for the stock needs goods beyond the `others`, and a whole line all of its own."""
    line, day = net.lines[number], schedule.lines[number].day
    entry, order = schedule.stock[line.item_number, day], schedule.orders[line.item_number, day]
    if entry.quantity < order.quantity and (line.is_whole or entry.quantity <= others):
        date_line(net, schedule, number, NONE)
        set_quantity(net, schedule, line.item_number, day, min(entry.quantity, order.quantity))
        stock.settle_site(net, schedule, line.site)
