import numpy as np

from pidrp import Problem, Production, VehicleType
from pidrp.solver.annealing.setup_days import SetupDays
from pidrp.solver.annealing.setups import Patterns
from pidrp.solver.task import Task


def patterns_with(daily_capacity):
    problem = Problem(
        demand=[[0] * 8, [10] * 8],
        distance=[[0, 1], [1, 0]],
        fleet=[VehicleType(count=1, capacity=100)],
        production=Production(setup_cost=50, daily_capacity=daily_capacity),
        opening_stock=[0, 60],
    )
    return Patterns(Task.plain(problem), np.random.default_rng(0))


def test_a_setup_can_move_past_days_without_production():
    patterns = patterns_with([100, 100, 100, 0, 0, 100, 100, 100])
    batch = set(patterns.next_batch([((2,),)], 50))
    assert {((1,),), ((2,),), ((5,),)} <= batch
    assert not {3, 4} & {day for (days,) in batch for day in days}


def test_spare_probes_repeat_new_patterns_too():
    batch = patterns_with(100).next_batch([((2,),)], 50)
    assert len(batch) == 50
    assert min(map(batch.count, batch)) > 1


def test_batches_move_earlier_only_onto_days_when_the_line_runs():
    days = SetupDays(np.array([0, 5, 5, 0, 5, 5, 5]), np.arange(7.0), 100, 10)
    assert days.earlier((4, 6), 1) == (2, 5)
    assert days.earlier((4, 6), 6) == (1, 2)
