import math

import numpy as np

from pidrp import Problem, VehicleType, check, solve
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip
from pidrp.model.settings import Replanning
from pidrp.pipeline.cluster.ranking import best_of
from pidrp.pipeline.inputs.solve_request import SolveRequest

PROBLEM = Problem(
    demand=[[0, 0, 0], [0, 10, 10]],
    distance=[[0, 30], [30, 0]],
    fleet=[VehicleType(count=1, capacity=100)],
    opening_stock=[100, 0],
    holding_cost=[0, 0.01],
    shortage_cost=50,
)


def plan(day=1, quantity=20):
    return plan_from_decisions(PROBLEM, [Trip(day, 0, (1,), (quantity,))], np.zeros(3))


def wins(better, worse, problem=PROBLEM, replanning=None):
    request = SolveRequest(problem, replanning, None)
    return all(best_of(plans, request) is better for plans in ([better, worse], [worse, better]))


def test_the_units_missed_count_before_the_size_of_the_order_and_before_cost():
    """One truck of 99 has time for one site: 100 are ordered far away, and 40 nearby."""
    truck = VehicleType(count=1, capacity=99, speed=60, max_minutes=60)
    problem = Problem(
        demand=np.zeros((3, 1)),
        distance=[[0, 30, 1], [30, 0, 30], [1, 30, 0]],
        fleet=[truck],
        opening_stock=[500, 0, 0],
        orders=[[math.nan], [100], [40]],
    )
    far = solve(problem, method="exact")
    near = solve(problem.replace(closed=[0, 1, 0]), method="exact")
    assert check(problem, far).ok
    assert check(problem, near).ok
    assert (far.deliveries["quantity"].sum(), near.deliveries["quantity"].sum()) == (99, 40)
    assert near.total_cost < far.total_cost
    assert wins(far, near, problem)


def test_of_plans_that_miss_nothing_the_cheapest_wins():
    assert wins(plan(), plan(quantity=40))


def test_changed_visits_are_priced():
    early = plan(day=0)
    assert wins(plan(), early, replanning=Replanning(previous=early))
    assert wins(early, plan(), replanning=Replanning(previous=early, change_cost=1))


def test_the_risk_of_running_short_is_priced():
    uncertain = PROBLEM.replace(demand_std=PROBLEM.demand / 2)
    assert wins(plan(quantity=40), plan(), uncertain)
