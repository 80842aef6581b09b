import numpy as np
import pytest

from pidrp import Problem, Product, VehicleType
from pidrp.model.rules.trips import Trip
from pidrp.model.settings import SolverSettings
from pidrp.solver.budget import Budget
from pidrp.solver.mip import recombination
from pidrp.solver.mip.recombination import recombine
from pidrp.solver.mip.steering import steered_cost
from pidrp.solver.task import Decisions
from tests.solver.mip.support import task_of, untimed

TASK = task_of(
    Problem(
        products=[Product(id="crate", size=3), Product(id="box", size=2)],
        demand=[[[0], [0]], [[4], [4]], [[0], [1]]],
        distance=[[0, 5, 5], [5, 0, 1], [5, 1, 0]],
        fleet=[VehicleType(count=2, capacity=13)],
        opening_stock=[[9, 9], [0, 0], [0, 0]],
        shortage_cost=[[0, 0], [31, 20], [0, 25]],
    )
)


def plan(*trips):
    return Decisions([Trip(0, 0, *trip) for trip in trips], np.zeros((2, 1)))


POORLY_LOADED = plan(((1,), (0.0, 4.0)))


@pytest.mark.parametrize("most_cells", [500, 0])
def test_one_plan_keeps_its_routes_and_gets_the_best_whole_load(most_cells, monkeypatch):
    monkeypatch.setattr(recombination.tuning, "MOST_CELLS_IF_SMALL", most_cells)
    better = recombine(TASK, untimed(), [POORLY_LOADED], 1)
    assert [(trip.sites, trip.quantities) for trip in better.trips] == [((1,), (3, 2))]
    assert recombine(TASK, untimed(), [better], 1) is None


def test_trips_of_several_plans_are_joined():
    better = recombine(TASK, untimed(), [POORLY_LOADED, plan(((2,), (1.0,)))], 1)
    assert steered_cost(TASK, better) == 2 * 10 + 31 + 2 * 20


def test_a_tiny_problem_is_also_offered_tours_that_no_plan_has():
    better = recombine(TASK, untimed(), [POORLY_LOADED, plan()], 1)
    assert (2,) in [trip.sites for trip in better.trips]


def test_a_skip_for_lack_of_time_replays():
    hurried = Budget(SolverSettings(time_limit=1e-9))
    assert recombine(TASK, hurried, [POORLY_LOADED], 1) is None
    assert recombine(TASK, Budget(SolverSettings(trace=hurried.trace)), [POORLY_LOADED], 1) is None


def test_a_stop_left_empty_stays_only_as_a_shortcut():
    problem = Problem(
        demand=[[0], [0], [0], [4]],
        distance=[[0, 5, 9, 50], [5, 0, 5, 9], [9, 5, 0, 5], [9, 9, 5, 0]],
        fleet=[VehicleType(count=1, capacity=9)],
        opening_stock=[9, 0, 0, 0],
        holding_cost=[0, 1, 1, 1],
    )
    found = Decisions([Trip(0, 0, (1, 2, 3), (1.0, 1.0, 4.0))], np.zeros((1, 1)))
    (trip,) = recombine(task_of(problem), untimed(), [found], 1).trips
    assert (trip.sites, trip.quantities) == ((2, 3), (0, 4))


def test_too_many_timetables_narrow_the_pool_and_then_end_recombination(monkeypatch):
    task = task_of(TASK.problem.replace(minutes=5, minutes_per_unit=1))
    monkeypatch.setattr(recombination.tuning, "TIMED_CALLS_PER_STOP", 0)

    def tours(most_calls):
        monkeypatch.setattr(recombination.tuning, "SPARE_TIMED_CALLS", most_calls)
        better = recombine(task, untimed(), [POORLY_LOADED, plan()], 1)
        return better and sorted(trip.sites for trip in better.trips)

    assert [tours(99), tours(3), tours(2)] == [[(1,), (2,)], [(1,)], None]
