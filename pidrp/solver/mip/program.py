"""A mixed-integer program written with arrays."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_matrix

from pidrp.model.arrays import Floats, Ints
from pidrp.solver.mip import scip
from pidrp.solver.mip.rounding import has_visible_steps, round_to_grid
from pidrp.solver.mip.scip import Program, Solution

Term = tuple[ArrayLike, Ints]  # coefficients, variables
Fixed = tuple[Ints, Floats]  # variables, values


class Mip:
    """A minimisation. Variables are arrays of indexes, never below zero."""

    def __init__(self) -> None:
        self.constant = 0.0
        self._columns: list[Any] = []
        self._entries: list[Any] = []
        self._row_bounds: list[Any] = []
        self._n_columns = self._n_rows = 0

    def variables(
        self,
        shape: int | tuple[int, ...],
        *,
        cost: ArrayLike = 0,
        lower: ArrayLike = 0,
        upper: ArrayLike = math.inf,
        whole: ArrayLike = False,
        unit: ArrayLike = 1,
        step: ArrayLike = 0,
    ) -> Ints:
        """Add an array of variables.

        `unit` is the size of an ordinary value, by which SCIP's numbers are scaled. A variable with
        a `step` is solved as a continuous one, and ends as a multiple of it in `round_to_grid`.
        """
        indexes = self._n_columns + np.arange(np.prod(shape)).reshape(shape)
        self._n_columns += indexes.size
        columns = cost, lower, upper, whole, unit, np.where(whole, 1, step)
        self._columns.append([np.broadcast_to(column, shape).ravel() for column in columns])
        return indexes

    def rows(
        self,
        shape: int | tuple[int, ...],
        *terms: Term,
        at_least: ArrayLike = -math.inf,
        at_most: ArrayLike = math.inf,
        equal: ArrayLike | None = None,
    ) -> Ints:
        """Add an array of constraints, each on the sum of its terms. See `extend`.

        A row without a finite side is left out of the program.
        """
        rows = self._n_rows + np.arange(np.prod(shape)).reshape(shape)
        self._n_rows += rows.size
        bounds = (at_least, at_most) if equal is None else (equal, equal)
        self._row_bounds.append([np.broadcast_to(bound, shape).ravel() for bound in bounds])
        self.extend(rows, *terms)
        return rows

    def extend(self, rows: Ints, *terms: Term) -> None:
        """Add terms to rows. They broadcast, so a term's extra leading axes are summed over."""
        for coefficients, variables in terms:
            entries = np.broadcast_arrays(coefficients, rows, variables)
            self._entries.append([array.ravel() for array in entries])

    def solve(
        self,
        seconds: float = math.inf,
        parameters: Sequence[str] = (),
        *,
        hint: Floats | None = None,
        fixed: Fixed | None = None,
        whole_steps: bool = False,
    ) -> Solution:
        """Solve from a complete solution, the `hint`, or with some variables `fixed` at values.

        With `whole_steps`, quantities keep to their grids, where those are coarse enough to matter.
        """
        program = self._program()
        if fixed:
            program = program.fixing(*fixed)
        if whole_steps:
            program = program._replace(whole=program.whole | has_visible_steps(program))
        solution = scip.solve(program, seconds, parameters, hint)
        return solution._replace(bound=solution.bound + self.constant)

    def round_to_grid(self, values: Floats, seconds: float = math.inf) -> Floats | None:
        return round_to_grid(self._program(), values, seconds)

    def vertex_near(self, values: Floats) -> Floats:
        """`round_to_grid` for a flow problem, where plain rounding is a fair last resort."""
        rounded = self.round_to_grid(values)
        return values if rounded is None else rounded

    def cost_of(self, values: Floats) -> float:
        return float(self._program().cost @ values) + self.constant

    def _program(self) -> Program:
        cost, lower, upper, whole, unit, step = _joined(self._columns)
        values, rows, columns = _joined(self._entries)
        places = rows.astype(np.int64), columns.astype(np.int64)
        matrix = csr_matrix((values, places), (self._n_rows, self._n_columns))
        matrix.eliminate_zeros()
        least, most = _joined(self._row_bounds)
        binds = np.isfinite(least) | np.isfinite(most)
        variables = cost, lower, upper, whole > 0, unit, step
        return Program(*variables, matrix[binds], least[binds], most[binds])


def _joined(blocks: list[Any]) -> list[Floats]:
    """Merge the blocks for good, as a model is often solved several times."""
    blocks[:] = [[np.concatenate(part, dtype=float) for part in zip(*blocks, strict=True)]]
    merged: list[Floats] = blocks[0]
    return merged
