import math
from dataclasses import replace
from itertools import combinations, pairwise, product

import numpy as np
import pytest

from pidrp import InputError, NoPlanError, Problem, Production, VehicleType, solve
from pidrp.benchmarks.generator import generate
from pidrp.solver.kernels.inventory.plant import settle_plant
from pidrp.solver.kernels.paper import local_search
from pidrp.solver.kernels.paper import moves as paper_moves
from pidrp.solver.kernels.paper.segments import line_up
from pidrp.solver.kernels.state import journal, objective
from pidrp.solver.paper.split import pack, split
from tests.problems import workspace_problem
from tests.solver.twins import checked, constructed


@pytest.mark.parametrize("seed", range(15))
def test_split_matches_trying_every_cut(seed):
    rng = np.random.default_rng(seed)
    distance, drops = rng.integers(1, 30, (8, 8)).astype(float), rng.integers(1, 6, 8)
    tour, trucks = rng.permutation(np.arange(1, 8)).tolist(), 2 + seed % 3

    def length(trips):
        if any(drops[trip].sum() > 9 for trip in trips):
            return math.inf
        return sum(distance[leg] for trip in trips for leg in pairwise([0, *trip, 0]))

    shortest = min(
        length([tour[a:b] for a, b in pairwise([0, *cuts, 7])])
        for count in range(trucks)
        for cuts in combinations(range(1, 7), count)
    )
    found, trips = split(tour, distance, drops, 9, trucks)
    assert found == shortest
    assert not trips if shortest == math.inf else length(trips) == shortest


def test_pack_fits_what_no_cut_can():
    assert pack(np.array([0, 6, 6, 4, 4]), 10, 2) == [(1, 3), (2, 4)]
    assert pack(np.array([0, 6, 6, 6]), 10, 2) == []


@pytest.mark.parametrize("move", range(paper_moves.MOVES))
@pytest.mark.sweep(quick=2)
def test_each_move_shifts_stock_its_own_way_at_the_recomputed_cost(move, monkeypatch):
    below = paper_moves.below
    monkeypatch.setattr(paper_moves, "MOVES", -1)
    monkeypatch.setattr(paper_moves, "below", lambda w, end: move if end < 0 else below(w, end))
    problem = generate(customers=12, days=8).replace(shortage_cost=None)
    search = constructed(problem)
    search.schedule.supply["setup"] = True
    net, plan, work, made = search.net, search.schedule, search.work, 0
    for _ in range(60):
        journal.begin(plan)
        before = plan.stock["closing"].sum(axis=1)
        if paper_moves.random_move(net, plan, work):
            settle_plant(net, plan)
            if not objective.faults(plan):
                assert objective.plain_cost(plan) == pytest.approx(
                    checked(problem, plan).total_cost
                )
                signs = set(np.sign(plan.stock["closing"].sum(axis=1) - before)) - {0}
                assert signs == [{-1}, {1}, {-1, 1}, {1}][move]
                made += 1
        journal.undo(net, plan)
    assert made

    work.tabu[:] = 1
    assert not any(paper_moves.random_move(net, plan, work) for _ in range(30))


@pytest.mark.parametrize("kind", range(local_search.SEARCHES))
def test_each_route_move_is_made_exactly_when_it_saves(kind, monkeypatch):
    def attempt(move, is_wanted):
        monkeypatch.setattr(local_search, "is_cheaper", is_wanted)
        journal.begin(schedule)
        line_up(net, schedule, work, 0)
        cost = objective.plain_cost(schedule)
        is_made = local_search.try_move(net, schedule, work, 0, kind, *move)
        change = objective.plain_cost(schedule) - cost
        assert (schedule.days[0].stops, schedule.days[0].overload) == (7, 0)
        journal.undo(net, schedule)
        return change if is_made else None

    rng = np.random.default_rng(kind)
    problem = Problem(
        demand=[[0]] + [[1]] * 7,
        distance=rng.integers(20, 40, (8, 8)),
        fleet=[VehicleType(count=2, capacity=5)],
        opening_stock=[7] + [0] * 7,
    )
    search = constructed(problem)
    net, schedule, work, changes = search.net, search.schedule, search.work, []
    for move in product(range(local_search.FORMS), range(1, 8), range(1, 8)):
        change = None if move[1] == move[2] else attempt(move, lambda new, old: new < math.inf)
        if change is not None:
            assert attempt(move, lambda new, old, change=change: new - old == change) == change
            changes.append(change)
    assert any(changes)


def test_the_search_improves_on_the_construction():
    costs = [solve(generate(20, 8), method="paper", iterations=n).total_cost for n in (0, 1, 2000)]
    assert costs[0] > costs[1] > costs[2]


def test_the_fleet_share_is_raised_when_it_must_be():
    truck = VehicleType(count=1, capacity=10)
    problem = Problem(demand=[[0], [9]], distance=1, fleet=[truck], production=Production())
    assert "90%" in solve(problem, method="paper", iterations=1).notes[0]
    with pytest.raises(NoPlanError, match="does not cover lost demand"):
        solve(problem.replace(fleet=[replace(truck, capacity=8)]), method="paper")


def test_rules_beyond_the_paper_are_refused_by_name():
    with pytest.raises(InputError) as refusal:
        solve(workspace_problem("all_rules"), method="paper")
    for rule in "mixed fleet", "max_minutes", "closures", "receipts", "orders", "safety_stock":
        assert rule in str(refusal.value)
    with pytest.raises(InputError, match=r"several products.*time windows"):
        solve(workspace_problem("products_and_clock"), method="paper")
    plain = workspace_problem("plain")
    with pytest.raises(InputError, match="frozen_days"):
        solve(plain, method="paper", previous=solve(plain, iterations=0), frozen_days=1)
