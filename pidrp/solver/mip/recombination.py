"""Pool the truck days of several plans, and let SCIP pick the best plan that they make."""

import contextlib
import math
from collections.abc import Iterator
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from pidrp.solver.budget import Budget
from pidrp.solver.mip.options import Option, driven_options, every_option
from pidrp.solver.mip.plan_model import PlanModel, SecondsLeft
from pidrp.solver.mip.scip import TIGHT_TOLERANCE
from pidrp.solver.mip.steering import steered_cost
from pidrp.solver.mip.truck_days import TooManyChoicesError, every_tour
from pidrp.solver.task import Decisions, Task
from pidrp.solver.tuning import mip as tuning


def recombine(
    task: Task, budget: Budget, found: list[Decisions], share: float, *, is_vital: bool = False
) -> Decisions | None:
    """Return a valid plan that beats the first of `found`, or None, by the budget's `share`.

    Of a single plan, only the quantities change and, if the problem is small, the setups. What
    `is_vital` is begun at any size while there is time left, and does without cuts.
    """
    seconds_left = partial(budget.seconds_until, share)
    nodes = math.inf if budget.iterations is None else budget.iterations // tuning.SHAKES_PER_NODE
    improve = partial(_improve, task, found, seconds_left, nodes, is_vital)
    record = budget.decide("recombination", improve)
    return None if record is None else Decisions.from_record(record)


def _improve(
    task: Task, found: list[Decisions], seconds_left: SecondsLeft, nodes: float, is_vital: bool
) -> list[Any] | None:
    cells = task.problem.demand.size + len(task.problem.lines.open)
    expected = tuning.SECONDS_TO_START + tuning.SECONDS_PER_CELL * cells * len(found)
    before = seconds_left()
    has_time = expected <= (before if before < math.inf else tuning.UNTIMED_SECONDS)
    has_time |= is_vital and before > 0
    if not (found and has_time and task.suits_scip):
        return None
    to_beat = steered_cost(task, found[0])
    # The answer must be judged too.
    held_back = before - seconds_left() + tuning.HELD_BACK * before if before < math.inf else 0

    is_small = cells <= tuning.MOST_CELLS_IF_SMALL
    n_stops = sum(len(trip.sites) for trip in found[0].trips)
    most_calls = tuning.SPARE_TIMED_CALLS + tuning.TIMED_CALLS_PER_STOP * n_stops
    for options in _pools(task, found, has_time=before > tuning.SECONDS_FOR_EVERY_TOUR):
        with contextlib.suppress(TooManyChoicesError):
            model = PlanModel(task, options, most_calls, is_small=is_small and not is_vital)
            break
    else:
        return None
    first = driven_options(task, found[0].trips)
    driven = np.array([first[option] for option in options], dtype=np.float64)
    as_found, hint = model.fixing(driven, found[0].made), None
    fixed = None if len(found) > 1 else model.fixing(driven) if is_small else as_found
    if fixed is not as_found:
        hint = model.first_solution(as_found, seconds_left() / 2)
    are_few = len(found) > 1 and len(options) <= tuning.FEW_TRUCK_DAYS
    most = tuning.MOST_NODES_IF_FEW if are_few else tuning.MOST_NODES
    nodes = min(max(nodes, tuning.FEWEST_NODES), most)
    parameters = TIGHT_TOLERANCE, *tuning.QUICK_PARAMETERS, f"limits/totalnodes = {nodes}"
    answer = model.solve(lambda: seconds_left() - held_back, parameters, hint=hint, fixed=fixed)
    better = answer.decisions
    return better.record() if better and steered_cost(task, better) < to_beat else None


def _pools(task: Task, found: list[Decisions], *, has_time: bool) -> Iterator[list[Option]]:
    """The widest first, down to the plans' own truck days."""
    problem, plans = task.problem, [*(decisions.trips for decisions in found), task.frozen]
    pool = list(dict.fromkeys(option for trips in plans for option in driven_options(task, trips)))
    if len(found) > 1 and problem.n_sites - 1 <= tuning.MOST_CUSTOMERS_TO_VARY:
        tours = {tour for option in pool for tour in option.tours}
        parts = {part for t in tours for n in range(len(t)) for part in combinations(t, n + 1)}
        choices = [(parts, tuning.MOST_VARIED_TRUCK_DAYS), (tours, tuning.MOST_VARIED_TRUCK_DAYS)]
        if has_time and problem.n_sites - 1 <= tuning.MOST_CUSTOMERS_FOR_EVERY_TOUR:
            choices.insert(0, (set(every_tour(problem)), tuning.FEW_TRUCK_DAYS))
        for choice, most in choices:
            with contextlib.suppress(TooManyChoicesError):
                yield list(dict.fromkeys(pool + every_option(task, sorted(choice), most)))
    yield pool
