"""Undo a shake by putting back only the records that it touched."""

from pidrp.solver.kernels.state import NONE, Array, Network, Record, Records, Schedule
from pidrp.solver.kernels.state.orders import bind
from pidrp.solver.kernels.state.storage import crowding_of
from pidrp.solver.kernels.support.jit import inlined, kernel


@kernel
def begin(schedule: Schedule) -> None:
    journal, head = schedule.journal, schedule.journal.head[0]
    head.stamp += 1
    head.stops = head.routes = head.trucks = head.items = head.products = head.lines = 0
    journal.totals[0] = schedule.totals[0]
    for day in range(len(schedule.days)):
        journal.days[day] = schedule.days[day]
    _copy_table(schedule.trucks_out, journal.trucks_out)


@kernel
def undo(net: Network, schedule: Schedule) -> None:
    journal, head = schedule.journal, schedule.journal.head[0]
    for entry in range(head.stops):
        stop = journal.stops[entry]
        schedule.stops[stop.day, stop.site] = stop
    for entry in range(head.routes):
        schedule.routes[journal.routes[entry].number] = journal.routes[entry]
    if net.has_truck_rules:
        for entry in range(head.trucks):
            journal.trucks[entry].is_timed = False  # Its spans are not journalled.
            schedule.trucks[journal.trucks[entry].number] = journal.trucks[entry]
    for entry in range(head.items):
        _put_back_item(net, schedule, entry)
    if net.has_products:
        for entry in range(head.items):
            site = net.items[journal.items[entry].number].site
            if entry == 0 or site != net.items[journal.items[entry - 1].number].site:
                schedule.crowding[site] = crowding_of(net, schedule, site)
    for entry in range(head.products):
        product = _put_back_account(schedule, journal.products[entry])
        _copy_row(journal.supply, entry, schedule.supply, product)
    for entry in range(head.lines):
        saved = journal.lines[entry]
        bind(schedule, net.lines[saved.number], schedule.lines[saved.number].day, -1)
        bind(schedule, net.lines[saved.number], saved.day, 1)
        schedule.lines[saved.number] = saved
    _copy_table(journal.trucks_out, schedule.trucks_out)
    for day in range(len(schedule.days)):
        schedule.days[day] = journal.days[day]
    schedule.totals[0] = journal.totals[0]


@inlined
def _put_back_item(net: Network, schedule: Schedule, entry: int) -> None:
    saved = schedule.journal.stock
    item = _put_back_account(schedule, schedule.journal.items[entry])
    if net.has_products:
        site, size = net.items[item].site, net.items[item].room
        for day in range(len(schedule.days)):
            change = saved[entry, day].stored - schedule.stock[item, day].stored
            schedule.room_used[site, day] += size * change
    _copy_row(saved, entry, schedule.stock, item)


@inlined
def _put_back_account(schedule: Schedule, saved: Record) -> int:
    account = schedule.accounts[saved.number]
    account.cost, account.excess, account.is_stale = saved.cost, saved.excess, False
    account.stamp = account.priced_at = NONE
    return int(saved.number)


@inlined
def edit_stop(schedule: Schedule, day: int, site: int) -> Record:
    stop, head = schedule.stops[day, site], schedule.journal.head[0]
    if stop.stamp != head.stamp:
        schedule.journal.stops[head.stops] = stop
        head.stops += 1
        stop.stamp = head.stamp
    return stop


@inlined
def edit_route(schedule: Schedule, number: int) -> Record:
    route, head = schedule.routes[number], schedule.journal.head[0]
    if route.stamp != head.stamp:
        schedule.journal.routes[head.routes] = route
        head.routes += 1
        route.stamp = head.stamp
    return route


@inlined
def edit_truck(schedule: Schedule, number: int) -> Record:
    truck, head = schedule.trucks[number], schedule.journal.head[0]
    if truck.stamp != head.stamp:
        schedule.journal.trucks[head.trucks] = truck
        head.trucks += 1
        truck.stamp = head.stamp
    return truck


@inlined
def edit_line(schedule: Schedule, number: int) -> Record:
    served, head = schedule.lines[number], schedule.journal.head[0]
    if served.stamp != head.stamp:
        schedule.journal.lines[head.lines] = served
        head.lines += 1
        served.stamp = head.stamp
    return served


@kernel
def touch_item(schedule: Schedule, item: int) -> None:
    journal, head = schedule.journal, schedule.journal.head[0]
    if _save_account(schedule, item, journal.items, head.items):
        _copy_row(schedule.stock, item, journal.stock, head.items)
        head.items += 1


@kernel
def touch_product(schedule: Schedule, product: int) -> None:
    """Call this before changing the product's supply; `settle_plant` then takes it up."""
    journal, head = schedule.journal, schedule.journal.head[0]
    if _save_account(schedule, product, journal.products, head.products):
        _copy_row(schedule.supply, product, journal.supply, head.products)
        head.products += 1
    schedule.accounts[product].is_stale = True


@inlined
def _save_account(schedule: Schedule, item: int, saved: Records, entry: int) -> bool:
    account, stamp = schedule.accounts[item], schedule.journal.head[0].stamp
    if account.stamp == stamp:
        return False
    account.stamp = stamp
    saved[entry].number, saved[entry].cost, saved[entry].excess = item, account.cost, account.excess
    return True


@inlined
def _copy_row(source: Records, source_row: int, target: Records, target_row: int) -> None:
    for day in range(source.shape[1]):
        target[target_row, day] = source[source_row, day]


@inlined
def _copy_table(source: Array, target: Array) -> None:
    for row in range(len(source)):
        _copy_row(source, row, target, row)


@inlined
def is_touched(schedule: Schedule, record: Record) -> bool:
    return bool(record.stamp == schedule.journal.head[0].stamp)
