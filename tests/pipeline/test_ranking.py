from dataclasses import replace

import numpy as np

from pidrp import Problem, VehicleType
from pidrp.model.plan import dated_table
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


def plan(day=1, quantity=20, missed=()):
    made = plan_from_decisions(PROBLEM, [Trip(day, 0, (1,), (quantity,))], np.zeros(3))
    rows = [(1, "1", "firm_order", size, "") for size in missed]
    return replace(made, exceptions=dated_table(PROBLEM, "exceptions", rows))


def wins(better, worse, problem=PROBLEM, replanning=None):
    request = SolveRequest(problem, replanning, None)
    return all(best_of(plans, request) is better for plans in ([better, worse], [worse, better]))


def test_the_size_of_exceptions_counts_before_their_number_and_before_cost():
    assert wins(plan(), plan(quantity=40))
    assert wins(plan(quantity=40, missed=[1, 1]), plan(missed=[500]))
    assert wins(plan(missed=[0.1, 0.2]), plan(quantity=40, missed=[0.3]))


def test_changed_visits_are_priced():
    early = plan(day=0)
    assert wins(plan(), early, replanning=Replanning(previous=early))
    assert wins(early, plan(), replanning=Replanning(previous=early, change_cost=1))


def test_the_risk_of_running_short_is_priced():
    uncertain = PROBLEM.replace(demand_std=PROBLEM.demand / 2)
    assert wins(plan(quantity=40), plan(), uncertain)
