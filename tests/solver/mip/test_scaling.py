"""The units of money and quantity change neither the answer nor SCIP's silence."""

from dataclasses import replace

import numpy as np
import pytest

from pidrp import solve
from tests.problems import random_problem
from tests.solver.mip.support import bound_of

STOCKS = ("demand", "opening_stock", "storage_capacity", "safety_stock", "receipts", "orders")


def in_units(problem, money, quantity):
    price, line = money / quantity, problem.production
    fleet = [
        replace(
            truck,
            capacity=truck.capacity * quantity,
            cost_per_distance=truck.cost_per_distance * money,
            fixed_cost=truck.fixed_cost * money,
        )
        for truck in problem.fleet
    ]
    line = line and replace(
        line,
        setup_cost=line.setup_cost * money,
        unit_cost=line.unit_cost * price,
        daily_capacity=problem.daily_capacity * quantity,
    )
    return problem.replace(
        fleet=fleet,
        production=line,
        holding_cost=problem.holding_cost * price,
        safety_stock_cost=problem.safety_stock_cost * price,
        shortage_cost=np.minimum(problem.shortage_cost, 40) * price,
        **{name: getattr(problem, name) * quantity for name in STOCKS},
    )


@pytest.mark.parametrize("seed", [2, 4, 9])
def test_any_units_give_the_same_optimum_and_bound_in_silence(seed, capfd):
    problem = random_problem(seed, customers=3, days=4)
    optima, bounds = [], []
    for money, quantity in (1, 1), (1e9, 1), (1, 1e9), (1e9, 1e9), (1e-3, 1e-4):
        scaled = in_units(problem, money, quantity)
        optima.append(solve(scaled, method="exact").total_cost / money)
        bounds.append(bound_of(scaled) / money)
    assert optima == pytest.approx([optima[0]] * 5, rel=1e-5)
    assert bounds == pytest.approx([bounds[0]] * 5, rel=1e-3)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("seed", [2, 9])
def test_a_huge_shortage_cost_does_not_drown_the_other_costs(seed, capfd):
    problem = random_problem(seed, customers=3, days=4)
    high, huge = (solve(problem.replace(shortage_cost=p), method="exact") for p in (1e4, 1e12))
    assert huge.shortages["quantity"].sum() == high.shortages["quantity"].sum()
    rest = [plan.costs["amount"][:-1].sum() for plan in (high, huge)]
    assert rest[1] == pytest.approx(rest[0])
    assert capfd.readouterr() == ("", "")


def test_a_millionth_is_delivered_beside_millions():
    problem = in_units(random_problem(4, customers=3, days=3, all_rules=False), 1, 1e4)
    finer = problem.replace(demand=problem.demand + 1e-6 * (problem.demand > 0), shortage_cost=1e9)
    assert solve(finer, method="exact").shortages.is_empty()
