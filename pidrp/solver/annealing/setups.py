"""Patterns of setup days to try. The allocation MIP cannot rank them, as it sees no routes."""

from collections import Counter
from itertools import cycle, islice, repeat

import numpy as np

from pidrp.model.arrays import Bools
from pidrp.model.problem import PLANT
from pidrp.solver.annealing.setup_days import Days, SetupDays
from pidrp.solver.task import Task
from pidrp.solver.tuning import phases as tuning

Pattern = tuple[Days, ...]  # by product, the days on which batches arrive


def pattern_of(setups: Bools) -> Pattern:
    return tuple(tuple(np.flatnonzero(row).tolist()) for row in setups)


def setups_of(pattern: Pattern, n_days: int) -> Bools:
    return np.array([np.isin(np.arange(n_days), days) for days in pattern])


class Patterns:
    def __init__(self, task: Task, rng: np.random.Generator) -> None:
        problem, count = task.problem, task.problem.n_products
        self._rng = rng
        self._tries: Counter[Pattern] = Counter()
        is_plant = (problem.item_site == PLANT)[:, None]
        due = (
            task.by_product(task.need + task.ordered * is_plant) - problem.product_receipts
        ).cumsum(axis=1)
        due -= problem.opening_stock[:count, None]
        loss = np.full(count, np.inf)
        np.minimum.at(loss, problem.item_product[count:], problem.shortage_cost[count:])
        self._by_product = list(map(SetupDays, task.largest_batch, due, problem.setup_cost, loss))
        # Products that are made on the same days can also travel together.
        self._made = made = task.largest_batch.sum(axis=1) > 0
        line = (task.limits.line_capacity - problem.setup_use @ made).clip(0)
        self._together = SetupDays(
            np.minimum(line, problem.line_use @ task.largest_batch + 1),
            (problem.line_use * made) @ due.clip(0),
            float(problem.setup_cost @ made) if made.sum() > 1 else 0,
            float(loss.min() / (problem.line_use.max() or 1)),
        )

    def next_batch(self, leaders: list[Pattern], size: int) -> list[Pattern]:
        """Little-tried patterns near the leaders, the best one's first; then repeats of both."""
        leaders = list(dict.fromkeys(leaders))
        batch: list[Pattern] = []
        for leader in leaders[: tuning.LEADERS_EXPLORED]:
            is_best = leader == leaders[0]
            near = dict.fromkeys([leader, *self._variants(leader, evenly=is_best)])
            most_tries = tuning.TRIES_NEAR_THE_BEST if is_best else 1
            due = [p for p in near if self._tries[p] < most_tries and p not in batch]
            batch += sorted(due, key=self._tries.__getitem__)[: size - len(batch)]
            if len(batch) == size:
                break
        self._tries.update(batch)
        return list(islice(cycle(batch + leaders[: tuning.LEADERS_REPEATED]), size))

    def _variants(self, leader: Pattern, *, evenly: bool) -> list[Pattern]:
        def choices(setup_days: SetupDays, days: Days) -> list[Days]:
            near = setup_days.near(days)
            regular = near[: max(len(near) // tuning.REGULAR_PART, tuning.FEWEST_NEAR)]
            return (setup_days.even(days) if evenly else []) + regular

        together = [
            tuple(days if is_made else () for is_made in self._made)
            for days in choices(self._together, max(leader, key=len))
        ]
        varied = self._rng.permutation(np.flatnonzero(self._made))[: tuning.MOST_PRODUCTS_VARIED]
        alone = [
            (*leader[:p], days, *leader[p + 1 :])
            for p in varied
            for days in choices(self._by_product[p], leader[p])
        ]
        return [*self._earlier(leader), *together, *alone]

    def _earlier(self, leader: Pattern) -> list[Pattern]:
        moved = [
            tuple(map(SetupDays.earlier, self._by_product, leader, repeat(by)))
            for by in tuning.DAYS_EARLIER
        ]
        return [pattern for pattern in moved if _first_days(pattern) != _first_days(leader)]


def _first_days(pattern: Pattern) -> list[Days]:
    return [days[:1] for days in pattern]
