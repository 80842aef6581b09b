"""Solve a problem: allocate, then route, under one deadline."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from pidrp.model.arrays import sums_accepted
from pidrp.model.checker import require_valid
from pidrp.model.plan import CUT_SHORT, Plan, SolveRecord
from pidrp.model.problem import Problem
from pidrp.model.settings import Method as MethodName
from pidrp.model.settings import Progress, Replanning, SolverSettings
from pidrp.solver.annealing.method import DefaultMethod
from pidrp.solver.budget import Budget
from pidrp.solver.mip.exact import ExactMethod, NoAnswerError
from pidrp.solver.paper.method import PaperMethod
from pidrp.solver.paper.scope import refuse_beyond_paper
from pidrp.solver.replanning.commitments import Commitments
from pidrp.solver.task import Method, MethodResult, Task

logger = logging.getLogger("pidrp")

METHODS: dict[str, Callable[[Task, Budget], Method]] = {
    "default": DefaultMethod,
    "paper": PaperMethod,
    "exact": ExactMethod,
}


@dataclass(frozen=True, eq=False, repr=False)
class Allocation:
    """A solve between its two phases. Its clock stands still until `route` is called."""

    problem: Problem
    settings: SolverSettings
    budget: Budget
    commitments: Commitments
    method: Method | None


def solve(
    problem: Problem,
    *,
    method: MethodName = "default",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    previous: Plan | None = None,
    frozen_days: int = 0,
    change_cost: float = 0,
    trace: str | None = None,
    progress: Progress | None = None,
    rescue_trips: bool = False,
    production_frozen_days: int | None = None,
    production_change_cost: float = 0,
) -> Plan:
    """Return the cheapest plan found. It has passed `check`.

    The search stops after `time_limit` seconds (60 by default) or `iterations` shakes per worker.
    With `iterations` alone, the same problem, seed and workers always give the same plan; a timed
    search is repeated by passing its `plan.record.trace`.

    A `previous` plan is the starting point. Its routes and batches are kept on the first
    `frozen_days` days, and after those each visit added or dropped weighs `change_cost`. With
    `rescue_trips`, a frozen day may gain trips. The line may have `production_frozen_days` of its
    own, after which each unit of change in a batch weighs `production_change_cost`.

    `progress` is called with the phase, the share done and the best cost so far. Raises
    `NoPlanError` only if the problem forbids shortages, as `paper` always does.
    """
    settings = SolverSettings(
        method=method,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        workers=workers,
        trace=trace,
    )
    replanning = None
    if previous is not None:
        replanning = Replanning(
            previous=previous,
            frozen_days=frozen_days,
            change_cost=change_cost,
            rescue_trips=rescue_trips,
            production_frozen_days=production_frozen_days,
            production_change_cost=production_change_cost,
        )
    return route(allocate(problem, settings, replanning, progress), progress)


@sums_accepted()
def allocate(
    problem: Problem,
    settings: SolverSettings,
    replanning: Replanning | None = None,
    progress: Progress | None = None,
) -> Allocation:
    """The first phase: settle the commitments, and decide production without routes."""
    if settings.method == "paper":
        refuse_beyond_paper(problem, replanning)
    budget = Budget(settings)
    budget.progress = progress
    commitments = Commitments(problem, replanning, budget)
    method = METHODS[settings.method](commitments.task, budget) if commitments.task else None
    if method:
        method.allocate()
    budget.stop_clock()
    return Allocation(problem, settings, budget, commitments, method)


@sums_accepted()
def route(allocation: Allocation, progress: Progress | None = None) -> Plan:
    """The second phase: search for routes and quantities, and check the result."""
    budget, method = allocation.budget, allocation.method
    budget.progress = progress
    budget.resume_clock()
    task = allocation.commitments.task
    outcome = _outcome(method, task, budget) if method and task else None
    plan = allocation.commitments.complete(outcome)
    require_valid(allocation.problem, plan)
    is_optimal = math.isclose(plan.lower_bound or 0, plan.total_cost)
    if cut_short := bool(outcome and outcome.cut_short and not is_optimal):
        logger.warning(CUT_SHORT)
    record = SolveRecord(
        method=allocation.settings.method,
        seed=budget.seed,
        workers=budget.workers,
        iterations=budget.shakes_done,
        seconds=budget.elapsed,
        trace=budget.trace,
        cut_short=cut_short,
    )
    return replace(plan, record=record)


def _outcome(method: Method, task: Task, budget: Budget) -> MethodResult:
    try:
        return method.route()
    except NoAnswerError as error:
        fallback = DefaultMethod(task, budget)
        fallback.allocate()
        return fallback.route()._replace(notes=(f"{error}; this one is the default method's.",))
