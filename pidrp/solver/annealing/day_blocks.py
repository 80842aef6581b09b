"""Workers that share one schedule: each anneals a block of its days, and the blocks are joined.

Every customer's stock at the ends of a block stays as it is, so the blocks fit together again. The
blocks are drawn anew each round, which lets deliveries move across the last ones' borders.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from pidrp.solver.annealing.search import Search
from pidrp.solver.annealing.workers import Slot
from pidrp.solver.encoding.schedules import overwrite
from pidrp.solver.tuning.phases import BORDER_PLAY


class DayBlocks:
    def __init__(self, shared: Search, team: list[Search]) -> None:
        self.shared, self._team = shared, team
        self._blocks: list[slice] = []

    def draw(self) -> None:
        n_days, count = len(self.shared.schedule.days), len(self._team)
        places = np.arange(1, count) + self.shared.rng.uniform(-BORDER_PLAY, BORDER_PLAY, count - 1)
        borders = (places * n_days / count).round().astype(int).tolist()
        self._blocks = [slice(*ends) for ends in pairwise([0, *borders, n_days])]

    def anneal(
        self, shake: Callable[[Search, Slot], None], ends_feasible: bool, worker: int, slot: Slot
    ) -> int:
        """With `ends_feasible`, the block goes back to the best state in which it broke no rule."""
        search, block = self._team[worker], self._blocks[worker]
        # A worker may draw no more than before on batches that another one can use up.
        limits = self.shared.net.product_days.copy()
        own = limits["largest_batch"][:, block].copy()
        limits["largest_batch"] = self.shared.schedule.supply["made"]
        limits["largest_batch"][:, block] = own
        search.net = self.shared.net._replace(product_days=limits)

        search.progress["open_day"], search.progress["close_day"] = block.start, block.stop
        search.progress["best_cost"] = math.inf if ends_feasible else -math.inf
        search.adopt(self.shared.schedule)
        shake(search, slot)
        if math.isfinite(search.best_cost):
            prices = search.schedule.days.copy()
            overwrite(search.net, search.schedule, search.best, block)
            search.schedule.days[:] = prices
        return worker

    def join(self, finished: list[int]) -> None:
        """Where blocks clash after all, over scarce stock, the first that fits goes on alone."""
        shared, faults = self.shared, self.shared.faults
        for workers in finished, *([worker] for worker in finished):
            if len(workers) == 1:
                overwrite(shared.net, shared.schedule, self._team[workers[0]].schedule)
            for worker in workers:
                schedule = self._team[worker].schedule
                overwrite(shared.net, shared.schedule, schedule, self._blocks[worker])
            shared.recount()
            if shared.faults <= faults:
                break
