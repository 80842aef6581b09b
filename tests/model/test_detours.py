import math

import numpy as np
import pytest

from pidrp.model.rules.detours import Detours
from pidrp.model.rules.trips import trip_distance
from tests.model.twins import in_whole_minutes, random_tours, shortest_day
from tests.problems import random_problem


def cost_of_day(problem, tours):
    kind, tours = problem.fleet[0], [tour for tour in tours if tour]
    if (best := shortest_day(problem, 0, 0, tours)) is None:
        return math.inf
    distance = sum(trip_distance(problem, tour) for tour in tours)
    return kind.cost_per_distance * distance + kind.cost_per_minute * best[0]


def test_a_detour_costs_what_the_cheapest_feasible_insertion_does():
    found = []
    for seed in range(120):
        rng = np.random.default_rng(seed)
        problem = in_whole_minutes(random_problem(seed, customers=6, clock=True))
        tours = random_tours(rng, problem)
        if (before := cost_of_day(problem, tours)) == math.inf:
            continue
        turn = rng.integers(len(tours))
        if len(tours) < problem.fleet[0].max_trips and seed % 2:
            tours.insert(turn := rng.integers(len(tours) + 1), ())
        sites = np.setdiff1d(np.arange(1, 7), tours[turn])
        costs = Detours(problem, sites).cost(0, 0, tours, turn, np.full(len(sites), math.inf))
        for site, cost in zip(sites, costs, strict=True):
            tour = tours[turn]
            longer = [(*tour[:at], site, *tour[at:]) for at in range(len(tour) + 1)]
            after = min(
                cost_of_day(problem, [*tours[:turn], t, *tours[turn + 1 :]]) for t in longer
            )
            assert cost == pytest.approx(after - before)
            found.append(cost < math.inf)
    assert 40 < sum(found) < len(found) - 40
