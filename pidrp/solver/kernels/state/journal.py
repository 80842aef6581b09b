"""Undo a shake by putting back only the records that it touched."""

from pidrp.solver.kernels.inventory.stock import settle_site
from pidrp.solver.kernels.state.records import Network, Record, Schedule
from pidrp.solver.kernels.support.jit import inlined, kernel


@kernel
def begin(schedule: Schedule) -> None:
    journal, head = schedule.journal, schedule.journal.head[0]
    head.stamp += 1
    head.stops = head.routes = head.sites = 0
    journal.totals[0] = schedule.totals[0]
    for day in range(len(schedule.days)):
        journal.days[day] = schedule.days[day]


@kernel
def undo(net: Network, schedule: Schedule) -> None:
    journal, head = schedule.journal, schedule.journal.head[0]
    for entry in range(head.stops):
        stop = journal.stops[entry]
        schedule.stops[stop.day, stop.site] = stop
    for entry in range(head.routes):
        schedule.routes[journal.routes[entry].number] = journal.routes[entry]
    for entry in range(head.sites):
        settle_site(net, schedule, journal.sites[entry])
    for day in range(len(schedule.days)):
        schedule.days[day] = journal.days[day]
    schedule.totals[0] = journal.totals[0]


@inlined
def edit_stop(schedule: Schedule, day: int, site: int) -> Record:
    stop, head = schedule.stops[day, site], schedule.journal.head[0]
    if stop.stamp != head.stamp:
        schedule.journal.stops[head.stops] = stop
        head.stops += 1
        stop.stamp = head.stamp
    return stop


@inlined
def edit_route(schedule: Schedule, index: int) -> Record:
    route, head = schedule.routes[index], schedule.journal.head[0]
    if route.stamp != head.stamp:
        schedule.journal.routes[head.routes] = route
        head.routes += 1
        route.stamp = head.stamp
    return route


@inlined
def touch_site(schedule: Schedule, site: int) -> None:
    account, head = schedule.accounts[site], schedule.journal.head[0]
    if account.stamp != head.stamp:
        schedule.journal.sites[head.sites] = site
        head.sites += 1
        account.stamp = head.stamp


@inlined
def is_touched(schedule: Schedule, route: Record) -> bool:
    return bool(route.stamp == schedule.journal.head[0].stamp)
