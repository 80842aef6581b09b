"""What makes one plan better than another. The kernels and the SCIP models follow it."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from pidrp.model.rules.orders import MISSED, firm_quantities, served_lines
from pidrp.model.rules.stock import StockLevels, delivered_by_day, stock_levels
from pidrp.model.rules.trips import peak_cost, stop_rooms, trucks_out
from pidrp.solver.plan_exceptions import plant_overflow
from pidrp.solver.task import Decisions, Task


class Objective(NamedTuple):
    """The lesser is the better: commitments come before any cost."""

    breached: float  # units off an order, weighted by its rank, and units that overflow the plant
    cost: float  # the plan's own, with the prices of change and of forecast error

    def at(self, breach_price: float) -> float:
        return self.cost + breach_price * self.breached


def objective(task: Task, decisions: Decisions, plan_cost: float) -> Objective:
    problem, (levels, prices) = task.problem, task.tiers
    stock = stock_levels(problem, delivered_by_day(problem, decisions.trips), decisions.made)
    # Tier 0 is the stated safety stock, which a plan's cost has already.
    risk = (prices * (levels - stock.closing[:, :, None]).clip(0))[:, :, 1:].sum()
    shared, own = plant_overflow(problem, stock)
    breached = _missed(task, decisions, stock) + own.sum() + shared.sum() / problem.size.min()
    # Rounded, as sums of the same quantities in another order must tie.
    return Objective(round(float(breached), 9), float(plan_cost + risk + _change(task, decisions)))


def _missed(task: Task, decisions: Decisions, stock: StockLevels) -> float:
    """In breach prices, and without the lines' own prices, which a plan's cost has already."""
    problem, lines = task.problem, task.problem.lines
    firm = firm_quantities(problem, served := served_lines(problem, decisions.trips))
    off = np.nan_to_num(firm.least - stock.received).round(problem.decimals)
    off = np.where(firm.is_exact, np.abs(off), off.clip(0))
    missed = (task.order_prices / task.breach_price) @ off.sum(axis=1)
    for line in lines.open.tolist():
        share = 0 if served.day[line] == MISSED else lines.share(line, served.quantity[line])
        beyond = task.miss_prices[line] - np.nan_to_num(lines.price[line])
        missed += round(1 - share, 12) * beyond / task.breach_price
    return float(missed)


def _change(task: Task, decisions: Decisions) -> float:
    """Of visits and batches against the previous plan, and of drivers whom earlier days employ."""
    problem, batches = task.problem, task.batches
    rooms: dict[tuple[int, int], float] = defaultdict(float)
    for trip in decisions.trips if task.visit_cost.any() else ():
        for site, room in zip(trip.sites, stop_rooms(problem, trip), strict=True):
            rooms[site, trip.day] += room
    cost = sum(
        task.visit_cost[visit]
        for visit, room in rooms.items()
        if task.visit_cost[visit] > 0 or round(room - task.kept_visit_room[visit], 9) >= 0
    )
    out = trucks_out(problem, decisions.trips)
    cost += peak_cost(problem, np.maximum(out, task.least_peak[:, None])) - peak_cost(problem, out)
    return float(cost + (batches.change_cost * np.abs(decisions.made - batches.planned)).sum())
