"""What a schedule costs, and keeping the best one."""

from pidrp.solver.kernels.state import NONE, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.support.jit import inlined, kernel

# Gains below this share of the cost are rounding noise.
RELATIVE_NOISE = 1e-12
# Running sums that have held a term this many times their value are added up again.
MOST_TERM = 1e3


@inlined
def plain_cost(schedule: Schedule) -> float:
    totals = schedule.totals[0]
    return float(
        totals.routing + totals.stock + totals.shared_plant + totals.orders + totals.staffing
    )


@inlined
def faults(schedule: Schedule) -> int:
    totals = schedule.totals[0]
    return int(totals.excess + totals.plant_excess + totals.faulty_routes)


@inlined
def penalised_cost(net: Network, schedule: Schedule) -> float:
    """The cost that the search follows. Trucks may be overloaded or late, at each day's prices."""
    cost = plain_cost(schedule) + net.fault_price * faults(schedule)
    for today in schedule.days:
        cost += today.overload * today.overload_price
        if net.has_truck_rules:
            cost += today.lateness * today.lateness_price
    return cost


@inlined
def is_feasible(schedule: Schedule, work: Scratch) -> bool:
    """As far as the days go that this search may change."""
    for day in range(work.progress[0].open_day, work.progress[0].close_day):
        if schedule.days[day].overload or schedule.days[day].late_trucks:
            return False
    return faults(schedule) == 0


@inlined
def is_cheaper(cost: float, other: float) -> bool:
    return cost < other - RELATIVE_NOISE * abs(cost)


@inlined
def book(schedule: Schedule, item: int, cost: float, excess: int) -> None:
    account, totals = schedule.accounts[item], schedule.totals[0]
    totals.stock += cost - account.cost
    totals.excess += excess - account.excess
    totals.largest_term = max(totals.largest_term, cost)
    account.cost, account.excess = cost, excess


@inlined
def line_cost(line: Record, day: int) -> float:
    return float(line.miss_price if day == NONE else line.late_cost * (day - line.due))


@kernel
def clear_rounding_errors(net: Network, schedule: Schedule) -> None:
    totals = schedule.totals[0]
    if totals.largest_term <= MOST_TERM * abs(plain_cost(schedule)):
        return
    totals.routing = totals.stock = totals.orders = totals.largest_term = 0.0
    for route in schedule.routes:
        totals.routing += route.cost + route.visit_cost + schedule.trucks[route.number].cost
    for account in schedule.accounts:
        totals.stock += account.cost
    for served in schedule.lines:
        totals.orders += line_cost(net.lines[served.number], served.day)


@kernel
def keep_if_best(schedule: Schedule, best: Schedule, work: Scratch) -> None:
    progress = work.progress[0]
    if is_cheaper(plain_cost(schedule), progress.best_cost) and is_feasible(schedule, work):
        progress.best_cost, progress.best_saved_at = plain_cost(schedule), progress.shakes
        copy_decisions(schedule, best, progress.open_day, progress.close_day)


@kernel
def copy_decisions(source: Schedule, target: Schedule, first: int, end: int) -> None:
    """Copy what `recompute` needs to restore the rest, for the days from `first` up to `end`."""
    for day in range(first, end):
        target.days[day] = source.days[day]
        for site in range(source.stops.shape[1]):
            target.stops[day, site].after = source.stops[day, site].after
        for product in range(len(source.supply)):
            target.supply[product, day] = source.supply[product, day]
    for item in range(len(source.stock)):
        for day in range(first, end):
            target.stock[item, day].quantity = source.stock[item, day].quantity
    for served in source.lines:
        target.lines[served.number].day = served.day
    for route in source.routes:
        if first <= route.day < end:
            copy = target.routes[route.number]
            copy.first, copy.in_turn = route.first, route.in_turn
