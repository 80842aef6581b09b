"""However little time there is, the plan is a usable one, and says if more would help."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pidrp import Problem, Product, Production, VehicleType, solve
from pidrp.benchmarks.generator import generate
from pidrp.model.plan import CUT_SHORT
from pidrp.model.settings import SolverSettings
from pidrp.solver.annealing.setups import pattern_of
from pidrp.solver.annealing.shortfalls import serve_shortfalls
from pidrp.solver.annealing.starts import Starts
from pidrp.solver.budget import Budget
from pidrp.solver.descent import Descent
from pidrp.solver.task import Task
from tests.problems import random_problem

NO_TIME = 1e-9


def heavy_goods(seed):
    """Weight fills the trucks before room does, and differs between the products."""
    problem = generate(150, 8, products=3, products_each=3, seed=seed)
    goods = [replace(p, weight=w) for p, w in zip(problem.products, (10, 11, 13), strict=True)]
    fleet = [replace(v, max_weight=2 * v.capacity, count=80) for v in problem.fleet]
    return problem.replace(products=goods, fleet=fleet)


@pytest.mark.parametrize("seed", range(3))
def test_a_few_kilos_too_many_do_not_cost_the_whole_plan(seed):
    task = Task.plain(heavy_goods(seed))
    search = Starts(task, 0).cold(pattern_of(task.largest_batch > 0), by_flow=False)
    assert search.is_feasible
    assert search.best_cost == pytest.approx(search.promise)
    assert search.schedule.stock["quantity"].sum() > 0.9 * task.need.sum()


def test_lost_sales_get_the_batch_that_they_lack():
    problem = Problem(
        demand=[[0] * 4, [10] * 4, [10] * 4],
        distance=[[0, 5, 6], [5, 0, 2], [6, 2, 0]],
        fleet=[VehicleType(count=1, capacity=100)],
        production=Production(setup_cost=50, daily_capacity=40),
        products=[Product(id="milk")],
        storage_capacity=[math.inf, 20, 20],
        shortage_cost=100,
    )
    search = Starts(Task.plain(problem), 0).cold(((2,),), by_flow=False)
    assert search.schedule.stock["quantity"].sum() <= 40
    serve_shortfalls(search, lambda: True)
    assert search.best.stock["quantity"].sum() == 80


def test_a_search_without_time_says_so_and_so_does_its_replay(caplog):
    problem = generate(40, 6)
    plan = solve(problem, time_limit=NO_TIME)
    assert plan.cut_short
    assert caplog.messages.count(CUT_SHORT) == 1
    assert plan.shortages.is_empty()
    assert solve(problem, trace=plan.record.trace).cut_short


@pytest.mark.parametrize("limits", [{"iterations": 0}, {"iterations": 20, "time_limit": 600}])
def test_a_search_that_did_its_iterations_was_not_cut_short(limits, caplog):
    assert not solve(generate(40, 6), **limits).cut_short
    assert CUT_SHORT not in caplog.messages


def test_a_plan_that_cannot_be_bettered_was_not_cut_short():
    problem = generate(5, 3).replace(opening_stock=1e6, holding_cost=0, storage_capacity=math.inf)
    assert not solve(problem, time_limit=NO_TIME).cut_short


@pytest.mark.parametrize(
    ("shakes", "late_gain", "expected"),
    [(200, 0, True), (600, 0.05, True), (600, 0.001, False), (5000, 0.05, False)],
)
def test_only_few_shakes_or_a_fast_fall_are_a_sign(shakes, late_gain, expected):
    budget = Budget(SolverSettings(time_limit=1))
    descent = Descent(budget, cells=100)
    for budget.shakes_done, cost in (0, 2), (shakes // 2, 1 + late_gain), (shakes, 1):
        descent.note(cost)
    assert descent.is_cut_short(np.inf) == expected


def test_exact_without_time_still_gives_a_plan():
    plan = solve(random_problem(0, 6, 5, all_rules=False), method="exact", time_limit=NO_TIME)
    assert plan.routes.height
    assert plan.notes
