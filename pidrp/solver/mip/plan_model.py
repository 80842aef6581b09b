"""The whole problem over given truck days: what `exact` and recombination solve."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.solver.loading import within_limits
from pidrp.solver.mip.cover import Supply, add_cover_cuts
from pidrp.solver.mip.program import Mip
from pidrp.solver.mip.route_model import RouteModel
from pidrp.solver.mip.stock_model import add_stock_model
from pidrp.solver.mip.truck_days import TruckDay
from pidrp.solver.task import Decisions, Task

# A rounded plan that costs this share more than the unrounded one may not be the best.
ROUNDING_LOSS = 1e-9
# The share of the time left that one solve may take, so that its result can still be rounded.
SOLVING_SHARE = 0.9

SecondsLeft = Callable[[], float]


class Answer(NamedTuple):
    decisions: Decisions | None
    bound: float
    optimal: bool
    infeasible: bool


class PlanModel:
    """Minimises the plan's cost, with the task's visit costs, stock tiers and breach price."""

    def __init__(self, task: Task, options: Sequence[TruckDay], *, with_cuts: bool) -> None:
        self._task, self._mip = task, Mip()
        self._stock = add_stock_model(self._mip, task)
        self._routes = RouteModel(self._mip, task, options, self._stock.delivered)
        if with_cuts:
            self._add_cuts()

    def load_routes(self, driven: Floats, setups: Floats, seconds: float) -> Floats | None:
        """A solution to start from, with these counts of each truck day and these setups."""
        variables = np.append(self._routes.driven, self._stock.batches.setup)
        setups = setups * (self._task.largest_batch > 0)
        return self._mip.solve(seconds, fixed=(variables, np.append(driven, setups))).values

    def solve(
        self,
        seconds_left: SecondsLeft,
        parameters: Sequence[str],
        *,
        hint: Floats | None = None,
        driven: Floats | None = None,
    ) -> Answer:
        """Solve with fractional quantities, and again in whole units if rounding costs anything.

        With `driven`, the count of each truck day is given.
        """
        mip, best, bound = self._mip, None, -np.inf
        fixed = None if driven is None else (self._routes.driven, driven)
        for whole_steps in False, True:
            seconds = SOLVING_SHARE * seconds_left()
            solution = mip.solve(
                seconds, parameters, hint=hint, fixed=fixed, whole_steps=whole_steps
            )
            bound = max(bound, solution.bound)
            if (values := hint if solution.values is None else solution.values) is None:
                break
            hint = mip.round_to_grid(values, seconds_left())
            best, cost = values if hint is None else hint, mip.cost_of(values)
            is_lossless = hint is not None and mip.cost_of(hint) <= cost + ROUNDING_LOSS * abs(cost)
            if is_lossless or seconds_left() <= 0:
                break
        if best is None or (solution.infeasible and hint is None):
            return Answer(None, bound, optimal=False, infeasible=solution.infeasible)
        is_optimal = solution.optimal and hint is not None and (is_lossless or whole_steps)
        return Answer(self._decisions(best, hint is not None), bound, is_optimal, infeasible=False)

    def _decisions(self, values: Floats, is_on_grid: bool) -> Decisions:
        problem = self._task.problem
        made = values[self._stock.batches.made].round(problem.decimals) + 0.0
        decisions = Decisions(self._routes.trips(values), made)
        return decisions if is_on_grid else within_limits(problem, decisions)

    def _add_cuts(self) -> None:
        task, problem, stock = self._task, self._task.problem, self._stock
        opening = problem.opening_stock[:, None] * (np.arange(problem.n_days) == 0)
        visited = self._routes.visited[problem.item_site]
        visits = Supply(problem.demand, opening, task.largest_drop, visited)
        free = task.by_product(opening) + problem.product_receipts
        setups = Supply(
            task.by_product(problem.demand), free, task.largest_batch, stock.batches.setup
        )
        for supply, owner in (visits, np.arange(problem.n_items)), (setups, problem.item_product):
            add_cover_cuts(self._mip, supply, (owner, stock.lost), (owner, stock.closing))
