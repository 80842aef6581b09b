import math

import numpy as np
import pytest

from pidrp import InputError, NoPlanError, Problem, Production, VehicleType, solve
from tests.problems import TINY_FAMILIES, random_problem, workspace_problem

SHAKES = 20_000
# Each was proved by a separate MIP, written from the rules alone. With it, the units lost.
OPTIMA = {
    "plain": (1393.15, 0),
    "all_rules": (2607.60, 23),
    "no_road": (1402.28, 0),
    "products": (1004.95, 4),
    "clock": (1433.95, 0),
    "products_and_clock": (1262.65, 0),
}


@pytest.mark.parametrize("method", ["exact", "default"])
@pytest.mark.parametrize(
    "name",
    [
        n if n in ("all_rules", "products") else pytest.param(n, marks=pytest.mark.slow)
        for n in OPTIMA
    ],
)
def test_known_optima(name, method):
    optimum, lost = OPTIMA[name]
    plan = solve(workspace_problem(name), method=method, iterations=SHAKES, workers=2)
    assert plan.total_cost == pytest.approx(optimum, abs=0.005)
    least = plan.total_cost * (1 if method == "exact" else 0.3)
    assert least - 1e-3 <= plan.lower_bound <= plan.total_cost
    assert plan.shortages["quantity"].sum() == lost


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 8))]
)
@pytest.mark.parametrize("rules", TINY_FAMILIES)
def test_default_is_near_exact_and_its_bound_is_below(rules, seed):
    problem = random_problem(seed, **TINY_FAMILIES[rules])
    optimum = solve(problem, method="exact").total_cost
    plan = solve(problem, iterations=SHAKES, workers=1)
    assert plan.lower_bound - 1e-5 <= optimum <= plan.total_cost + 1e-5
    assert plan.total_cost <= 1.005 * optimum + 1e-5


@pytest.mark.parametrize("method", ["exact", "default", "paper"])
@pytest.mark.parametrize(("demand", "cost"), [([], 0), ([[0, 0]], 0), ([[3, 4]], 10 + 5 + 7 + 4)])
def test_no_customer_no_demand_and_one_customer(demand, cost, method):
    problem = Problem(
        demand=[[0, 0], *demand],
        distance=np.array([[9, 5], [7, 9]])[: 1 + len(demand), : 1 + len(demand)],
        fleet=[VehicleType(count=2, capacity=10)],
        production=Production(setup_cost=10),
        holding_cost=1,
    )
    assert solve(problem, method=method, iterations=500).total_cost == cost


@pytest.mark.parametrize("method", ["exact", "default"])
def test_without_trucks_all_is_lost_or_no_plan_exists(method):
    problem = Problem(
        demand=[[0], [3]], distance=1, fleet=[], opening_stock=[9, 1], shortage_cost=2
    )
    assert solve(problem, method=method, iterations=100).total_cost == 4
    with pytest.raises(NoPlanError, match="no plan exists"):
        solve(problem.replace(shortage_cost=math.inf), method=method, iterations=100)


@pytest.mark.parametrize("method", ["exact", "default"])
def test_the_same_problem_in_tonnes_costs_the_same(method):
    kilos = workspace_problem("plain")
    tonnes = kilos.replace(
        demand=kilos.demand / 1000,
        opening_stock=kilos.opening_stock / 1000,
        storage_capacity=kilos.storage_capacity / 1000,
        holding_cost=kilos.holding_cost * 1000,
        fleet=[VehicleType(count=2, capacity=0.11, cost_per_distance=1.5)],
        production=Production(setup_cost=150, unit_cost=500, daily_capacity=0.22),
        shortage_cost=None,
    )
    assert solve(tonnes, method=method, iterations=SHAKES).total_cost == pytest.approx(1393.15)


@pytest.mark.parametrize("method", ["exact", "default"])
def test_a_site_in_reach_only_by_way_of_another_is_served(method):
    problem = Problem(
        demand=[[0], [0], [5]],
        distance=[[0, 10, 99], [99, 0, 10], [10, 99, 0]],
        fleet=[VehicleType(count=1, capacity=9, speed=60, max_minutes=30)],
        opening_stock=[5, 0, 0],
    )
    assert solve(problem, method=method, iterations=2000).total_cost == 30


def test_exact_refuses_a_large_problem():
    with pytest.raises(InputError, match=r"at most 8 customers.*has 9 customers"):
        solve(random_problem(0, customers=9), method="exact")


@pytest.mark.parametrize("marker", [99_999, 3_579_140, 214_748_364.7, math.inf])
def test_a_site_that_only_markers_reach_runs_short_and_spoils_nothing_else(marker):
    problem = workspace_problem("no_road")
    distance = np.where(problem.no_road, marker, problem.distance)
    distance[:, 3] = marker
    plan = solve(problem.replace(distance=distance), iterations=1000, workers=1)
    reasons = plan.shortages.select("site_id", "reason", "proven").unique().rows()
    assert reasons == [(problem.site_ids[3], "out_of_reach", True)]
    assert plan.routes["distance"].max() < 1000
