"""What the customers' stores could hold beyond a plan, until the day on which it is needed."""

import copy
from typing import Self

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.diagnosis.supply import share_of
from pidrp.model.diagnosis.wants import Wants
from pidrp.model.problem import Problem
from pidrp.model.rules.stock import StockLevels
from pidrp.model.rules.storage import consumed_before_limit


class Stores:
    """`need` is by chosen row, from the day of a delivery on. The earliest is served first."""

    def __init__(self, problem: Problem, wants: Wants, stock: StockLevels) -> None:
        self.problem, self.wants, self.own_room = problem, wants, wants.room
        counted = (stock.opening + stock.received - consumed_before_limit(problem)).clip(0)
        self.shared_room = problem.storage_capacity[:, None] + np.zeros(problem.closed.shape)
        taken = problem.size[problem.item_product, None] * counted
        np.subtract.at(self.shared_room, problem.item_site, taken)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.own_room, twin.shared_room = self.own_room.copy(), self.shared_room.copy()
        return twin

    def fitting(self, day: int, rows: Ints, need: Floats, units: Floats) -> Floats:
        used_up = need.cumsum(axis=1) - need
        units = np.minimum(units, (used_up + self.own_room[rows, day:]).min(axis=1))
        share = share_of(self.shared_room[:, day:], self._held(rows, need, units)).min(axis=1)
        is_stored = self.wants.stored[rows] > 0
        return np.asarray(units * np.where(is_stored, share[self.wants.site[rows]], 1))

    def fill(self, day: int, rows: Ints, need: Floats, units: Floats) -> None:
        self.own_room[rows, day:] -= (units[:, None] - need.cumsum(axis=1) + need).clip(0)
        self.shared_room[:, day:] -= self._held(rows, need, units)

    def _held(self, rows: Ints, need: Floats, units: Floats) -> Floats:
        """The room that a delivery takes, by site and day."""
        gone = need.cumsum(axis=1) - need * (self.problem.storage_limit == "on_delivery")
        held = np.zeros((self.problem.n_sites, need.shape[1]))
        taken = (units[:, None] - gone).clip(0) * self.wants.stored[rows, None]
        np.add.at(held, self.wants.site[rows], taken)
        return held
