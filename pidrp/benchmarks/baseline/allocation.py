"""The baseline's first phase: days and quantities from a MIP that prices visits and trucks.

A binary per visit is too slow at these sizes. So each visit's cost is spread over its quantity, and
the model is solved again with the new slopes (dynamic slope scaling). The MIP cannot tell setup
patterns apart well, so with one product it is given the same candidates as the default method.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from pidrp.errors import NoPlanError
from pidrp.model.arrays import MAX_DECIMALS, Floats
from pidrp.model.problem import PLANT, Problem
from pidrp.model.quantities import floor_to_grid
from pidrp.solver.annealing.setups import Pattern, Patterns, pattern_of, setups_of
from pidrp.solver.budget import Budget
from pidrp.solver.mip.program import Mip
from pidrp.solver.mip.relaxation import relax
from pidrp.solver.mip.stock_model import StockModel, add_stock_model
from pidrp.solver.task import Task
from pidrp.solver.threads import map_on_workers

ALLOCATION_SHARE, ROUNDING_SHARE = 0.5, 0.7
# Trucks cannot be packed to the last unit, as a stop cannot be split.
TRUCK_FILL = 0.995
# A stop's detour is about the distance to a near neighbour that is served on the same day.
NEIGHBOUR_RANK = 4
SLOPE_ROUNDS = 3
PATTERNS_PER_BATCH = 8
PARAMETERS = ("limits/totalnodes = 1", "separating/maxroundsroot = 0", "presolving/maxrounds = 0")


class Allocation(NamedTuple):
    estimated_cost: float
    mip: Mip
    stock: StockModel
    values: Floats


def allocate(problem: Problem, budget: Budget) -> tuple[Floats, Floats]:
    """Return the deliveries by item and day, and the batches by product and day."""
    task = Task.plain(problem)
    first = pattern_of(relax(task, budget).setups)
    if problem.n_products == 1:
        best = _best_of_patterns(task, budget, first)
    else:
        best = _scale_slopes(task, budget, first) or _scale_slopes(task, budget, None)
    if best is None:
        raise NoPlanError("the baseline's allocation found no solution in time")
    values = best.mip.round_to_grid(best.values, budget.seconds_until(ROUNDING_SHARE))
    values = (best.values if values is None else values).round(MAX_DECIMALS) + 0.0
    decimals = problem.product_decimals
    return (
        floor_to_grid(values[best.stock.delivered], decimals[problem.item_product]),
        floor_to_grid(values[best.stock.batches.made], decimals),
    )


def _best_of_patterns(task: Task, budget: Budget, first: Pattern) -> Allocation | None:
    patterns = Patterns(task, np.random.default_rng(budget.seed))
    costs: dict[Pattern, float] = {}
    leaders, best = [first], None
    while budget.seconds_until(ALLOCATION_SHARE) > 0:
        batch = dict.fromkeys(patterns.next_batch(leaders, PATTERNS_PER_BATCH))
        if not (fresh := [pattern for pattern in batch if pattern not in costs]):
            break
        found = map_on_workers(budget, partial(_scale_slopes, task, budget), fresh)
        costs |= {p: a.estimated_cost if a else math.inf for p, a in zip(fresh, found, strict=True)}
        best = min(filter(None, [best, *found]), key=lambda a: a.estimated_cost, default=None)
        leaders = (
            sorted((p for p in costs if costs[p] < math.inf), key=costs.__getitem__) or leaders
        )
    return best


def _scale_slopes(task: Task, budget: Budget, pattern: Pattern | None) -> Allocation | None:
    """Without a `pattern`, the MIP chooses the setups. Slopes are per room, by site and day."""
    problem = task.problem
    distance = np.where(problem.no_road, problem.distance[~problem.no_road].max(), problem.distance)
    nearest = np.sort(distance, axis=1)[:, min(NEIGHBOUR_RANK, problem.n_sites - 1)]
    visit_cost = min(truck.cost_per_distance for truck in problem.fleet) * nearest[:, None]
    largest = np.minimum(task.room_by_site(task.largest_drop), task.site_room)
    slope = visit_cost / np.maximum(np.minimum(largest, task.limits.largest_load), 1)
    best = None
    for _ in range(SLOPE_ROUNDS):
        if (seconds := budget.seconds_until(ALLOCATION_SHARE)) <= 0 or budget.cancelled.is_set():
            break
        mip, size = Mip(), problem.size[problem.item_product, None]
        stock = add_stock_model(mip, task, slope[problem.item_site] * size)
        if pattern is not None:
            chosen = setups_of(pattern, problem.n_days)
            mip.rows(chosen.shape, (1, stock.batches.setup), equal=chosen * 1.0)
        _add_trips(mip, task, stock, distance[PLANT].mean())
        if (values := mip.solve(seconds, PARAMETERS).values) is None:
            break

        room = task.room_by_site(values[stock.delivered].round(MAX_DECIMALS))
        cost = mip.cost_of(values) + (visit_cost * (room > 0) - slope * room).sum()
        if best is None or cost < best.estimated_cost:
            best = Allocation(cost, mip, stock, values)
        slope = np.where(room > 0, visit_cost / np.maximum(room, 1), slope)
    return best


def _add_trips(mip: Mip, task: Task, stock: StockModel, radius: float) -> None:
    """Whole trips carry each day's room and weight, and one trip each site's delivery."""
    problem, fleet = task.problem, task.problem.fleet
    cost = [[truck.price(2 * radius)] for truck in fleet]
    most = task.limits.most_trips
    trips = mip.variables(most.shape, upper=most, cost=cost, whole=True)
    for each, loads in zip(problem.unit_load, problem.load_limits.T, strict=True):
        if np.isfinite(loads).all() and each.any():
            filled = floor_to_grid(TRUCK_FILL * loads, np.full(len(fleet), problem.decimals))
            per_unit = each[problem.item_product, None]
            carried = (per_unit, stock.delivered), (-filled[:, None], trips)
            mip.rows(problem.n_days, *carried, at_most=0)
            if problem.n_products > 1:
                one_trip = (loads[:, None, None] * task.limits.reachable).max(axis=0)
                stops = mip.rows(one_trip.shape, at_most=one_trip)
                mip.extend(stops[problem.item_site], (per_unit, stock.delivered))
