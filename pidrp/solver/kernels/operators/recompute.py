"""Entry points that bring a whole schedule into shape."""

from pidrp.solver.kernels.inventory.lot_sizing import reschedule
from pidrp.solver.kernels.inventory.plant import settle_plant
from pidrp.solver.kernels.inventory.rebalance import drop_if_useless
from pidrp.solver.kernels.inventory.stock import settle_site
from pidrp.solver.kernels.state.edits import link_stop
from pidrp.solver.kernels.state.journal import begin, undo
from pidrp.solver.kernels.state.objective import keep_if_best
from pidrp.solver.kernels.state.records import NONE, PLANT, Network, Schedule, Scratch
from pidrp.solver.kernels.support.jit import entry_point, kernel
from pidrp.solver.kernels.support.reference import by_reference


@entry_point
def recount(net: Network, schedule: Schedule, best: Schedule, work: Scratch) -> None:
    """Restore a schedule that was edited from Python, and keep it if it is the best so far."""
    schedule = by_reference(schedule)
    if restore(by_reference(net), schedule):
        keep_if_best(schedule, by_reference(best), by_reference(work))


@kernel
def restore(net: Network, schedule: Schedule) -> bool:
    """Derive everything from the stops' `after` and `quantity` and the routes' `first`.

    This also clears the rounding errors of many small updates, and drops useless stops. Returns
    whether every quantity is on a route.
    """
    _reset(net, schedule)
    begin(schedule)
    for route in schedule.routes:
        site, route.first = route.first, PLANT
        while site != PLANT:
            following = schedule.stops[route.day, site].after
            link_stop(net, schedule, site, route.number, route.last)
            site = following

    is_placed = True
    for day in range(len(schedule.days)):
        for site in range(1, len(schedule.accounts)):
            stop = schedule.stops[day, site]
            schedule.days[day].shipped += stop.quantity
            if stop.route == NONE:
                is_placed &= stop.quantity == 0
            elif stop.quantity == 0:
                drop_if_useless(net, schedule, site, day)
    for site in range(1, len(schedule.accounts)):
        settle_site(net, schedule, site)
    settle_plant(net, schedule)
    return is_placed


@kernel
def _reset(net: Network, schedule: Schedule) -> None:
    schedule.journal.head[0].stamp = 0
    totals = schedule.totals[0]
    totals.routing = totals.stock = 0.0
    totals.late_routes = totals.excess = 0
    for account in schedule.accounts:
        account.cost, account.excess, account.stamp = 0.0, 0, 0
    for route in schedule.routes:
        route.stops = route.load = route.stamp = 0
        route.last, route.late, route.minutes = PLANT, False, net.sites[PLANT].service
        route.distance = route.cost = 0.0
    for day in range(len(schedule.days)):
        schedule.days[day].shipped = schedule.days[day].stops = schedule.days[day].overload = 0
        for site in range(len(schedule.accounts)):
            schedule.stops[day, site].route, schedule.stops[day, site].stamp = NONE, 0


@entry_point
def reschedule_sites(net: Network, schedule: Schedule, work: Scratch, count: int) -> None:
    """Plan the first `count` of `work.chosen` anew over the whole horizon, whatever that costs."""
    net, schedule, work = by_reference(net), by_reference(schedule), by_reference(work)
    for index in range(count):
        begin(schedule)
        late_routes = schedule.totals[0].late_routes
        reschedule(net, schedule, work, work.chosen[index], 0, len(schedule.days) - 1)
        settle_plant(net, schedule)
        if schedule.totals[0].late_routes > late_routes:
            undo(net, schedule)
