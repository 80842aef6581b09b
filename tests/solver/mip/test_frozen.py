"""What a previous plan asks of the SCIP models: frozen trips, kept visits and batches."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pidrp import OrderLine, Problem, Production, VehicleType
from pidrp.model.rules.trips import Trip
from pidrp.solver.mip.recombination import recombine
from pidrp.solver.mip.relaxation import relax
from pidrp.solver.mip.steering import steered_cost
from pidrp.solver.task import BatchTerms, Decisions, Task
from tests.problems import ORDER_AND_STAFFING_FAMILIES, PLAN_DATE, random_problem
from tests.solver.mip.support import optimum_of, task_of, untimed

LOADED = Trip(0, 0, (1,), (3.0,), is_frozen=True, ids=(7, 4))


def two_shops(truck=None, **changes):
    """Each lacks five units, and lies ten minutes from the depot and from the other."""
    fleet = [VehicleType(**{"count": 1, "capacity": 10, "speed": 60} | (truck or {}))]
    arguments = {"demand": [[0], [5], [5]], "opening_stock": [99, 0, 0], "shortage_cost": 30}
    return Problem(distance=10, fleet=fleet, start_date=PLAN_DATE, **arguments | changes)


def frozen(problem, *trips, rescue_trips=True):
    return replace(task_of(problem), frozen=trips, frozen_days=1, rescue_trips=rescue_trips)


def drops(decisions):
    return sorted((trip.turn, trip.sites, trip.quantities) for trip in decisions.trips)


@pytest.mark.parametrize(
    ("truck", "rescue_trips", "added"),
    [
        ({"count": 2, "max_trips": 2}, False, []),
        ({}, True, []),
        ({"count": 2}, True, [(0, (2,), (5,))]),
        ({"max_trips": 2}, True, [(1, (2,), (5,))]),
    ],
)
def test_a_frozen_day_gains_only_rescue_trips(truck, rescue_trips, added):
    best = optimum_of(frozen(two_shops(truck), LOADED, rescue_trips=rescue_trips))
    assert drops(best) == [(0, (1,), (3,)), *added]
    assert [t._replace(truck=-1) for t in best.trips if t.is_frozen] == [LOADED]


def test_a_frozen_trip_goes_even_if_it_brings_nothing():
    empty = LOADED._replace(quantities=(0.0,))
    assert drops(optimum_of(frozen(two_shops(), empty))) == [(0, (1,), (0,))]


def test_a_rescue_trip_cannot_go_before_the_loaded_one():
    problem = two_shops({"max_trips": 2}, window_start=[0, 600, 0], window_end=[1400, 700, 300])
    assert len(optimum_of(task_of(problem)).trips[0].sites) == 2
    assert drops(optimum_of(frozen(problem, LOADED))) == [(0, (1,), (3,))]


def test_the_frozen_goods_take_their_time_and_a_second_stop_adds_to_them():
    problem = two_shops({"max_trips": 2, "max_minutes": 88}, demand=[[0], [9], [0]], max_stops=2)
    best = optimum_of(frozen(problem.replace(minutes_per_unit=[1, 5, 0]), LOADED))
    assert drops(best) == [(0, (1,), (3,)), (1, (1,), (5,))]


def test_the_rest_of_an_order_does_not_follow_its_frozen_line():
    line = OrderLine(site_id=1, date=PLAN_DATE, quantity=2, kind="extra", order_id="A")
    problem = two_shops({"count": 2}, demand=np.zeros((3, 1)), max_stops=2)
    loaded = LOADED._replace(quantities=(0.0,), lines=((0, 2.0),))
    for other, lines in (line, [[0]]), (replace(line, order_id="B"), [[0], [1]]):
        best = optimum_of(frozen(problem.replace(order_lines=[line, other]), loaded))
        assert sorted([part[0] for part in trip.lines] for trip in best.trips) == lines


def test_a_plan_that_changes_what_is_frozen_is_worth_nothing():
    task, nothing = frozen(two_shops({"count": 2}), LOADED, rescue_trips=False), np.zeros((1, 1))
    assert steered_cost(task, Decisions([LOADED], nothing)) == 20 + 7 * 30
    for trips in [], [LOADED._replace(quantities=(5.0,))], [LOADED, Trip(0, 0, (2,), (5.0,))]:
        assert steered_cost(task, Decisions(trips, nothing)) == math.inf


def test_recombination_loads_only_the_trips_that_are_not_frozen():
    task = frozen(two_shops({"count": 2}), LOADED)
    found = Decisions([LOADED, Trip(0, 0, (2,), (1.0,))], np.zeros((1, 1)))
    assert drops(recombine(task, untimed(), [found], 1)) == [(0, (1,), (3,)), (0, (2,), (5,))]


@pytest.mark.parametrize(("holding_cost", "brought"), [(1, [(0, (1,), (4,))]), (3, [])])
def test_a_visit_is_kept_only_with_a_real_drop(holding_cost, brought):
    problem = two_shops(demand=np.zeros((3, 1)), holding_cost=[0, holding_cost, 0])
    wished = np.array([[0], [1], [0]])
    task = Task(problem, -30.0 * wished, given_visit_room=3.5 * wished)
    assert drops(optimum_of(task)) == brought


def test_drivers_who_are_employed_already_cost_no_more():
    problem = two_shops({"count": 2, "capacity": 5, "peak_cost": 140})
    assert optimum_of(task_of(problem)).trips == []
    assert len(optimum_of(replace(task_of(problem), given_peak=np.array([1]))).trips) == 1


def with_batches(committed=0, is_frozen=False, planned=0, change_cost=0, **changes):
    line = Production(setup_cost=5, unit_cost=2)
    problem = two_shops(production=line, opening_stock=0, **changes)
    by_day = (np.full((1, 1), value) for value in (committed, is_frozen, planned, change_cost))
    return replace(task_of(problem), given_batches=BatchTerms(*by_day))


@pytest.mark.parametrize(
    ("asked", "made"),
    [
        ({"committed": 14}, 14),
        ({"committed": 6}, 10),
        ({"committed": 6, "is_frozen": True}, 6),
        ({"planned": 14, "change_cost": 1}, 10),
        ({"planned": 14, "change_cost": 3}, 14),
        ({"planned": 5, "change_cost": 40}, 5),
    ],
)
def test_batches_keep_to_the_previous_plan_as_far_as_asked(asked, made):
    assert optimum_of(with_batches(**asked)).made.tolist() == [[made]]


def test_a_committed_batch_may_overflow_the_plant():
    task = with_batches(committed=14, storage_capacity=[1, 5, 5])
    best = optimum_of(task)
    assert best.made.tolist() == [[14]]
    assert relax(task, untimed()).lower_bound <= 5 + 2 * 14 + 30


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("rules", ORDER_AND_STAFFING_FAMILIES)
@pytest.mark.sweep(quick=5)
def test_freezing_a_part_of_the_optimum_changes_nothing(rules, seed):
    """The first day's first trips are frozen, and the others must be found as rescue trips."""
    task = task_of(random_problem(seed, **ORDER_AND_STAFFING_FAMILIES[rules]))
    best = optimum_of(task)
    loaded = [t._replace(is_frozen=True) for t in best.trips if (t.day, t.turn) == (0, 0)]
    is_first = np.broadcast_to(np.arange(task.problem.n_days) == 0, best.made.shape)
    batches = BatchTerms(best.made * is_first, is_first, best.made, 0.5 * ~is_first)
    again = replace(frozen(task.problem, *loaded), given_batches=batches)
    assert steered_cost(again, optimum_of(again)) == pytest.approx(steered_cost(task, best))
