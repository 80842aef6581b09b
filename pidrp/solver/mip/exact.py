"""`--method exact`: the whole problem as one MIP over all possible truck days, for tiny cases."""

from functools import partial
from typing import Any

import numpy as np

from pidrp.errors import InputError, NoPlanError
from pidrp.model.problem import Problem, Rule
from pidrp.solver.budget import Budget
from pidrp.solver.mip.options import every_option
from pidrp.solver.mip.plan_model import PlanModel
from pidrp.solver.mip.relaxation import relax
from pidrp.solver.mip.scip import TIGHT_TOLERANCE
from pidrp.solver.mip.steering import steering_cost
from pidrp.solver.mip.truck_days import TooManyChoicesError, every_tour
from pidrp.solver.task import Decisions, MethodResult, Task, infeasible

MAX_CUSTOMERS = 8
MAX_ROUTE_CHOICES = 5_000
MAX_TRUCK_DAYS = 50_000
# With unloading time each order of stops has times of its own, and more would fill the memory.
MAX_TIMED_CALLS = 50_000
# A looser tolerance would let a route that is "almost" unused carry goods.
PARAMETERS = (
    TIGHT_TOLERANCE,
    "separating/maxroundsroot = 5",
    "separating/maxrounds = 0",
    "presolving/maxrestarts = 0",
    "branching/relpscost/sbiterquot = 0.05",
    "branching/relpscost/sbiterofs = 2000",
)
# The rest of the time is for the tables and the check.
SHARE_OF_BUDGET = 0.98


class NoAnswerError(NoPlanError):
    """SCIP ran out of time, or into numerical trouble, before it had any plan."""


class ExactMethod:
    def __init__(self, task: Task, budget: Budget) -> None:
        _refuse_large(task.problem)
        self._task, self._budget = task, budget

    def allocate(self) -> None:
        """Build the model; allocation and routing are solved as one."""
        task = self._task
        try:
            options = every_option(task, every_tour(task.problem), MAX_TRUCK_DAYS)
            self._model = PlanModel(task, options, MAX_TIMED_CALLS, is_small=True)
        except TooManyChoicesError:
            raise _too_many_ways(task.problem) from None

    def route(self) -> MethodResult:
        task = self._task
        self._budget.report("Solving the full model")
        if not (answer := self._budget.decide("exact", self._solve)):
            raise NoAnswerError("The exact model found no plan in time")
        recorded, bound, is_optimal = answer
        decisions = Decisions.from_record(recorded)
        # SCIP's bound is on all that it minimised, of which the plan's cost may be only a part.
        prices = task.visit_cost, task.batches.change_cost, task.least_peak, task.problem.demand_std
        if any(map(np.any, prices)) or steering_cost(task, decisions):
            bound = relax(task, self._budget).lower_bound
        notes = () if is_optimal else ("The time limit came before a proof of optimality.",)
        return MethodResult(decisions, bound, notes)

    def _solve(self) -> tuple[list[Any], float, bool] | None:
        answer = self._model.solve(partial(self._budget.seconds_until, SHARE_OF_BUDGET), PARAMETERS)
        if answer.infeasible and np.isinf(self._task.problem.shortage_cost).any():
            raise infeasible()
        if answer.decisions is None:
            return None
        return answer.decisions.record(), max(answer.bound, 0), answer.optimal


def _refuse_large(problem: Problem) -> None:
    customers = problem.n_sites - 1
    choices = 2 ** min(customers, MAX_CUSTOMERS) * problem.n_days * len(problem.fleet)
    if customers > MAX_CUSTOMERS or choices > MAX_ROUTE_CHOICES:
        raise InputError(
            f"method 'exact' is for tiny cases: at most {MAX_CUSTOMERS} customers, and "
            f"2^customers × days × vehicle types at most {MAX_ROUTE_CHOICES:,}. This problem has "
            f"{customers} customers, {problem.n_days} days and {len(problem.fleet)} vehicle "
            "type(s); use method 'default'"
        )


def _too_many_ways(problem: Problem) -> InputError:
    ways = f"max_trips and max_stops, a truck's day can be spent in over {MAX_TRUCK_DAYS:,} ways"
    if problem.uses(Rule.UNLOADING_TIME):
        ways = "minutes_per_unit, too many orders of stops would each need a timetable"
    return InputError(
        f"method 'exact' is for tiny cases: with this problem's {ways}; use method 'default'"
    )
