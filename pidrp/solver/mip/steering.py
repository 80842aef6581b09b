"""Judge decisions as the SCIP models do: by their cost, and by the prices that only steer."""

import math
from dataclasses import replace

from pidrp.model.checker import check
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.stock import delivered_by_day, stock_levels
from pidrp.solver.mip.options import keeps_frozen_trips
from pidrp.solver.objective import objective
from pidrp.solver.plan_exceptions import exceptions_table, plant_breaches
from pidrp.solver.task import Decisions, Task


def steered_cost(task: Task, decisions: Decisions) -> float:
    """The plan's cost with its steering prices, or inf if the checker or the task rejects it."""
    problem = task.problem
    if not _keeps_what_is_frozen(task, decisions):
        return math.inf
    stock = stock_levels(problem, delivered_by_day(problem, decisions.trips), decisions.made)
    breaches = plant_breaches(
        problem, stock, decisions.made * (decisions.made == task.batches.committed)
    )
    plan = plan_from_decisions(problem, *decisions)
    verdict = check(problem, replace(plan, exceptions=exceptions_table(problem, breaches)))
    # A firm order has its price here, and is settled when the search is over.
    if any(violation.rule != "firm_order" for violation in verdict.violations):
        return math.inf
    return objective(task, decisions, plan.total_cost).at(task.breach_price)


def steering_cost(task: Task, decisions: Decisions) -> float:
    return objective(task, decisions, plan_cost=0).at(task.breach_price)


def _keeps_what_is_frozen(task: Task, decisions: Decisions) -> bool:
    more = (decisions.made - task.batches.committed).round(task.problem.decimals)
    keeps_batches = (more >= 0).all() and not more[task.batches.is_frozen].any()
    return bool(keeps_batches) and keeps_frozen_trips(task, decisions.trips)
