"""What trips do for order lines: when each comes, what that binds, and what it costs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.model.problem import Problem
from pidrp.model.rules.trips import Trip

MISSED = -1


class Served(NamedTuple):
    """By order line. Only open lines are on trips."""

    day: Ints
    quantity: Floats


class Firm(NamedTuple):
    """By item and day."""

    on_lines: Floats  # of what is received, the part that open lines bring
    least: Floats  # that, and the plain order; NaN where neither binds
    is_exact: Bools  # no more may come


def served_lines(problem: Problem, trips: Iterable[Trip]) -> Served:
    served = Served(np.full(len(problem.lines), MISSED), np.zeros(len(problem.lines)))
    for trip in trips:
        for line, quantity in trip.lines:
            served.day[line] = trip.day
            served.quantity[line] += quantity
    return served


def firm_quantities(problem: Problem, served: Served) -> Firm:
    lines, on_lines = problem.lines, np.zeros_like(problem.orders)
    stocked = np.flatnonzero((served.day != MISSED) & ~lines.is_extra)
    cells, is_bound = (lines.item[stocked], served.day[stocked]), ~np.isnan(problem.orders)
    np.add.at(on_lines, cells, served.quantity[stocked])
    is_bound[cells] = True
    is_exact, at_least = is_bound.copy(), stocked[~lines.is_exact[stocked]]
    is_exact[lines.item[at_least], served.day[at_least]] = False
    least = np.where(is_bound, np.nan_to_num(problem.orders) + on_lines, np.nan)
    return Firm(on_lines, least.round(problem.decimals), is_exact)


def orders_cost(problem: Problem, served: Served) -> float:
    """Lateness, and the misses that have a price."""
    lines, came = problem.lines, np.flatnonzero(served.day != MISSED)
    missed = lines.price[lines.is_open & (served.day == MISSED)]
    return float(lines.lateness_cost(came, served.day[came]).sum() + np.nansum(missed))
