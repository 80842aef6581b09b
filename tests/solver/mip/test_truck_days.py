from collections import Counter
from itertools import product

import pytest

from pidrp.model.rules.trips import priced
from pidrp.solver.mip.options import every_option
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
