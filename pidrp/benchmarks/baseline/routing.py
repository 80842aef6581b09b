"""Route one day's given deliveries with PyVRP, which is an optional extra."""

from itertools import groupby

import pyvrp
from pyvrp.stop import MaxRuntime, StoppingCriterion

from pidrp.benchmarks.baseline.pyvrp_model import day_model
from pidrp.model.arrays import Floats
from pidrp.model.problem import Problem
from pidrp.model.rules.trips import Trip
from pidrp.solver.budget import Budget


def stop_after(seconds: float, budget: Budget) -> StoppingCriterion:
    """PyVRP's own clock, which leaves out the building of its data and its first solution."""
    is_late = MaxRuntime(seconds)
    return lambda best_cost: budget.cancelled.is_set() or is_late(best_cost)


def route_with_pyvrp(
    problem: Problem, day: int, drops: Floats, stop: StoppingCriterion, seed: int = 0
) -> list[Trip]:
    """Return PyVRP's best trips for `drops`, which is by item. They may break a rule."""
    if not drops.any() or not problem.vehicle_counts[:, day].any():
        return []
    model = day_model(problem, day, drops)
    best = pyvrp.solve(model.data, stop, seed=seed % 2**32, collect_stats=False).best
    trips = []
    for truck, route in enumerate(best.routes()):
        vehicle = model.vehicles[route.vehicle_type()]
        stops = (stop for stop in route if stop.is_client())
        for turn, (_, tour) in enumerate(groupby(stops, lambda stop: stop.trip)):
            sites = tuple(model.sites[1 + stop.idx] for stop in tour)
            quantities = tuple(drops[problem.items_of(sites)].tolist())
            trips.append(Trip(day, vehicle, sites, quantities, truck, turn))
    return trips
