"""Inner kernels run here as plain Python; the entry points run compiled."""

import math
from itertools import permutations, product

import numpy as np
import pytest

from pidrp import Problem, Production, VehicleType
from pidrp.model.tables import trip_distance, trip_minutes
from pidrp.solver.kernels.inventory.plant import settle_plant
from pidrp.solver.kernels.operators import shakes
from pidrp.solver.kernels.routing import insertion, local_search
from pidrp.solver.kernels.routing.segments import line_up
from pidrp.solver.kernels.state import journal, objective
from pidrp.solver.kernels.state.edits import unlink_stop
from pidrp.solver.kernels.state.records import NONE
from pidrp.solver.kernels.support.rng import below
from pidrp.solver.mip.program import Mip
from pidrp.solver.mip.stock_model import add_stock_model
from pidrp.solver.task import Task
from tests.problems import random_problem
from tests.solver.twins import cheapest_own_trips, checked, constructed, tours


def state(plan):
    fields = ["route", "quantity"]
    return plan.stops[fields].tolist(), plan.stock.tolist(), plan.totals.tolist()


@pytest.mark.parametrize("kind", range(shakes.SHAKES))
def test_each_shake_tracks_its_cost_change_as_the_checker_recomputes_it(kind):
    changed = 0
    for seed in range(10):
        problem = random_problem(seed, customers=12, days=6).replace(orders=math.nan, receipts=0)
        search = constructed(problem, seed)
        search.work.weights[:] = np.arange(shakes.SHAKES) >= kind
        for _ in range(4):
            before = objective.plain_cost(search.plan)
            search.shake(15)
            if not objective.faults(search.plan):
                result = checked(problem, search.plan)
                assert objective.plain_cost(search.plan) == pytest.approx(result.total_cost)
                overloaded = objective.is_overloaded(search.plan)
                assert {v.rule for v in result.violations} == (
                    {"truck_capacity"} if overloaded else set()
                )
                changed += before != pytest.approx(result.total_cost)
    assert changed


@pytest.mark.parametrize("seed", range(6))
def test_undo_restores_everything(seed):
    problem = random_problem(seed, customers=10, days=5)
    search = constructed(problem, seed)
    net, plan, work = search.net, search.plan, search.work
    before, routes = state(plan), tours(plan, problem)
    for kind, (day, site) in product(
        range(shakes.SHAKES), np.argwhere(plan.stops["route"] >= 0)[:3]
    ):
        journal.begin(plan)
        shakes.shake(net, plan, work, kind, site, day)
        journal.undo(net, plan)
        assert (state(plan), tours(plan, problem)) == (before, routes)


@pytest.mark.parametrize("search_kind", range(local_search.SEARCHES))
def test_each_route_move_is_made_exactly_when_the_recomputed_gain_allows(search_kind):
    made = 0
    for seed in range(4):
        problem = random_problem(seed, customers=9, days=2, all_rules=seed % 2)
        search = constructed(problem, seed)
        net, plan, work = search.net, search.plan, search.work
        day = int(plan.days["stops"].argmax())
        price, served = (
            plan.days["overload_price"][day],
            np.flatnonzero(plan.stops["route"][day] >= 0),
        )

        def attempt(move, allowance, net=net, plan=plan, work=work, day=day, price=price):
            journal.begin(plan)
            line_up(net, plan, work, day)
            cost = objective.penalised_cost(net, plan)
            done = local_search.try_move(net, plan, work, day, search_kind, *move, price, allowance)
            change, visits = objective.penalised_cost(net, plan) - cost, plan.days["stops"][day]
            assert not objective.faults(plan)
            journal.undo(net, plan)
            assert visits == plan.days["stops"][day]
            return change if done else None

        for form, pair in product(range(local_search.FORMS), permutations(served[:6], 2)):
            if (change := attempt((form, *pair), 1e9)) is not None:
                assert attempt((form, *pair), change + 0.01) is not None
                assert attempt((form, *pair), change - 0.01) is None
                made += 1
    assert made


