import pytest

from pidrp.model.settings import SolverSettings
from pidrp.solver.budget import Budget
from pidrp.solver.threads import map_on_workers


def test_a_failure_of_the_second_worker_ends_the_first():
    budget, told = Budget(SolverSettings(workers=2)), []

    def work(worker):
        if worker:
            raise ValueError("second")
        told.append(budget.cancelled.wait(20))

    with pytest.raises(ValueError, match="second"):
        map_on_workers(budget, work, range(2))
    assert told == [True]
