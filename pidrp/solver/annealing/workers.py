"""Share out stretches of the budget among threads, so that the result never depends on timing."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from pidrp.solver.budget import Budget
from pidrp.solver.threads import map_on_workers

Result = TypeVar("Result")


class Slot(NamedTuple):
    """A stretch of the budget on one worker. `key` names that worker's entries in the trace."""

    key: str
    start: float
    end: float

    def parts(self, count: int) -> list["Slot"]:
        marks = np.linspace(self.start, self.end, count + 1).tolist()
        return [Slot(self.key, marks[index], marks[index + 1]) for index in range(count)]


class Workers:
    def __init__(self, budget: Budget) -> None:
        self.position = 0.0
        self._budget = budget
        self._rounds = 0

    def run(self, jobs: Sequence[Callable[[Slot], Result]], share: float) -> list[Result]:
        """Run the jobs within the next `share` of the budget, except those that come too late."""
        budget, start = self._budget, self.position
        self.position = end = min(start + share, 1)
        self._rounds += 1

        def work_through(worker: int) -> list[Result]:
            own, lane = jobs[worker :: budget.workers], Slot(f"{self._rounds}.{worker}", start, end)
            slots = zip(own, lane.parts(len(own)), strict=True)
            return [job(slot) for job, slot in slots if budget.is_before(lane.key, end)]

        lanes = map_on_workers(budget, work_through, range(budget.workers))
        return [result for lane in lanes for result in lane]
