"""The ways to change a schedule: link a stop, unlink it, set a quantity, and date an order line."""

from pidrp.model.rules.timetable import TIME_TOLERANCE
from pidrp.solver.kernels.state import NONE, PLANT, Network, Record, Schedule, journal
from pidrp.solver.kernels.state.loads import overload
from pidrp.solver.kernels.state.objective import line_cost
from pidrp.solver.kernels.state.orders import bind
from pidrp.solver.kernels.state.staffing import count_truck
from pidrp.solver.kernels.state.storage import items_of, product_of, site_of
from pidrp.solver.kernels.support.jit import inlined, kernel

# Others add the same minutes up in another order, and must still find them in time.
TIME_SLACK = TIME_TOLERANCE / 10
# A running sum that shrinks by more than this factor has lost digits, and is added up again.
MOST_SHRINKAGE = 1e4


@kernel
def link_stop(net: Network, schedule: Schedule, site: int, route_number: int, before: int) -> None:
    """Put the site on a route, right after the site `before`."""
    route = journal.edit_route(schedule, route_number)
    stop = journal.edit_stop(schedule, route.day, site)
    after = route.first if before == PLANT else schedule.stops[route.day, before].after
    stop.route = route_number
    _connect(net, schedule, route, before, site)
    _connect(net, schedule, route, site, after)
    _count_stop(net, schedule, route, stop, 1)


@kernel
def unlink_stop(net: Network, schedule: Schedule, site: int, day: int) -> None:
    """Take the site off its route. Its goods stay, waiting to be placed again."""
    stop = journal.edit_stop(schedule, day, site)
    route = journal.edit_route(schedule, stop.route)
    _connect(net, schedule, route, stop.before, stop.after)
    _count_stop(net, schedule, route, stop, -1)
    stop.route = NONE


@kernel
def set_quantity(net: Network, schedule: Schedule, item: int, day: int, quantity: int) -> None:
    """The item and the plant must be settled afterwards."""
    journal.touch_item(schedule, item)
    journal.touch_product(schedule, product_of(net, item))
    stop, stock = journal.edit_stop(schedule, day, site_of(net, item)), schedule.stock[item, day]
    change = quantity - stock.quantity
    stop.items += int(quantity > 0) - int(stock.quantity > 0)
    stock.quantity = quantity
    schedule.supply[product_of(net, item), day].shipped += change

    load, weight = change, 0
    if net.has_products:
        load, weight = change * net.items[item].room, change * net.items[item].weight
    _add_goods(net, schedule, stop, load, weight)


@inlined
def add_quantity(net: Network, schedule: Schedule, item: int, day: int, more: int) -> None:
    set_quantity(net, schedule, item, day, schedule.stock[item, day].quantity + more)


@kernel
def date_line(net: Network, schedule: Schedule, number: int, day: int) -> None:
    """Let the line come on this day, or on NONE. Goods for the stock are `set_quantity`'s job."""
    line, served, totals = (
        net.lines[number],
        journal.edit_line(schedule, number),
        schedule.totals[0],
    )
    totals.orders += line_cost(line, day) - line_cost(line, served.day)
    totals.largest_term = max(totals.largest_term, line.miss_price)
    if served.day != NONE:
        _count_line(net, schedule, line, served.day, -1)
    if day != NONE:
        _count_line(net, schedule, line, day, 1)
    served.day = day


@kernel
def _count_line(net: Network, schedule: Schedule, line: Record, day: int, sign: int) -> None:
    stop = journal.edit_stop(schedule, day, line.site)
    stop.lines += sign
    _add_goods(net, schedule, stop, sign * line.added_load, sign * line.added_weight)
    bind(schedule, line, day, sign)
    if line.is_extra and line.item_number != NONE:
        product = product_of(net, line.item_number)
        journal.touch_product(schedule, product)
        schedule.supply[product, day].shipped += sign * line.quantity


@inlined
def clear_goods(net: Network, schedule: Schedule, site: int, day: int) -> None:
    first_item, end_item = items_of(net, site)
    for item in range(first_item, end_item if schedule.stops[day, site].items else 0):
        if schedule.stock[item, day].quantity:
            set_quantity(net, schedule, item, day, 0)
    if schedule.stops[day, site].lines:
        for number in range(net.sites[site].first_line, net.sites[site].end_line):
            if schedule.lines[number].day == day:
                date_line(net, schedule, number, NONE)


@inlined
def has_goods(stop: Record) -> bool:
    return bool(stop.items > 0 or stop.lines > 0)


@kernel
def clear_route(net: Network, schedule: Schedule, route: Record) -> None:
    for _ in range(route.stops):
        unlink_stop(net, schedule, route.last, route.day)


