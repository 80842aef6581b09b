"""What makes one plan better than another. The kernels and the SCIP models follow it."""

from typing import NamedTuple

import numpy as np

from pidrp.model.rules.stock import delivered_by_day, stock_levels
from pidrp.solver.replanning.plan_exceptions import plant_overflow
from pidrp.solver.task import Decisions, Task


class Objective(NamedTuple):
    """The lesser is the better: commitments come before any cost."""

    breached: float  # units off a firm order, and units that overflow the plant
    cost: float  # the plan's own, with the prices of changed visits and of forecast error

    def at(self, breach_price: float) -> float:
        return self.cost + breach_price * self.breached


def objective(task: Task, decisions: Decisions, plan_cost: float) -> Objective:
    problem, (levels, prices) = task.problem, task.tiers
    stock = stock_levels(problem, delivered_by_day(problem, decisions.trips), decisions.made)
    visits = {(site, trip.day) for trip in decisions.trips for site in trip.sites}
    # Tier 0 is the stated safety stock, which a plan's cost has already.
    risk = (prices * (levels - stock.closing[:, :, None]).clip(0))[:, :, 1:].sum()
    shared, own = plant_overflow(problem, stock)
    # Rounded, as sums of the same quantities in another order must tie.
    units = round(np.nansum(np.abs(problem.orders - stock.received)) + own.sum(), problem.decimals)
    breached = round(units + shared.sum() / problem.size.min(), 9)
    steering = sum(task.visit_cost[visit] for visit in visits) + risk
    return Objective(float(breached), float(plan_cost + steering))
