"""Searches to poke at, and slow, obvious ways to work out what the kernels claim."""

import math
from itertools import product

import numpy as np

from pidrp import check
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.solver.annealing.setups import pattern_of
from pidrp.solver.annealing.starts import Starts
from pidrp.solver.encoding.translation import EncodedTask
from pidrp.solver.task import Task
from tests.problems import random_problem

# Each is compiled on its own.
VARIANTS = {
    "plain": {},
    "products": {"products": 3},
    "clock": {"clock": True},
    "products_and_clock": {"products": 3, "clock": True},
}


def without_exceptions(seed, variant, **sizes):
    """A problem whose every plan costs what the checker says, as nothing can be breached."""
    problem = random_problem(seed, **sizes, **VARIANTS[variant])
    return problem.at_fixed_prices().replace(orders=math.nan, receipts=0)


def constructed(problem, seed=0):
    task = Task.plain(problem)
    search = Starts(task, seed).cold(pattern_of(task.largest_batch > 0), by_flow=True)
    search.set_temperature(heat=2, left=0.1, run_length=100)
    return search


def decisions(problem, schedule):
    return EncodedTask(Task.plain(problem)).read(schedule)


def checked(problem, schedule):
    return check(problem, plan_from_decisions(problem, *decisions(problem, schedule)))


def state(schedule):
    """All that a schedule says, without the journal's own marks and the cached prices."""
    marks = {"stamp", "priced_at", "is_timed", "is_stale"}
    marks |= {"supply_price", "source_price", "available", "last_intake"}
    tables = {name: t for name, t in schedule._asdict().items() if name != "journal"}
    return {
        (name, field): (table[field] if field else table).tolist()
        for name, table in tables.items()
        for field in table.dtype.names or [None]
        if field not in marks
    }


def cheapest_own_trips(problem):
    """Try every quantity on every day for one customer, whose plant holds stock for free."""
    truck = problem.fleet[0]
    trip = truck.fixed_cost + truck.cost_per_distance * problem.distance[[0, 1], [1, 0]].sum()
    costs = []
    for drops in product(range(int(truck.capacity) + 1), repeat=problem.n_days):
        stock, cost = problem.opening_stock[1], 0
        for day, (drop, demand) in enumerate(zip(drops, problem.demand[1], strict=True)):
            level = stock + drop - demand * (problem.storage_limit == "end_of_day")
            if drop and (level > problem.storage_capacity[1] or problem.closed[1, day]):
                break
            cost += trip * (drop > 0) + problem.shortage_cost[1] * max(demand - stock - drop, 0)
            stock = max(stock + drop - demand, 0)
            cost += problem.holding_cost[1] * stock
            cost += problem.safety_stock_cost[1, day] * max(problem.safety_stock[1, day] - stock, 0)
        else:
            costs.append(cost)
    return min(costs)


def use_only(search, kind):
    search.work.operators["odds"] = np.arange(len(search.work.operators)) >= kind