@pytest.mark.parametrize("seed", range(8))
def test_places_are_the_cheapest_that_fit_the_shift(seed, monkeypatch):
    monkeypatch.setattr(insertion, "below", lambda work, end: 0)  # No blinking.
    problem = random_problem(seed, customers=9, days=2)
    search = constructed(problem, seed)
    net, plan, work = search.net, search.plan, search.work
    for day, site in np.argwhere(plan.stops["route"] != NONE).tolist():
        journal.begin(plan)
        unlink_stop(net, plan, site, day)
        insertion.find_places(net, plan, work, site, day)
        used = np.flatnonzero(plan.routes["stops"])
        for number, (on_day, vehicle, sites) in zip(used, tours(plan, problem), strict=True):
            options = [(*sites[:at], site, *sites[at:]) for at in range(len(sites) + 1)]
            shift = problem.fleet[vehicle].max_minutes + 1e-9
            fitting = [tour for tour in options if trip_minutes(problem, vehicle, tour) <= shift]
            shortest = min((trip_distance(problem, tour) for tour in fitting), default=math.inf)
            if on_day == day:
                detour = shortest - trip_distance(problem, sites)
                assert work.places[number].detour == pytest.approx(detour)
        journal.undo(net, plan)


def test_the_dynamic_program_matches_trying_every_quantity():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        problem = Problem(
            demand=[[0] * 4, rng.integers(0, 5, 4)],
            distance=[[0, rng.integers(1, 6)], [rng.integers(1, 6), 0]],
            fleet=[VehicleType(count=1, capacity=8)],
            opening_stock=[99, rng.integers(0, 6)],
            storage_capacity=[99, rng.integers(2, 5) + 4 * (on_delivery := seed % 2)],
            storage_limit="on_delivery" if on_delivery else "end_of_day",
            holding_cost=[0, rng.choice([0, 0.5, 2])],
            shortage_cost=rng.choice([2, 5, 50]),
            safety_stock=[0, rng.integers(0, 3)],
            safety_stock_cost=1.5,
            closed=[[0] * 4, rng.random(4) < 0.2],
        )
        search = constructed(problem)
        search.reschedule_all()
        assert objective.plain_cost(search.plan) == pytest.approx(cheapest_own_trips(problem)), seed


def test_producing_late_matches_trying_every_batch():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        shipped, receipts = rng.integers(0, 4, 4), rng.integers(0, 2, 4)
        problem = Problem(
            demand=[[0] * 4, [9] * 4],
            distance=1,
            fleet=[],
            production=Production(unit_cost=1, daily_capacity=4),
            receipts=receipts,
            opening_stock=[3, 0],
            holding_cost=[0.5, 0],
        )
        search = constructed(problem)
        search.plan.days["shipped"], search.plan.days["setup"] = shipped, [1, 0, 1, 0]
        settle_plant(search.net, search.plan)
        costs = [
            first + third + 0.5 * stock.sum()
            for first, third in product(range(5), repeat=2)
            if ((stock := 3 + (receipts - shipped + [first, 0, third, 0]).cumsum()) >= 0).all()
        ]
        totals = search.plan.totals[0]
        assert totals.plant == min(costs) if costs else totals.deficit > 0


@pytest.mark.parametrize("seed", range(10))
def test_the_flow_finds_the_quantities_of_a_linear_program(seed):
    problem = random_problem(seed, customers=8, days=5).replace(
        safety_stock=0, orders=math.nan, receipts=0, production=Production(daily_capacity=150)
    )
    search = constructed(problem, seed)
    search.optimise_quantities()

    mip, routes = Mip(), tours(search.plan, problem)
    stock = add_stock_model(mip, Task(problem, 0 * problem.demand))
    unserved = np.ones(problem.demand.shape, dtype=bool)
    for day, vehicle, sites in routes:
        unserved[list(sites), day] = False
        mip.rows(
            (), (1, stock.delivered[list(sites), day]), at_most=problem.fleet[vehicle].capacity
        )
    mip.rows((), (1, stock.delivered[unserved]), equal=0)
    costs = checked(problem, search.plan).costs
    assert sum(costs.values()) - costs["routing"] == pytest.approx(mip.solve().bound)


def test_random_numbers_are_uniform():
    work = constructed(random_problem(0)).work
    counts = np.bincount([below(work, 10) for _ in range(5000)])
    assert len(counts) == 10
    assert abs(counts - 500).max() < 90
