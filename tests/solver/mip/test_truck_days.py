from collections import Counter
from itertools import product

import numpy as np
import pytest

from pidrp.model.rules.timetable import timetable
from pidrp.model.rules.trips import day_cost, priced
from pidrp.solver.mip.options import every_option, largest_stops
from pidrp.solver.mip.truck_days import every_tour
from tests.problems import random_problem
from tests.solver.mip.support import task_of


def cheapest_by_loads(options):
    """Truck days that visit the same sets of sites can carry the same."""
    best = {}
    for day, vehicle, tours, cost, *_ in filter(None, options):
        key = day, vehicle, tuple(sorted(tuple(sorted(tour)) for tour in tours))
        best[key] = min(cost, best.get(key, cost))
    return best


def brute_force(problem):
    for vehicle, truck in enumerate(problem.fleet):
        for count in range(1, truck.max_trips + 1):
            for tours in product(every_tour(problem), repeat=count):
                stops = Counter(site for tour in tours for site in tour)
                if all(n <= problem.max_stops[site] for site, n in stops.items()):
                    is_open = not problem.closed[[0, *stops], 0].any()
                    if is_open and problem.vehicle_counts[vehicle, 0]:
                        yield priced(problem, 0, vehicle, tours)


@pytest.mark.parametrize("seed", range(25))
def test_pruning_keeps_the_cheapest_order_of_every_set_of_trips(seed):
    problem = random_problem(seed, customers=3, days=1, clock=True)
    pruned = every_option(task_of(problem), every_tour(problem), most=10**6)
    assert cheapest_by_loads(pruned) == pytest.approx(cheapest_by_loads(brute_force(problem)))


def cheapest_with(problem, options, rooms):
    loaded = []
    for day, vehicle, tours, *_ in filter(None, options):
        loads = [rooms[list(tour)].tolist() for tour in tours]
        times = timetable(problem, day, vehicle, tours, loads)
        if times.is_feasible and max(map(sum, loads)) <= problem.fleet[vehicle].capacity:
            loaded.append((day, vehicle, tours, day_cost(problem, vehicle, tours, times.minutes)))
    return cheapest_by_loads(loaded)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.sweep(quick=12)
def test_with_unloading_time_pruning_keeps_the_cheapest_order_at_any_load(seed):
    problem = random_problem(seed, customers=3, days=1, clock=seed % 3, unloading=True)
    task, rng = task_of(problem.replace(max_stops=1)), np.random.default_rng(seed)
    pruned = every_option(task, every_tour(problem), most=10**6)
    every = list(brute_force(task.problem))
    for rooms in largest_stops(task) * rng.choice([0, 0.3, 1], (8, problem.n_sites)):
        cheapest = cheapest_with(problem, every, rooms)
        assert cheapest_with(problem, pruned, rooms) == pytest.approx(cheapest)
