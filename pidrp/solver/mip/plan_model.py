"""The whole problem over given truck days: what `exact` and recombination solve."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import Rule
from pidrp.solver.idle_stops import without_idle_stops
from pidrp.solver.loading import within_limits
from pidrp.solver.mip.cover import Supply, add_cover_cuts
from pidrp.solver.mip.options import Option
from pidrp.solver.mip.program import Fixed, Mip
from pidrp.solver.mip.route_model import RouteModel
from pidrp.solver.mip.stock_model import add_stock_model
from pidrp.solver.task import Decisions, Task
from pidrp.solver.tuning.mip import SOLVING_SHARE

# A rounded plan that costs this share more than the unrounded one may not be the best.
ROUNDING_LOSS = 1e-9
# Fixed routes can leave whole numbers open, and without a time limit nothing else ends that search.
FIRST_SOLUTION_LIMITS = ("limits/totalnodes = 20",)
# Probing would tie each choice of a truck day to the times of all others, for seconds on end.
WITH_TIMES = ("propagating/probing/maxprerounds = 0",)

SecondsLeft = Callable[[], float]


class Answer(NamedTuple):
    decisions: Decisions | None
    bound: float
    optimal: bool
    infeasible: bool


class PlanModel:
    """Minimises the task's `objective`. Past `most_calls` to time: `TooManyChoicesError`."""

    def __init__(
        self, task: Task, options: Sequence[Option], most_calls: int, *, is_small: bool
    ) -> None:
        """Only a small model gets cuts, and a second solve in whole units."""
        self._task, self._mip, self._is_small = task, Mip(), is_small
        self._parameters = WITH_TIMES if task.problem.uses(Rule.UNLOADING_TIME) else ()
        self._stock = add_stock_model(self._mip, task)
        self._routes = RouteModel(self._mip, task, options, self._stock, most_calls)
        if is_small:
            self._add_cuts()

    def fixing(self, driven: Floats, made: Floats | None = None) -> Fixed:
        """These counts of each truck day and, if given, setups just for these batches."""
        if made is None:
            return self._routes.driven, driven
        setups = (made + self._task.batches.committed > 0) & (self._task.largest_batch > 0)
        return np.append(self._routes.driven, self._stock.batches.setup), np.append(driven, setups)

    def first_solution(self, fixed: Fixed, seconds: float) -> Floats | None:
        parameters = *FIRST_SOLUTION_LIMITS, *self._parameters
        return self._mip.solve(seconds, parameters, fixed=fixed).values

    def solve(
        self,
        seconds_left: SecondsLeft,
        parameters: Sequence[str],
        *,
        hint: Floats | None = None,
        fixed: Fixed | None = None,
    ) -> Answer:
        """Solve with fractional quantities, and again in whole units if rounding costs anything."""
        mip, bound, answer = self._mip, -np.inf, None
        parameters = *parameters, *self._parameters
        for whole_steps in (False, True) if self._is_small else (False,):
            seconds = SOLVING_SHARE * seconds_left()
            found = mip.solve(seconds, parameters, hint=hint, fixed=fixed, whole_steps=whole_steps)
            bound = max(bound, found.bound)
            if found.infeasible and hint is None:
                return Answer(None, bound, optimal=False, infeasible=True)
            if (values := hint if found.values is None else found.values) is None:
                break
            hint, cost = mip.round_to_grid(values, seconds_left()), mip.cost_of(values)
            is_lossless = hint is not None and mip.cost_of(hint) <= cost + ROUNDING_LOSS * abs(cost)
            decisions = self._decisions(values if hint is None else hint, hint is not None)
            is_optimal = found.optimal and hint is not None and (is_lossless or whole_steps)
            answer = Answer(decisions, bound, is_optimal, infeasible=False)
            if is_lossless or seconds_left() <= 0:
                break
        return answer or Answer(None, bound, optimal=False, infeasible=False)

    def _decisions(self, values: Floats, is_on_grid: bool) -> Decisions:
        problem = self._task.problem
        made = values[self._stock.batches.made].round(problem.decimals) + 0.0
        decisions = Decisions(self._routes.trips(values), made)
        decisions = decisions if is_on_grid else within_limits(problem, decisions)
        return decisions._replace(trips=without_idle_stops(problem, decisions.trips))

    def _add_cuts(self) -> None:
        task, problem, stock = self._task, self._task.problem, self._stock
        opening = problem.opening_stock[:, None] * (np.arange(problem.n_days) == 0)
        visited = self._routes.visited[problem.item_site]
        visits = Supply(problem.demand, opening, task.largest_drop, visited)
        free = task.by_product(opening) + problem.product_receipts
        demand = task.by_product(problem.demand)
        setups = Supply(demand, free, task.largest_batch, stock.batches.setup)
        for supply, owner in (visits, np.arange(problem.n_items)), (setups, problem.item_product):
            add_cover_cuts(self._mip, supply, (owner, stock.lost), (owner, stock.closing))
