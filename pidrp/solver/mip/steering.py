"""Judge decisions as the SCIP models do: by their cost, and by the prices that only steer."""

import math
from dataclasses import replace

import numpy as np

from pidrp.model.checker import check
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.stock import delivered_by_day, stock_levels
from pidrp.solver.replanning.plan_exceptions import (
    breaches_of_search,
    exceptions_table,
    plant_overflow,
)
from pidrp.solver.task import Decisions, Task


def steered_cost(task: Task, decisions: Decisions) -> float:
    """The plan's cost with its steering prices, or inf if the checker rejects it."""
    problem = task.problem
    stock = stock_levels(problem, delivered_by_day(problem, decisions.trips), decisions.made)
    breaches = breaches_of_search(problem, stock, np.zeros_like(decisions.made))
    plan = plan_from_decisions(problem, *decisions)
    if not check(problem, replace(plan, exceptions=exceptions_table(problem, breaches))).ok:
        return math.inf
    return plan.total_cost + steering_cost(task, decisions)


def steering_cost(task: Task, decisions: Decisions) -> float:
    """Visit costs, the expected cost of forecast error, and the price of broken commitments."""
    problem, (levels, prices) = task.problem, task.tiers
    stock = stock_levels(problem, delivered_by_day(problem, decisions.trips), decisions.made)
    visits = {(site, trip.day) for trip in decisions.trips for site in trip.sites}
    risk = (prices * (levels - stock.closing[:, :, None]).clip(0))[:, :, 1:].sum()
    shared, own = plant_overflow(problem, stock)
    breached = np.nansum(np.abs(problem.orders - stock.received))
    breached += shared.sum() / problem.size.min() + own.sum()
    return float(sum(task.visit_cost[v] for v in visits) + risk + task.breach_price * breached)
