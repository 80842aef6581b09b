"""What a schedule costs, and keeping the best one."""

from pidrp.solver.kernels.state.records import Network, Schedule, Scratch
from pidrp.solver.kernels.support.jit import inlined, kernel

# Gains below this share of the cost are rounding noise.
RELATIVE_NOISE = 1e-12


@inlined
def plain_cost(schedule: Schedule) -> float:
    totals = schedule.totals[0]
    return float(totals.routing + totals.stock + totals.plant)


@inlined
def faults(schedule: Schedule) -> int:
    totals = schedule.totals[0]
    return int(totals.excess + totals.deficit + totals.late_routes)


@inlined
def penalised_cost(net: Network, schedule: Schedule) -> float:
    """The cost that the search follows. Trucks may be overloaded, at each day's price."""
    cost = plain_cost(schedule) + net.fault_price * faults(schedule)
    for today in schedule.days:
        cost += today.overload * today.overload_price
    return cost


@inlined
def is_overloaded(schedule: Schedule) -> bool:
    overload = 0
    for today in schedule.days:
        overload += today.overload
    return overload > 0


@inlined
def is_cheaper(cost: float, other: float) -> bool:
    return cost < other - RELATIVE_NOISE * abs(cost)


@kernel
def keep_if_best(schedule: Schedule, best: Schedule, work: Scratch) -> None:
    progress = work.progress[0]
    if is_cheaper(plain_cost(schedule), progress.best_cost) and not (
        faults(schedule) or is_overloaded(schedule)
    ):
        progress.best_cost, progress.best_saved_at = plain_cost(schedule), progress.shakes
        copy_decisions(schedule, best)


@kernel
def copy_decisions(source: Schedule, target: Schedule) -> None:
    """Copy what `recount` needs to restore the rest."""
    for day in range(len(source.days)):
        target.days[day] = source.days[day]
        for site in range(len(source.accounts)):
            target.stops[day, site] = source.stops[day, site]
    for number in range(len(source.routes)):
        target.routes[number] = source.routes[number]
