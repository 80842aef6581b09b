"""The default method against `exact`, with order lines, purchases and the rules of staffing."""

from dataclasses import replace

import pytest

from pidrp import check, solve
from pidrp.model.plan.decisions import made_by_product, trips_of
from pidrp.solver.objective import objective
from pidrp.solver.task import Decisions, Task
from tests.problems import ORDER_AND_STAFFING_FAMILIES, random_problem

pytestmark = pytest.mark.slow

SHAKES = 20_000


def judged(problem, plan):
    """A missed commitment costs a plan nothing, so costs alone cannot be compared."""
    decisions = Decisions(trips_of(problem, plan), made_by_product(problem, plan))
    task = Task.plain(problem)
    return objective(task, decisions, check(problem, plan).total_cost).at(task.breach_price)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("rules", ORDER_AND_STAFFING_FAMILIES)
def test_default_is_near_exact_and_its_bound_is_below(rules, seed):
    problem = random_problem(seed, **ORDER_AND_STAFFING_FAMILIES[rules])
    best, found = solve(problem, method="exact"), solve(problem, iterations=SHAKES, workers=1)
    assert not best.notes
    assert found.lower_bound <= best.total_cost + 1e-5
    assert judged(problem, found) == pytest.approx(judged(problem, best), rel=0.005)
    assert judged(problem, found) >= judged(problem, best) * (1 - 1e-9) - 1e-5


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rules", ORDER_AND_STAFFING_FAMILIES)
def test_both_rescue_a_frozen_day_alike(rules, seed):
    """Tonight there is half the stock that last night's plan expected, and one more truck."""
    before = random_problem(seed, **ORDER_AND_STAFFING_FAMILIES[rules])
    fleet = [
        replace(v, count=n + 1) for v, n in zip(before.fleet, before.vehicle_counts, strict=True)
    ]
    problem = before.replace(opening_stock=before.opening_stock // 2, fleet=fleet)
    freeze = {"previous": solve(before, method="exact"), "frozen_days": 1, "rescue_trips": True}
    best = solve(problem, method="exact", **freeze)
    found = solve(problem, iterations=SHAKES, workers=1, **freeze)
    assert judged(problem, found) == pytest.approx(judged(problem, best), rel=0.005)
