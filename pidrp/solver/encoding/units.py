"""Whole numbers for quantities, room, weight and line time, so that no limit is rounded past."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import Rule
from pidrp.model.quantities import STEP_TOLERANCE
from pidrp.solver.task import Task

# Far above any sum of real quantities, and small enough to be summed over a long horizon.
LARGEST_QUANTITY = 2.0**50
LARGEST_DENOMINATOR = 10**9


class Measure:
    """Room, weight or line time. It is exact where it can be, and else errs on the safe side."""

    def __init__(self, amounts: Floats, steps: Floats, total: float) -> None:
        """Each of `amounts` is divided into its `steps`. No sum of them exceeds `total`."""
        exact = [Fraction(amount).limit_denominator(LARGEST_DENOMINATOR) for amount in amounts]
        parts = [amount / int(count) for amount, count in zip(exact, steps, strict=True)]
        scale = math.lcm(*(part.denominator for part in parts))
        largest_scale = LARGEST_QUANTITY / 2 / (max(total, amounts.max()) or 1)
        if scale <= largest_scale and list(map(float, exact)) == amounts.tolist():
            self.scale, whole = float(scale), [int(part * scale) for part in parts]
        else:
            self.scale = largest_scale
            whole = [math.ceil(part) for part in amounts / steps * largest_scale]
        self.per_step: Ints = np.array(whole, dtype=np.int64)

    def within(self, limit: ArrayLike, unlimited: float = LARGEST_QUANTITY) -> Ints:
        scaled = np.asarray(limit) * self.scale * (1 + 4e-16) + STEP_TOLERANCE
        whole: Ints = np.minimum(scaled, unlimited).astype(np.int64)
        return whole


class Units:
    def __init__(self, task: Task) -> None:
        problem = task.problem
        # To a unit, by product and by item.
        self.product_steps: Floats = (10**problem.product_decimals).astype(np.float64)
        self.item_steps: Floats = self.product_steps[problem.item_product]
        intakes = (problem.product_receipts + task.batches.planned).sum(axis=1)
        self.volume = volume = task.by_product(task.wanted + problem.opening_stock) + intakes
        # Without measures, a step of the one product is the unit of room, and weight limits that.
        self.has_measures = problem.uses(Rule.PRODUCTS, Rule.LINE_MEASURES)
        # Each is of a step by product, and then of each whole line that has measures of its own.
        self.own_lines = problem.lines.open[problem.lines.has_measures[problem.lines.open]]
        parts = np.append(self.product_steps, np.ones(len(self.own_lines)))
        self.room, self.weight = (
            Measure(np.append(each, own), parts, each @ volume + own.sum())
            for each, own in zip(
                problem.unit_load, problem.lines.load[self.own_lines].T, strict=True
            )
        )
        self.loads_per_room = self.room.scale
        if not self.has_measures:
            self.loads_per_room = float(self.product_steps[0] / problem.size[0])
        # What a step takes of the line by product, and then what a setup takes.
        self.line = Measure(
            np.append(problem.line_use, problem.setup_use),
            np.append(self.product_steps, np.ones(problem.n_products)),
            problem.line_use @ volume + problem.setup_use.sum(),
        )

    def steps(self, quantities: ArrayLike) -> Ints:
        """Of quantities on their grids, with a row for each item from the first on."""
        rows = np.asarray(quantities)
        scale = self.item_steps[: len(rows)].reshape(-1, *[1] * (rows.ndim - 1))
        whole: Ints = np.minimum(rows * scale, LARGEST_QUANTITY).round().astype(np.int64)
        return whole

    def quantities(self, steps: Ints) -> Floats:
        """The reverse of `steps`, for a table by day."""
        return steps / self.item_steps[: len(steps), None]
