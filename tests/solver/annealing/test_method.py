import numpy as np
import pytest

from pidrp import solve
from pidrp.benchmarks.generator import generate
from pidrp.model.problem import PLANT
from pidrp.model.settings import SolverSettings
from pidrp.solver.annealing.day_blocks import DayBlocks
from pidrp.solver.annealing.method import DefaultMethod
from pidrp.solver.annealing.search import Search
from pidrp.solver.annealing.setups import pattern_of
from pidrp.solver.annealing.starts import Starts
from pidrp.solver.annealing.workers import Slot
from pidrp.solver.budget import Budget
from pidrp.solver.kernels.state.objective import penalised_cost, plain_cost
from pidrp.solver.task import Task


def started(problem):
    task = Task.plain(problem)
    starts = Starts(task, 0)
    return starts, starts.cold(pattern_of(task.largest_batch > 0), by_flow=False)


@pytest.mark.slow
@pytest.mark.parametrize("products", [1, 3])
def test_joined_blocks_keep_the_gains_of_both_workers(products):
    starts, shared = started(generate(40, 12, products=products))
    team = [starts.blank(), starts.blank()]
    for search in team:
        search.set_temperature(0.01, 0, 1000)
    blocks, before = DayBlocks(shared, team), penalised_cost(shared.net, shared.schedule)
    blocks.draw()
    for worker in 0, 1:
        blocks.anneal(lambda search, slot: search.shake(2000), True, worker, Slot("", 0, 1))
    for search in team:
        search.recount()
    gains = [before - plain_cost(search.schedule) for search in team]
    blocks.join([0, 1])
    assert shared.is_feasible
    assert min(gains) > 0
    assert before - shared.best_cost > max(gains) + min(gains) / 2


@pytest.mark.parametrize("rules", [{}, {"products": 3, "clock": True}], ids=["plain", "all"])
def test_shakes_gain_what_restarts_repairs_and_scip_cannot(monkeypatch, rules):
    """Too large for SCIP to choose the routes, which it does in the tests against `exact`."""
    problem = generate(40, 5, **rules)
    shaken = solve(problem, iterations=5000, workers=1).total_cost
    monkeypatch.setattr(Search, "shake", lambda search, count: None)
    unshaken = solve(problem, iterations=5000, workers=1).total_cost
    assert shaken < 0.93 * unshaken


def test_workers_that_share_the_days_repeat_their_plan():
    problem = generate(60, 12)
    timed = solve(problem, time_limit=1, workers=2)
    assert solve(problem, trace=timed.record.trace).stops.equals(timed.stops)


def overload(search, price):
    """Put all of each day's stops on its first truck."""
    routes, after = search.schedule.routes, search.schedule.stops["after"]
    for day in range(len(after)):
        used = np.flatnonzero((routes["day"] == day) & (routes["stops"] > 0))
        after[day, routes["last"][used[:-1]]] = routes["first"][used[1:]]
        routes["first"][used[1:]] = PLANT
    search.schedule.days["overload_price"] = price
    search.recount()
    assert not search.is_feasible


def test_rivals_are_compared_at_the_same_prices():
    starts, feasible = started(generate(80, 6))
    overloaded = starts.blank()
    overloaded.adopt(feasible.schedule)
    overload(overloaded, 0)
    feasible.schedule.days["overload_price"] = 1000
    assert overloaded.cost_at(overloaded.schedule) < feasible.cost_at(feasible.schedule)
    assert overloaded.cost_at(feasible.schedule) > feasible.cost_at(feasible.schedule)


def test_a_repair_hands_on_the_usual_prices():
    _, search = started(generate(80, 6))
    overload(search, 1e-3)
    search.progress["best_cost"] = np.inf
    search.make_feasible(by_flow=False)
    assert search.is_feasible
    assert (search.best.days["overload_price"] == 1e-3).all()


@pytest.mark.parametrize(("elapsed", "flows"), [(0, 1), (60, 0)])
def test_the_closing_flow_starts_only_in_time(monkeypatch, elapsed, flows):
    problem, calls = generate(40, 6), []
    budget = Budget(SolverSettings(time_limit=60, iterations=100, workers=1))
    method = DefaultMethod(Task.plain(problem), budget)
    method.allocate()
    method.route()
    monkeypatch.setattr(Budget, "elapsed", elapsed)
    monkeypatch.setattr(Search, "optimise_quantities", lambda search: calls.append(search))
    method._finish_by_flow()
    assert len(calls) == flows
