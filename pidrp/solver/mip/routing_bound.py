"""Lower bounds on the cost of driving, which hold whatever the routes are."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from pidrp.model.arrays import Floats, Ints, ratio
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.roads import shortest_ways
from pidrp.solver.task import Task
from pidrp.solver.tuning.mip import MOST_SITES_FOR_TOURS


class Window(NamedTuple):
    """Over these days, driving costs at least `cost`, less `saving` for each unit lost."""

    days: slice
    cost: float
    saving: Floats  # by product


class Hauls(NamedTuple):
    """The least cost of carrying goods: their share of a full truck there and back.

    Each has a row for trucks filled by room, and one for trucks filled by weight.
    """

    by_item: Floats  # per unit
    by_line: Floats  # of an extra order line; the others are part of their items

    @classmethod
    def free(cls, problem: Problem) -> "Hauls":
        return cls(np.zeros((1, problem.n_items)), np.zeros((1, len(problem.lines))))


def haul_costs(task: Task) -> Hauls:
    problem, lines = task.problem, task.problem.lines
    round_trip = np.add(*shortest_ways(np.where(problem.no_road, np.inf, problem.distance)))
    has_road = np.isfinite(round_trip)
    cheapest = np.full((2, problem.n_sites), np.inf)
    handling = problem.minutes_per_unit + problem.minutes_per_unit[PLANT]
    for vehicle, truck in enumerate(problem.fleet):
        if truck.capacity > 0:
            minutes = problem.service_minutes + problem.service_minutes[PLANT]
            trip = truck.price(np.where(has_road, round_trip, 0), minutes, 1 / truck.max_trips)
            costs = ratio(trip, problem.load_limits[vehicle, :, None])
            costs[0] += truck.cost_per_minute * handling
            cheapest = np.minimum(cheapest, np.where(problem.allowed[vehicle], costs, np.inf))
    cheapest[np.isinf(cheapest)] = 0
    per_unit = problem.unit_load[:, problem.item_product]
    # A line with measures of its own may hold its units more tightly.
    own = np.flatnonzero(lines.is_open & ~lines.is_extra & (lines.quantity > 0))
    np.minimum.at(per_unit.T, lines.item[own], lines.load[own] / lines.quantity[own, None])
    by_line = cheapest[:, lines.site] * lines.load.T * lines.is_extra
    return Hauls(cheapest[:, problem.item_site] * per_unit, by_line)


def visit_windows(task: Task) -> Iterator[Window]:
    """Bound each run of days by a tour of the customers whose stock cannot last through it.

    Leaving a customer out saves no more than a trip of its own, and loses what it is short of. It
    counts only if that loss is the dearer, as it would weaken the bound otherwise.
    """
    problem = task.problem
    if problem.n_sites > MOST_SITES_FOR_TOURS or not problem.fleet:
        return
    legs = np.where(problem.no_road, np.inf, problem.distance)
    roads = csgraph.floyd_warshall(csgraph.csgraph_from_dense(legs, null_value=np.inf), False)
    has_road = np.isfinite(roads[PLANT])
    roads = np.where(np.isfinite(roads), roads, 0) * min(v.cost_per_distance for v in problem.fleet)
    fixed_cost = min(float(truck.price(0, truck.paid_minutes)) for truck in problem.fleet)
    own_trip = (fixed_cost + 2 * roads[PLANT])[problem.item_site]
    price = np.full(problem.n_products, np.inf)
    np.minimum.at(price, problem.item_product, problem.shortage_cost)
    with np.errstate(divide="ignore", invalid="ignore"):
        affordable = np.maximum(own_trip / price[problem.item_product], task.step[:, 0] / 2)
    affordable[~has_road[problem.item_site]] = np.inf

    most_stock = np.column_stack([problem.opening_stock, (task.room - problem.demand)[:, :-1]])
    tours: dict[bytes, float] = {}
    for first in range(problem.n_days):
        shortfalls = problem.demand[:, first:].cumsum(axis=1) - most_stock[:, [first]].clip(0)
        n_before = 0
        for length, short in enumerate(shortfalls.T, 1):
            # Each customer is represented by the item of which it lacks the most.
            due = np.flatnonzero(short >= affordable)
            due = due[np.argsort(affordable[due] / short[due], kind="stable")]
            sites, chosen = np.unique(problem.item_site[due], return_index=True)
            if len(sites) > n_before:
                if (key := sites.tobytes()) not in tours:
                    tours[key] = fixed_cost + _tour_bound(roads, sites)
                items, saving = due[chosen], np.zeros(problem.n_products)
                np.maximum.at(saving, problem.item_product[items], own_trip[items] / short[items])
                yield Window(slice(first, first + length), tours[key], saving)
            n_before = len(sites)


def _tour_bound(roads: Floats, sites: Ints) -> float:
    """A tour is a path through the sites, no shorter than their spanning tree, plus two legs."""
    # SciPy takes a length of 0 for no road.
    almost_0 = np.finfo(float).tiny
    between = np.triu(roads[np.ix_(sites, sites)].clip(almost_0), 1)
    edges = csgraph.minimum_spanning_tree(csr_array(between)).data
    tree = edges[edges > almost_0].sum()
    return float(max(tree + 2 * roads[PLANT, sites].min(), 2 * roads[PLANT, sites].max()))
