"""Lower bounds on the cost of driving, which hold whatever the routes are."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.diagnosis.limits import earliest_arrivals
from pidrp.model.problem import PLANT
from pidrp.solver.task import Task

# Shortest paths between all sites take cubic time. Beyond this size, `haul_cost` is the stronger
# bound anyway, as full trucks then spend most of their way getting there and back.
MOST_SITES_FOR_TOURS = 400


class Window(NamedTuple):
    """Over these days, driving costs at least `cost`, less `saving` for each unit lost."""

    days: slice
    cost: float
    saving: float


def haul_cost(task: Task) -> Floats:
    """The least cost of a unit delivered to each site: its share of a full truck there and back."""
    problem = task.problem
    no_delay = np.zeros(problem.n_sites)
    round_trip = earliest_arrivals(problem.distance, no_delay) + earliest_arrivals(
        problem.distance.T, no_delay
    )
    costs = [
        (truck.fixed_cost + truck.cost_per_distance * round_trip) / truck.capacity
        for truck in problem.fleet
        if truck.capacity > 0
    ]
    cheapest: Floats = np.min(costs, axis=0) if costs else no_delay
    return cheapest


def visit_windows(task: Task) -> Iterator[Window]:
    """Bound each run of days by a tour of the customers whose stock cannot last through it.

    A customer counts only if losing its demand, even at the lowest shortage cost, costs more than
    a trip of its own, so that skipping it never undercuts the bound.
    """
    problem = task.problem
    if problem.n_sites > MOST_SITES_FOR_TOURS or not problem.fleet:
        return
    roads = _shortest_paths(np.minimum(problem.distance, problem.distance.T))
    roads *= min(truck.cost_per_distance for truck in problem.fleet)
    fixed_cost = min(truck.fixed_cost for truck in problem.fleet)
    with np.errstate(divide="ignore", invalid="ignore"):
        affordable_loss = (fixed_cost + 2 * roads[PLANT]) / problem.shortage_cost.min()
    affordable_loss = np.maximum(affordable_loss, 0.5 * 10.0**-problem.decimals)

    most_stock = np.column_stack([problem.opening_stock, (task.room - problem.demand)[:, :-1]])
    tours: dict[bytes, float] = {}
    for first in range(problem.n_days):
        short = problem.demand[:, first:].cumsum(axis=1) - most_stock[:, [first]].clip(0)
        n_before = 0
        for length, due in enumerate((affordable_loss[:, None] <= short).T, 1):
            if (n_due := due.sum()) > n_before:
                if (key := due.tobytes()) not in tours:
                    tours[key] = fixed_cost + _tour_bound(roads, np.flatnonzero(due))
                saving = ((fixed_cost + 2 * roads[PLANT, due]) / short[due, length - 1]).max()
                yield Window(slice(first, first + length), tours[key], float(saving))
            n_before = n_due


def _shortest_paths(distance: Floats) -> Floats:
    for via in range(len(distance)):
        np.minimum(distance, distance[:, [via]] + distance[via], out=distance)
    return distance


def _tour_bound(roads: Floats, sites: Ints) -> float:
    """A tour is a path through the sites, no shorter than their spanning tree, plus two legs."""
    between = roads[np.ix_(sites, sites)]
    length = 2 * float(roads[PLANT, sites].min())
    gap, joined = np.full(len(sites), np.inf), np.zeros(len(sites))
    gap[0] = 0
    for _ in sites:
        nearest = (gap + joined).argmin()
        length += gap[nearest]
        joined[nearest] = np.inf
        np.minimum(gap, between[nearest], out=gap)
    return max(length, 2 * float(roads[PLANT, sites].max()))
