"""A mixed-integer program written with arrays, and solved by SCIP."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from ortools.linear_solver.python import model_builder_helper as ortools
from scipy.sparse import csr_matrix

from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.solver.threads import run_abandonably

NO_BOUND_YET = 1e19
# Otherwise SCIP swallows Ctrl-C, and settles for a gap of 0.01%.
ALWAYS = ("misc/catchctrlc = FALSE", "limits/gap = 0")
TIGHT_TOLERANCE = "numerics/feastol = 1e-8"

Term = tuple[ArrayLike, Ints]  # coefficients, variables


class Solution(NamedTuple):
    values: Floats | None
    bound: float
    optimal: bool
    infeasible: bool


class Mip:
    """A minimisation. Variables are arrays of indexes, never below zero."""

    def __init__(self) -> None:
        self.constant = 0.0
        self._lower: Floats = np.zeros(0)
        self._upper: Floats = np.zeros(0)
        self._cost: Floats = np.zeros(0)
        self._whole: Bools = np.zeros(0, dtype=bool)
        self._entries: list[Any] = []
        self._row_bounds: list[Any] = []
        self._n_rows = 0

    def variables(
        self,
        shape: int | tuple[int, ...],
        *,
        cost: ArrayLike = 0,
        lower: ArrayLike = 0,
        upper: ArrayLike = math.inf,
        whole: bool = False,
    ) -> Ints:
        indexes = len(self._cost) + np.arange(np.prod(shape)).reshape(shape)
        self._lower = np.append(self._lower, np.broadcast_to(lower, shape))
        self._upper = np.append(self._upper, np.broadcast_to(upper, shape))
        self._cost = np.append(self._cost, np.broadcast_to(cost, shape))
        self._whole = np.append(self._whole, np.full(shape, whole))
        return indexes

    def rows(
        self,
        shape: int | tuple[int, ...],
        *terms: Term,
        at_least: ArrayLike = -math.inf,
        at_most: ArrayLike = math.inf,
        equal: ArrayLike | None = None,
    ) -> Ints:
        """Add an array of constraints, each on the sum of its terms. See `extend`."""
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

    def vertex_near(self, values: Floats) -> Floats:
        """Fix the whole variables for good, and solve again.

        What is left of our models is a flow problem, whose vertices lie on the decimal grid.
        """
        self._lower[self._whole] = self._upper[self._whole] = values[self._whole].round()
        vertex = self.solve(parameters=[TIGHT_TOLERANCE]).values
        return values if vertex is None else vertex

    def solve(self, seconds: float = math.inf, parameters: Sequence[str] = ()) -> Solution:
        solver = ortools.ModelSolverHelper("scip")
        solver.set_solver_specific_parameters("\n".join([*ALWAYS, *parameters]))
        if seconds < math.inf:
            solver.set_time_limit_in_seconds(max(seconds, 0.01))
        run_abandonably(partial(solver.solve, self._model()))

        status, found = solver.status(), solver.has_solution()
        bound = solver.best_objective_bound() if found else -math.inf
        return Solution(
            values=solver.variable_values() if found else None,
            bound=bound + self.constant if abs(bound) < NO_BOUND_YET else -math.inf,
            optimal=status == ortools.SolveStatus.OPTIMAL,
            infeasible=status == ortools.SolveStatus.INFEASIBLE,
        )

    def _model(self) -> Any:
        values, rows, columns = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = csr_matrix(
            (values.astype(float), (rows, columns)), (self._n_rows, len(self._cost))
        )
        matrix.eliminate_zeros()
        least, most = (np.concatenate(part) for part in zip(*self._row_bounds, strict=True))
        model = ortools.ModelBuilderHelper()
        model.fill_model_from_sparse_data(self._lower, self._upper, self._cost, least, most, matrix)
        for variable in np.flatnonzero(self._whole):
            model.set_var_integrality(int(variable), True)
        return model
