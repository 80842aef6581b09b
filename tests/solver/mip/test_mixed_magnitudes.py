"""Customers of very different sizes, beside costs from 1e-6 to 1e12, leave SCIP silent."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pidrp import check, solve
from tests.problems import TINY_FAMILIES, random_problem

QUANTITIES = ("demand", "opening_stock", "safety_stock", "orders")


def with_mixed_magnitudes(problem, rng):
    """Distances and prices range from 1e-6 to 1e12, and quantities as far as one grid allows."""

    def any_size(shape=None):
        return 10 ** rng.uniform(-6, 12, shape)

    def in_places(values):
        return np.where(rng.random(values.shape) < 0.2, any_size(values.shape), values)

    lowest = rng.integers(-6, 4)
    unit = 10.0 ** rng.integers(lowest, lowest + 7, (problem.n_items, 1))
    quantities = {
        name: (getattr(problem, name).T.round() * unit.T).reshape(getattr(problem, name).T.shape).T
        for name in QUANTITIES
    }
    line = problem.production
    return problem.replace(
        distance=in_places(problem.distance * rng.uniform(0.9, 1.1, problem.distance.shape)),
        holding_cost=in_places(problem.holding_cost),
        shortage_cost=in_places(problem.shortage_cost),
        storage_capacity=problem.storage_capacity * unit.max(),
        production=line and replace(line, setup_cost=any_size(), daily_capacity=math.inf),
        fleet=[
            replace(truck, capacity=truck.capacity * max(unit.max(), 1), fixed_cost=any_size())
            for truck in problem.fleet
        ],
        **quantities,
    )


@pytest.mark.parametrize("seed", [1, 2, 5, 13])
def test_the_plan_is_valid_and_above_its_bound(seed, capfd):
    rules = list(TINY_FAMILIES.values())[seed % len(TINY_FAMILIES)]
    problem = random_problem(seed, customers=4 if seed % 5 == 0 else 14, days=4, **rules)
    problem = with_mixed_magnitudes(problem, np.random.default_rng(seed))
    plan = solve(problem, iterations=600, workers=1)
    assert check(problem, plan).ok
    assert plan.lower_bound <= plan.total_cost
    assert "numerical" not in "".join(capfd.readouterr())
