"""The baseline's first phase: days and quantities from a MIP that prices visits and trucks.

A binary per visit is too slow at these sizes. So each visit's cost is spread over its quantity, and
the model is solved again with the new slopes (dynamic slope scaling). The MIP cannot tell setup
patterns apart well, so it is given the same candidates as the default method.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from pidrp.errors import NoPlanError
from pidrp.model.arrays import Floats
from pidrp.model.problem import PLANT, Problem
from pidrp.model.tables import stock_levels
from pidrp.solver.annealing.setups import Pattern, Patterns, pattern_of
from pidrp.solver.budget import Budget
from pidrp.solver.mip.program import Mip
from pidrp.solver.mip.relaxation import relax
from pidrp.solver.mip.stock_model import add_stock_model
from pidrp.solver.task import Task
from pidrp.solver.threads import map_on_workers

ALLOCATION_SHARE = 0.5
# Trucks cannot be packed to the last unit, as a stop cannot be split.
TRUCK_FILL = 0.995
# A stop's detour is about the distance to a near neighbour that is served on the same day.
NEIGHBOUR_RANK = 4
SLOPE_ROUNDS = 3
PATTERNS_PER_BATCH = 8
PARAMETERS = ("limits/totalnodes = 1", "separating/maxroundsroot = 0", "presolving/maxrounds = 0")


class Allocation(NamedTuple):
    estimated_cost: float
    pattern: Pattern
    delivered: Floats
    made: Floats


def allocate(problem: Problem, budget: Budget) -> tuple[Floats, Floats]:
    task = Task(problem, np.zeros((problem.n_sites, problem.n_days)))
    patterns = Patterns(task, np.random.default_rng(budget.seed))
    leaders = [pattern_of(relax(task, budget).setups)]
    found: list[Allocation] = []
    tried: set[Pattern] = set()
    while budget.seconds_until(ALLOCATION_SHARE) > 0:
        batch = dict.fromkeys(patterns.next_batch(leaders, PATTERNS_PER_BATCH))
        if not (fresh := [pattern for pattern in batch if pattern not in tried]):
            break
        tried.update(fresh)
        found += filter(None, map_on_workers(budget, partial(_scale_slopes, task, budget), fresh))
        found.sort(key=lambda allocation: allocation.estimated_cost)
        leaders = [allocation.pattern for allocation in found] or leaders
    if not found:
        raise NoPlanError("the baseline's allocation found no solution in time")
    return found[0].delivered, found[0].made


def _scale_slopes(task: Task, budget: Budget, pattern: Pattern) -> Allocation | None:
    problem, truck = task.problem, task.problem.fleet[0]
    nearest = np.sort(problem.distance, axis=1)[:, min(NEIGHBOUR_RANK, problem.n_sites - 1)]
    visit_cost = truck.cost_per_distance * nearest[:, None]
    trip_cost = truck.fixed_cost + 2 * truck.cost_per_distance * problem.distance[PLANT].mean()
    load, line = math.floor(TRUCK_FILL * truck.capacity), problem.production
    slope = visit_cost / np.maximum(task.largest_drop, 1)
    best = None
    for _ in range(SLOPE_ROUNDS):
        if (seconds := budget.seconds_until(ALLOCATION_SHARE)) <= 0 or budget.cancelled.is_set():
            break
        mip = Mip()
        stock = add_stock_model(mip, task, slope)
        days = np.arange(problem.n_days)
        mip.rows(len(days), (1, stock.batches.setup), equal=np.isin(days, pattern) * 1.0)
        trucks = mip.variables(
            len(days), upper=problem.vehicle_counts[0], cost=trip_cost, whole=True
        )
        mip.rows(len(days), (1, stock.delivered), (-load, trucks), at_most=0)
        if (solution := mip.solve(seconds, PARAMETERS).values) is None:
            break
        values = mip.vertex_near(solution).round(problem.decimals) + 0.0
        delivered, made = values[stock.delivered], values[stock.batches.made]

        closing = stock_levels(problem, delivered, made).closing
        cost = (problem.holding_cost @ closing).sum() + (visit_cost * (delivered > 0)).sum()
        cost += trip_cost * values[trucks].sum()
        cost += line.setup_cost * len(pattern) + line.unit_cost * made.sum() if line else 0
        if best is None or cost < best.estimated_cost:
            best = Allocation(cost, pattern, delivered, made)
        slope = np.where(delivered > 0, visit_cost / np.maximum(delivered, 1), slope)
    return best
