"""Patterns of setup days to try. The allocation MIP cannot rank them, as it sees no routes."""

from collections.abc import Iterable, Iterator
from itertools import cycle, islice

import numpy as np

from pidrp.model.arrays import Bools
from pidrp.model.problem import PLANT
from pidrp.solver.task import Task

Pattern = tuple[int, ...]  # the days on which batches arrive

# Each rounds evenly spaced setups to whole days in another way.
ROUNDINGS = (0.5, 0.25, 0.75, 0.0)
LEADERS_EXPLORED, LEADERS_REPEATED = 6, 4


def pattern_of(setups: Bools) -> Pattern:
    return tuple(np.flatnonzero(setups).tolist())


class Patterns:
    def __init__(self, task: Task, rng: np.random.Generator) -> None:
        problem = task.problem
        self._rng = rng
        self._tried: set[Pattern] = set()
        self._largest = task.largest_batch[0]
        self._setup_cost = problem.production.setup_cost if problem.production else 0
        self._cheapest_loss = problem.shortage_cost[1:].min()
        needed = (problem.demand.cumsum(axis=1) - problem.opening_stock[:, None]).clip(0)
        # By each day, this much must have been made.
        self._due = needed.sum(axis=0) - problem.opening_stock[PLANT] - problem.receipts.cumsum()

    def next_batch(self, leaders: list[Pattern], size: int) -> list[Pattern]:
        """Untried patterns near the leaders, the best leader's first; then repeats of both."""
        leaders = list(dict.fromkeys(leaders))
        batch: list[Pattern] = []
        for leader in leaders[:LEADERS_EXPLORED]:
            near = self._near(leader)
            even = self._even(leader) if leader == leaders[0] else []
            for pattern in leader, *even, *(near[i] for i in self._rng.permutation(len(near))):
                if pattern not in self._tried and len(batch) < size:
                    self._tried.add(pattern)
                    batch.append(pattern)
            if len(batch) == size:
                break
        return list(islice(cycle(batch + leaders[:LEADERS_REPEATED]), size))

    def _even(self, pattern: Pattern) -> list[Pattern]:
        """About as many setups, evenly spaced: regular batches need the fewest stops."""
        first, n_days = pattern[0] if pattern else 0, len(self._largest)
        spaced = [
            (np.linspace(first, n_days, count, endpoint=False) + rounding).astype(int).tolist()
            for rounding in ROUNDINGS
            for count in (len(pattern), len(pattern) + 1, max(len(pattern) - 1, 0))
        ]
        return self._sensible(pattern, spaced)

    def _near(self, pattern: Pattern) -> list[Pattern]:
        """The patterns with one setup more or fewer, or with a run of setups moved by a day."""
        return self._sensible(pattern, self._steps(list(pattern)))

    def _steps(self, days: list[int]) -> Iterator[list[int]]:
        for start in range(len(days)):
            for end in start + 1, start + 2, len(days):
                yield days[:start] + [day - 1 for day in days[start:end]] + days[end:]
                yield days[:start] + [self._next_open(day) for day in days[start:end]] + days[end:]
            yield days[:start] + days[start + 1 :]
        for before, after in zip([-1, *days], [*days, len(self._largest)], strict=True):
            yield sorted([*days, (before + after) // 2])

    def _next_open(self, day: int) -> int:
        """A plain step onto a day without production would only be pulled back again."""
        later = np.flatnonzero(self._largest[day + 1 :])
        return day + 1 + int(later[0] if len(later) else 0)

    def _sensible(self, parent: Pattern, candidates: Iterable[list[int]]) -> list[Pattern]:
        """Mend the candidates, and leave out those that would clearly lose more than the parent."""
        if not self._setup_cost:
            return []
        tolerated = self._shortfall(parent) + self._setup_cost / self._cheapest_loss
        mended = dict.fromkeys(self._in_time(days, tolerated) for days in candidates)
        return [days for days in mended if days != parent and self._shortfall(days) <= tolerated]

    def _in_time(self, days: list[int], tolerated: float) -> Pattern:
        """Pull each setup forward to a day when the line runs and stock has not yet run out."""
        chosen: list[int] = []
        for day in days:
            lasts = self._due - self._largest[chosen].sum() <= tolerated
            latest = day if lasts.all() else min(day, int(lasts.argmin()))
            possible = np.flatnonzero(self._largest[: latest + 1]).tolist()
            if possible and possible[-1] > max(chosen, default=-1):
                chosen.append(possible[-1])
        return tuple(chosen)

    def _shortfall(self, pattern: Pattern) -> float:
        made = np.zeros_like(self._largest)
        made[list(pattern)] = self._largest[list(pattern)]
        return float((self._due - made.cumsum()).max(initial=0))
