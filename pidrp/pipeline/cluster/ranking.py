"""Which of several plans for one problem is the best."""

from collections.abc import Iterable

from pidrp.model.plan import Plan
from pidrp.model.plan.decisions import made_by_product, trips_of
from pidrp.pipeline.inputs.solve_request import SolveRequest
from pidrp.solver.objective import objective
from pidrp.solver.replanning.previous import match_previous
from pidrp.solver.task import Decisions


def best_of(plans: Iterable[Plan], request: SolveRequest) -> Plan:
    problem, replanning = request.problem, request.replanning
    previous = match_previous(problem, replanning.previous if replanning else None)
    task = previous.steer(problem, replanning)

    def rank(plan: Plan) -> tuple[float, float]:
        decisions = Decisions(trips_of(problem, plan), made_by_product(problem, plan))
        return objective(task, decisions, plan.total_cost)

    return min(plans, key=rank)
