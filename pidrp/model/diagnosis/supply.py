"""What the plant could ship beyond a plan: from spare stock, from larger batches, from new ones."""

import copy
from typing import Self

import numpy as np

from pidrp.model.arrays import Floats, ratio
from pidrp.model.diagnosis.limits import batch_can_arrive, line_capacity
from pidrp.model.problem import PLANT, Problem
from pidrp.model.settings import Freeze

NOTHING = 1e-9


class Supply:
    """Arrays are by product and day of arrival. Taking from it uses it up."""

    def __init__(self, problem: Problem, closing: Floats, made: Floats, freeze: Freeze) -> None:
        self.problem, self.closing, self.made = problem, closing.clip(0), made
        self.may_grow = batch_can_arrive(problem) & ~freeze.frozen_batches(problem)
        self.line = (
            line_capacity(problem) - problem.line_use @ made - problem.setup_use @ (made > 0)
        )

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.closing, twin.made, twin.line = self.closing.copy(), self.made.copy(), self.line.copy()
        return twin

    def cost(self) -> Floats:
        """By product, of the batches and of the plant's stock."""
        problem, plant = self.problem, slice(self.problem.n_products)
        below = (problem.safety_stock[plant] - self.closing).clip(0)
        return np.asarray(
            problem.setup_cost * np.count_nonzero(self.made, axis=1)
            + problem.unit_cost * self.made.sum(axis=1)
            + problem.holding_cost[plant] * self.closing.sum(axis=1)
            + (problem.safety_stock_cost[plant] * below).sum(axis=1)
        )

    def take(self, day: int, wanted: Floats) -> Floats:
        """Ship as much of each product as can be had. A later batch can repay the day's stock."""
        spare = np.minimum(wanted, self.closing[:, day:].min(axis=1))
        self.closing[:, day:] -= spare[:, None]
        rest, days = wanted - spare, np.arange(self.problem.n_days)
        nearest_first = np.argsort(np.abs(days - day), kind="stable")
        for batches in self.made > 0, self.made == 0:
            usable = batches & self.may_grow & (rest > NOTHING)[:, None]
            usable &= (self.line > NOTHING) | (self.problem.line_use == 0)[:, None]
            for source in nearest_first[usable.any(axis=0)[nearest_first]].tolist():
                if (rest > NOTHING).any():
                    rest -= self._make(source, day, rest * usable[:, source])
        return np.asarray(wanted - rest)

    def _make(self, source: int, day: int, wanted: Floats) -> Floats:
        """Add to the batches that arrive on `source`, for shipping on `day`."""
        problem, held = self.problem, self.closing[:, source:day]
        own_room = (problem.item_capacity[: len(held), None] - held).min(axis=1, initial=np.inf)
        lent = self.closing[:, day:source].min(axis=1, initial=np.inf)
        more = np.minimum.reduce([wanted, own_room.clip(0), lent])
        room = (problem.storage_capacity[PLANT] - problem.size @ held).min(initial=np.inf)
        more *= share_of(room, problem.size @ more)

        setups = problem.setup_use * ((more > NOTHING) & (self.made[:, source] == 0))
        has_setup = (setups == 0) | (setups.cumsum() < self.line[source])
        more = np.where(has_setup & (more > NOTHING), more, 0)
        self.line[source] -= setups @ has_setup
        more[problem.line_use > 0] *= share_of(self.line[source], problem.line_use @ more)
        self.line[source] -= problem.line_use @ more
        self.made[:, source] += more
        self.closing[:, source:day] += more[:, None]
        self.closing[:, day:source] -= more[:, None]
        return np.asarray(more)


def share_of(available: Floats | float, wanted: Floats | float) -> Floats:
    """The share of their wants that all get, where they draw on one thing."""
    return ratio(np.maximum(available, 0), wanted, 1).clip(max=1)
