"""Derive a whole schedule from its decisions."""

from pidrp.solver.kernels.inventory.order_lines import give_up_if_short
from pidrp.solver.kernels.inventory.plant import count_use, settle_plant
from pidrp.solver.kernels.inventory.rebalance import drop_if_useless
from pidrp.solver.kernels.inventory.stock import settle_item, settle_room
from pidrp.solver.kernels.routing.clock import time_touched_trucks
from pidrp.solver.kernels.state import NONE, PLANT, Network, Schedule, Scratch
from pidrp.solver.kernels.state.edits import date_line, has_goods, link_stop, set_quantity
from pidrp.solver.kernels.state.journal import begin, touch_product
from pidrp.solver.kernels.state.objective import clear_rounding_errors, keep_if_best
from pidrp.solver.kernels.state.staffing import count_truck
from pidrp.solver.kernels.support.jit import inlined, kernel


@kernel
def recount(net: Network, schedule: Schedule, best: Schedule, work: Scratch) -> None:
    """Restore a schedule from what `copy_decisions` copies, and keep it if it is the best so far.

    This also clears the rounding errors of many small updates, and drops useless stops.
    """
    _reset_routes(net, schedule)
    _reset_goods(net, schedule)
    begin(schedule)
    for product in range(len(net.products)):
        touch_product(schedule, product)
        if net.has_products:  # Each keeps its share of the line until it is settled.
            count_use(net, schedule, product, 1)
    for served in schedule.lines:
        day, served.day, served.stamp = served.day, NONE, 0
        schedule.totals[0].orders += net.lines[served.number].miss_price
        date_line(net, schedule, served.number, day)
    for item in range(len(net.products), len(net.items)):
        for day in range(len(schedule.days)):
            quantity = schedule.stock[item, day].quantity
            if quantity:
                schedule.stock[item, day].quantity = 0
                set_quantity(net, schedule, item, day, quantity)
        settle_item(net, schedule, item)
    for served in schedule.lines:
        if served.day != NONE and not net.lines[served.number].is_extra:
            give_up_if_short(net, schedule, served.number, 0)
    settle_plant(net, schedule)

    for route in schedule.routes:
        site, route.first = route.first, PLANT
        while site != PLANT and schedule.stops[route.day, site].route == NONE:
            following = schedule.stops[route.day, site].after
            link_stop(net, schedule, site, route.number, route.last)
            site = following
    time_touched_trucks(net, schedule, work)

    is_placed = True
    for site in range(1, len(net.sites)):
        settle_room(net, schedule, site)
        for day in range(len(schedule.days)):
            stop = schedule.stops[day, site]
            is_placed &= stop.route != NONE or not has_goods(stop)
            if stop.route != NONE and not has_goods(stop):
                drop_if_useless(net, schedule, work, site, day)
    clear_rounding_errors(net, schedule)
    if is_placed:
        keep_if_best(schedule, best, work)


@inlined
def _reset_routes(net: Network, schedule: Schedule) -> None:
    schedule.journal.head[0].stamp = 0
    totals = schedule.totals[0]
    totals.routing = totals.stock = totals.shared_plant = totals.orders = totals.largest_term = 0.0
    totals.faulty_routes = totals.excess = totals.plant_excess = 0
    for route in schedule.routes:
        route.stops = route.load = route.weight = route.stamp = 0
        route.barred = int(net.outings[route.number].is_spent)
        route.last, route.is_faulty, route.minutes = PLANT, False, net.sites[PLANT].service
        route.distance = route.cost = route.visit_cost = 0.0
    for truck in schedule.trucks:
        truck.stops, truck.stamp = int(net.outings[truck.number].is_out), 0
        truck.is_timed, truck.cost, truck.lateness = False, 0.0, 0.0
    for today in schedule.days:
        today.stops = today.overload = today.late_trucks = 0
        today.line_used = today.plant_room = today.batches = 0
        today.lateness = 0.0
    for vehicle in range(len(net.vehicles) if net.uses_peak_cost else 0):
        for day in range(len(schedule.days)):
            schedule.trucks_out[day, vehicle] = net.fleet_days[day, vehicle].frozen_trucks
        count_truck(net, schedule, 0, vehicle, 0)


@inlined
def _reset_goods(net: Network, schedule: Schedule) -> None:
    for account in schedule.accounts:
        account.cost, account.excess, account.stamp, account.priced_at = 0.0, 0, 0, NONE
    for day in range(len(schedule.days)):
        for site in range(len(net.sites)):
            stop = schedule.stops[day, site]
            stop.route = NONE
            stop.stamp = stop.items = stop.lines = stop.load = stop.weight = 0
            schedule.room_used[site, day] = schedule.crowding[site] = 0
        for product in range(len(net.products)):
            schedule.supply[product, day].shipped = net.product_days[product, day].loaded
        for item in range(len(net.items) if net.has_products else 0):
            schedule.stock[item, day].stored = 0
        for item in range(len(net.orders)):
            schedule.orders[item, day] = net.orders[item, day]
