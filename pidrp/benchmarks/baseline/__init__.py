"""The obvious rival: an allocation MIP that prices visits and trucks, then PyVRP for each day."""

import numpy as np

from pidrp.benchmarks.baseline.allocation import allocate
from pidrp.benchmarks.baseline.routing import route_with_pyvrp, stop_after
from pidrp.errors import InputError, NoPlanError
from pidrp.model.arrays import Floats
from pidrp.model.checker import check
from pidrp.model.plan import Plan
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.problem import Problem, Rule
from pidrp.model.rules.trips import Trip
from pidrp.model.settings import Progress, SolverSettings
from pidrp.solver.budget import Budget
from pidrp.solver.loading import within_limits
from pidrp.solver.task import Decisions
from pidrp.solver.threads import map_on_workers

NOT_COVERED = (
    Rule.ORDER_LINES,
    Rule.LINE_MEASURES,
    Rule.PURCHASES,
    Rule.PEAK_COST,
    Rule.UNLOADING_TIME,
    Rule.FINISH_IN_WINDOW,
    Rule.FAIR_SHARE,
)


def solve_baseline(problem: Problem, settings: SolverSettings, progress: Progress) -> Plan:
    _refuse_beyond_baseline(problem)
    budget = _timed_budget(settings, progress)
    budget.report("Baseline allocation")
    delivered, made = allocate(problem, budget)
    budget.report("Baseline routing")
    return _routed(problem, delivered, made, budget)


def route_allocation(problem: Problem, delivered: Floats, settings: SolverSettings) -> Plan:
    """PyVRP's routes for deliveries by item and day, from a depot."""
    _refuse_beyond_baseline(problem)
    budget = _timed_budget(settings, lambda *_: None)
    return _routed(problem, delivered, np.zeros_like(problem.product_receipts), budget)


def _routed(problem: Problem, delivered: Floats, made: Floats, budget: Budget) -> Plan:
    """Where PyVRP overloads a truck, what does not fit is left behind."""
    decisions = Decisions(_route(problem, delivered, budget), made)
    plan = plan_from_decisions(problem, *decisions)
    if check(problem, plan).ok:
        return plan
    return _best_valid(problem, [plan_from_decisions(problem, *within_limits(problem, decisions))])


def solve_with_pyvrp(problem: Problem, settings: SolverSettings, progress: Progress) -> Plan:
    """For a routing instance, whose deliveries are given. Each worker runs a seed of its own."""
    _refuse_beyond_baseline(problem)
    budget = _timed_budget(settings, progress)
    budget.report("PyVRP")
    seconds = budget.seconds_until(1)

    def run(seed: int) -> Plan:
        stop = stop_after(max(seconds, 0), budget)
        trips = route_with_pyvrp(problem, 0, problem.demand[:, 0], stop, seed)
        return plan_from_decisions(problem, trips, np.zeros((1, 1)))

    seeds = range(budget.seed, budget.seed + budget.workers)
    return _best_valid(problem, map_on_workers(budget, run, seeds))


def _refuse_beyond_baseline(problem: Problem) -> None:
    beyond = [rule.words for rule in NOT_COVERED if problem.uses(rule)]
    beyond += ["paid_minutes"] * any(truck.paid_minutes for truck in problem.fleet)
    if beyond:
        raise InputError(f"the baseline does not cover {'; '.join(beyond)}")


def _timed_budget(settings: SolverSettings, progress: Progress) -> Budget:
    budget = Budget(settings)
    budget.progress = progress
    if budget.time_limit is None:
        raise InputError("the baseline is compared at equal time, so it needs --time-limit")
    return budget


def _route(problem: Problem, delivered: Floats, budget: Budget) -> list[Trip]:
    # The busiest days first, each to the worker with the fewest stops so far.
    stops = np.array([len(np.unique(problem.item_site[drops > 0])) for drops in delivered.T])
    lanes: list[list[int]] = [[] for _ in range(budget.workers)]
    for day in np.argsort(-stops)[: np.count_nonzero(stops)].tolist():
        min(lanes, key=lambda lane: stops[lane].sum()).append(day)
    seconds = max(budget.seconds_until(1), 0.1)

    def route_days(days: list[int]) -> list[Trip]:
        trips = []
        for day in days:
            stop = stop_after(seconds * stops[day] / stops[days].sum(), budget)
            trips += route_with_pyvrp(problem, day, delivered[:, day], stop, budget.seed)
        return trips

    return [trip for lane in map_on_workers(budget, route_days, lanes) for trip in lane]


def _best_valid(problem: Problem, plans: list[Plan]) -> Plan:
    for plan in sorted(plans, key=lambda plan: plan.total_cost):
        if not (violations := check(problem, plan).violations):
            return plan
    raise NoPlanError(f"the baseline's plan is not feasible: {violations[0]}")
