"""Whatever the sizes of its numbers, a solve ends, with a plan that has passed the checker."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pidrp import check, solve
from tests.problems import random_problem
from tests.solver.twins import VARIANTS

SHAKES = 1500


def magnitudes(rng, *shape):
    return 10.0 ** rng.uniform(-6, 12, shape)


def with_wild_costs(problem, rng):
    far = rng.random(problem.distance.shape) < 0.2
    distance = np.where(far, magnitudes(rng, *far.shape), problem.distance * math.pi + 0.1)
    np.fill_diagonal(distance, 0)
    return problem.replace(
        distance=distance,
        holding_cost=magnitudes(rng, problem.n_items),
        shortage_cost=magnitudes(rng, problem.n_items),
        fleet=[
            replace(truck, fixed_cost=magnitudes(rng), cost_per_distance=magnitudes(rng))
            for truck in problem.fleet
        ],
    )


def with_wild_quantities(problem, rng):
    scale = 10.0 ** rng.integers(-6, 10, (problem.n_items, 1))
    return problem.replace(
        demand=problem.demand * scale,
        opening_stock=problem.opening_stock * scale[:, 0],
        storage_capacity=problem.storage_capacity * scale.max(),
        fleet=[replace(t, capacity=t.capacity * rng.choice(scale[:, 0])) for t in problem.fleet],
    )


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("distort", [with_wild_costs, with_wild_quantities])
@pytest.mark.sweep(quick=2)
def test_numbers_from_a_millionth_to_a_trillion(variant, distort):
    for seed in range(4):
        tame = random_problem(seed, customers=13, days=4, **VARIANTS[variant])
        problem = distort(tame, np.random.default_rng(seed))
        plan = solve(problem, iterations=SHAKES, workers=1)
        assert check(problem, plan).total_cost == pytest.approx(plan.total_cost)
        assert math.isfinite(plan.total_cost)


@pytest.mark.parametrize("marker", [99_999, 999_999, 3_579_140, 214_748_364.7, math.inf])
@pytest.mark.sweep(quick=1)
def test_a_missing_road_that_no_good_plan_needs_changes_nothing(marker):
    problem = random_problem(3, customers=6, days=3, all_rules=False)
    problem = problem.replace(distance=problem.distance * 1.01)
    usual = solve(problem, method="exact")
    used = np.eye(problem.n_sites, dtype=bool)
    for stops in usual.stops.partition_by("route_id"):
        tour = [0, *(problem.site_ids.index(site) for site in stops["site_id"]), 0]
        used[tour[:-1], tour[1:]] = True
    distance = problem.distance.copy()
    distance[tuple(np.argwhere(~used)[::4].T)] = marker
    plan = solve(problem.replace(distance=distance), iterations=20_000, workers=1)
    assert plan.total_cost == pytest.approx(usual.total_cost, rel=0.005)
