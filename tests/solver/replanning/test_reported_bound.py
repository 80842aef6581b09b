import pytest

from pidrp import Problem, VehicleType
from pidrp.model.settings import SolverSettings
from pidrp.solver.budget import Budget
from pidrp.solver.replanning.commitments import Commitments
from pidrp.solver.task import Decisions, MethodResult

# Losing the three units costs 6, and a trip 20.
NOT_WORTH_A_TRIP = Problem(
    demand=[[0], [3]],
    distance=10,
    fleet=[VehicleType(count=1, capacity=9)],
    opening_stock=[9, 0],
    shortage_cost=2,
)


@pytest.mark.parametrize(
    ("claimed", "reported", "is_proof", "is_fault"),
    [(5, 5, False, False), (6.000002, 6, True, False), (6.01, 6.01, False, True)],
)
def test_a_bound_above_the_cost_is_a_logged_fault(claimed, reported, is_proof, is_fault, caplog):
    commitments = Commitments(NOT_WORTH_A_TRIP, None, Budget(SolverSettings()))
    nothing = Decisions([], 0 * commitments.task.largest_batch)
    plan = commitments.complete(MethodResult(nothing, claimed))
    assert (plan.total_cost, plan.lower_bound) == (6, reported)
    assert plan.shortages["proven"].to_list() == [is_proof]
    assert ("fault in pidrp" in caplog.text) == is_fault
