"""Searches to poke at, and slow, obvious ways to work out what the kernels claim."""

from itertools import product

import numpy as np

from pidrp import check
from pidrp.model.tables import plan_from_decisions
from pidrp.solver.annealing.starts import Starts
from pidrp.solver.encoding.schedules import read_decisions
from pidrp.solver.task import Task


def constructed(problem, seed=0, setups=None):
    task = Task(problem, np.zeros_like(problem.demand))
    pattern = np.flatnonzero(task.largest_batch) if setups is None else setups
    search = Starts(task, seed).cold(tuple(pattern))
    search.set_temperature(heat=2, feasible_share=0.5, run_length=100)
    return search


def checked(problem, schedule):
    return check(problem, plan_from_decisions(problem, *read_decisions(problem, schedule)))


def tours(schedule, problem):
    return [(t.day, t.vehicle, t.sites) for t in read_decisions(problem, schedule).trips]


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
