"""Give SCIP a program in numbers near 1, as its tolerances are made for those."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver.python import model_builder_helper as ortools
from scipy.sparse import csr_matrix, diags, vstack

from pidrp.model.arrays import Bools, Floats
from pidrp.solver.threads import run_abandonably

NO_BOUND_YET = 1e19
LEAST_SECONDS = 0.002
# Otherwise SCIP swallows Ctrl-C, and settles for a gap of 0.01%.
ALWAYS = ("misc/catchctrlc = FALSE", "limits/gap = 0")
# In trouble SCIP tightens this a thousandfold, and its LP solver complains aloud below 1e-10.
TIGHT_TOLERANCE = "numerics/feastol = 1.1e-7"
# The scaled costs: the usual one, and the most that the largest may be.
USUAL_COST, LARGEST_COST = 16.0, 2.0**20
# Shares of the largest cost. Costs from `DEAR` up count as penalties, and those below `FAINT`
# drown in SCIP's tolerances beside them.
DEAR, FAINT = 1e-4, 1e-8


class Program(NamedTuple):
    """Minimise `cost @ x`, with `lower <= x <= upper` and `least <= matrix @ x <= most`."""

    cost: Floats
    lower: Floats
    upper: Floats
    whole: Bools  # whole multiples of the step
    unit: Floats  # the size of an ordinary value
    step: Floats  # the grid on which a value must end up, or 0
    matrix: csr_matrix
    least: Floats
    most: Floats

    def fixing(self, variables: Any, values: Floats) -> "Program":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[variables] = upper[variables] = values
        return self._replace(lower=lower, upper=upper)


class Solution(NamedTuple):
    values: Floats | None
    bound: float
    optimal: bool
    infeasible: bool
    seconds: float


def solve(
    program: Program, seconds: float, parameters: Sequence[str], hint: Floats | None = None
) -> Solution:
    """Solve once or, where penalties dwarf all other costs, again with the penalties settled."""
    first = _solve_scaled(program, seconds, parameters, hint)
    size = np.abs(program.cost) * program.unit * (program.lower < program.upper)
    largest = size.max(initial=0)
    if first.values is None or not ((size > 0) & (size < FAINT * largest)).any():
        return first
    penalties = np.where(size >= DEAR * largest, program.cost, 0)
    rest = program.cost - penalties
    if np.abs(rest * first.values)[size > 0].sum() >= DEAR * largest:
        return first

    paid = float(penalties @ first.values)
    settled = program._replace(
        cost=rest,
        matrix=vstack([program.matrix, csr_matrix(penalties)], format="csr"),
        least=np.append(program.least, -math.inf),
        most=np.append(program.most, paid),
    )
    at_best = np.where(penalties > 0, program.lower, program.upper)[penalties != 0]
    if (first.values[penalties != 0] == at_best).all():
        # A row would let a tolerance's worth of penalty through.
        settled = program.fixing(penalties != 0, at_best)._replace(cost=rest)
    second = solve(settled, seconds - first.seconds, parameters, first.values)
    safe_bound = first.bound - FAINT * largest
    return Solution(
        values=first.values if second.values is None else second.values,
        bound=max(paid + second.bound, safe_bound) if first.optimal else safe_bound,
        optimal=first.optimal and second.optimal,
        infeasible=False,
        seconds=first.seconds + second.seconds,
    )


def _solve_scaled(
    program: Program, seconds: float, parameters: Sequence[str], hint: Floats | None
) -> Solution:
    is_free = program.lower < program.upper
    cost = program.cost * is_free
    money = _money_unit(np.abs(cost) * program.unit)
    columns = np.where(program.whole, program.step, _power_of_two(program.unit))
    model = _model(program._replace(cost=cost / money), columns)
    if hint is not None:
        for variable, value in enumerate(_counted(program, hint / columns).tolist()):
            model.add_hint(variable, value)

    solver = ortools.ModelSolverHelper("scip")
    solver.set_solver_specific_parameters("\n".join([*ALWAYS, *parameters]))
    if seconds < math.inf:
        solver.set_time_limit_in_seconds(max(seconds, LEAST_SECONDS))
    run_abandonably(partial(solver.solve, model))

    values, bound = None, -math.inf
    if solver.has_solution():
        values = _counted(program, solver.variable_values()) * columns
        values = values.clip(program.lower, program.upper)
        if abs(solver.best_objective_bound()) < NO_BOUND_YET:
            bound = solver.best_objective_bound() * money + float((program.cost - cost) @ values)
    status = solver.status()
    return Solution(
        values,
        bound,
        optimal=status == ortools.SolveStatus.OPTIMAL,
        infeasible=status == ortools.SolveStatus.INFEASIBLE,
        seconds=solver.wall_time(),
    )


def _model(program: Program, columns: Floats) -> Any:
    rows = _row_units(program)
    model = ortools.ModelBuilderHelper()
    model.fill_model_from_sparse_data(
        program.lower / columns,
        program.upper / columns,
        program.cost * columns,
        program.least / rows,
        program.most / rows,
        (diags(1 / rows) @ program.matrix @ diags(columns)).tocsr(),
    )
    for variable in np.flatnonzero(program.whole).tolist():
        model.set_var_integrality(variable, True)
    return model


def _row_units(program: Program) -> Floats:
    """A row is measured by its largest quantity; a switch's coefficient is only an upper limit."""
    is_switch = program.whole & (program.upper <= 1) & (program.step == 1) & (program.unit == 1)
    by_quantities, by_all = (
        abs(program.matrix @ diags(unit)).max(axis=1).toarray().ravel()
        for unit in (program.unit * ~is_switch, program.unit)
    )
    return _power_of_two(np.where(by_quantities > 0, by_quantities, by_all))


def _money_unit(sizes: Floats) -> float:
    if not sizes.any():
        return 1.0
    unit = max(np.median(sizes[sizes > 0]) / USUAL_COST, sizes.max() / LARGEST_COST)
    return float(_power_of_two(np.array(unit)))


def _counted(program: Program, scaled: Floats) -> Floats:
    return np.where(program.whole, scaled.round(), scaled)


def _power_of_two(sizes: Floats) -> Floats:
    """Scaling by these loses no digit."""
    powers: Floats = 2.0 ** np.log2(np.where(sizes > 0, sizes, 1)).round()
    return powers