@inlined
def table_minutes(net: Network, origin: int, target: int) -> float:
    """Zero where driving goes by speed, and so follows from the distance."""
    return float(net.minutes[origin, target] if len(net.minutes) else 0.0)


@inlined
def added_minutes(net: Network, site: int, before: int, after: int) -> float:
    minutes = net.sites[site].service
    if len(net.minutes):
        minutes += net.minutes[before, site] + net.minutes[site, after] - net.minutes[before, after]
    return float(minutes)


@inlined
def is_drivable(net: Network, route: Record, distance: float, minutes: float) -> bool:
    """Whether such a trip has all its roads and, where no clock sees to that, fits the shift."""
    if net.has_truck_rules:
        return distance < net.no_road
    return distance < net.no_road and minutes + route.pace * distance <= route.shift + TIME_SLACK


@inlined
def _connect(net: Network, schedule: Schedule, route: Record, origin: int, target: int) -> None:
    leg = net.distance[origin, target]
    if origin == PLANT:
        route.first = target
    else:
        stop = journal.edit_stop(schedule, route.day, origin)
        stop.after, stop.leg_out = target, leg
    if target == PLANT:
        route.last = origin
    else:
        stop = journal.edit_stop(schedule, route.day, target)
        stop.before, stop.leg_in = origin, leg


@inlined
def _count_stop(net: Network, schedule: Schedule, route: Record, stop: Record, sign: int) -> None:
    route.stops += sign
    schedule.days[route.day].stops += sign
    distance, minutes = route.distance, route.minutes
    route.distance += sign * (stop.leg_in + stop.leg_out - net.distance[stop.before, stop.after])
    route.minutes += sign * added_minutes(net, stop.site, stop.before, stop.after)
    if distance > MOST_SHRINKAGE * route.distance or minutes > MOST_SHRINKAGE * route.minutes:
        _measure(net, schedule, route)
    _add_load(net, schedule, route, sign * stop.load, sign * stop.weight)

    cost = route.distance_cost * route.distance
    stops = route.stops
    if net.has_truck_rules:
        truck = journal.edit_truck(schedule, route.truck)
        truck.stops, truck.is_timed = truck.stops + sign, False
        stops = truck.stops
        route.barred += 0 if net.allowed[route.vehicle, stop.site] else sign
    elif route.stops:
        cost += route.fixed_cost
    if net.uses_peak_cost and stops == int(sign > 0):
        count_truck(net, schedule, route.day, route.vehicle, sign)
    is_faulty = route.stops > 0 and not (
        route.barred == 0 and is_drivable(net, route, route.distance, route.minutes)
    )
    visit_cost, totals = sign * _visit_cost(net, stop), schedule.totals[0]
    totals.routing += cost - route.cost + visit_cost
    totals.largest_term = max(totals.largest_term, cost)
    totals.faulty_routes += int(is_faulty) - int(route.is_faulty)
    route.cost, route.is_faulty, route.visit_cost = cost, is_faulty, route.visit_cost + visit_cost


@kernel
def _measure(net: Network, schedule: Schedule, route: Record) -> None:
    route.distance, route.minutes = 0.0, net.sites[PLANT].service
    at, site = PLANT, route.first
    for _ in range(route.stops + 1):
        route.distance += net.distance[at, site]
        route.minutes += table_minutes(net, at, site) + net.sites[site].service * (site != PLANT)
        at, site = site, schedule.stops[route.day, site].after


@inlined
def _visit_cost(net: Network, stop: Record) -> float:
    if not net.uses_visit_costs:
        return 0.0
    terms = net.site_days[stop.site, stop.day]
    return float(terms.visit_cost) if terms.visit_cost > 0 or stop.load >= terms.kept_load else 0.0


@inlined
def _add_goods(net: Network, schedule: Schedule, stop: Record, load: int, weight: int) -> None:
    visit_cost = _visit_cost(net, stop)
    stop.load, stop.weight = stop.load + load, stop.weight + weight
    if stop.route == NONE:
        return
    route = journal.edit_route(schedule, stop.route)
    _add_load(net, schedule, route, load, weight)
    if net.uses_visit_costs:
        change = _visit_cost(net, stop) - visit_cost
        route.visit_cost += change
        schedule.totals[0].routing += change
    if net.has_truck_rules and net.uses_handling:
        journal.edit_truck(schedule, route.truck).is_timed = False


@inlined
def _add_load(net: Network, schedule: Schedule, route: Record, load: int, weight: int) -> None:
    before = overload(net, route)
    route.load += load
    if net.has_products:
        route.weight += weight
    schedule.days[route.day].overload += overload(net, route) - before
