"""Tell a search that its time limit cut off from one that had settled."""

import numpy as np

from pidrp.solver.budget import Budget

# Fast is this share of the cost during the second half of the shakes.
FAST_GAIN = 0.01
# With more shakes per customer and day, such a fall is the annealing's cooling, not a lack of time.
AMPLE_SHAKES_PER_CELL = 10
# With fewer, the search has not got far from its first plan, whatever it has gained.
FEWEST_SHAKES_PER_CELL = 3


class Descent:
    """The cost against the shakes done. Both repeat with a trace, and so does the verdict."""

    def __init__(self, budget: Budget, cells: int) -> None:
        self._budget, self._cells = budget, cells
        self._costs: dict[int, float] = {}

    def note(self, cost: float) -> None:
        self._costs[self._budget.shakes_done] = cost

    def is_cut_short(self, shakes_allowed: float) -> bool:
        done = self._budget.shakes_done
        needed = min(shakes_allowed / 2, AMPLE_SHAKES_PER_CELL * self._cells)
        if self._budget.time_limit is None or done >= needed:
            return False
        if done < FEWEST_SHAKES_PER_CELL * self._cells:
            return True
        shakes, costs = zip(*self._costs.items(), strict=True)
        return bool(np.interp(done / 2, shakes, costs) - costs[-1] > FAST_GAIN * abs(costs[-1]))
