"""Move a solution's quantities onto their decimal grids, without breaking a row."""

import math

import numpy as np
from scipy.sparse import diags

from pidrp.model.arrays import Bools, Floats
from pidrp.solver.mip import scip
from pidrp.solver.mip.scip import TIGHT_TOLERANCE, Program

# How many steps of its grid a quantity may move.
REACH = 1000
# With more steps than this in an ordinary value, SCIP's tolerance hides a whole step.
MOST_VISIBLE_STEPS = 1e5
OFF_GRID = 1e-6
FLOAT_NOISE = 8 * np.finfo(float).eps
PARAMETERS = (
    TIGHT_TOLERANCE,
    "limits/totalnodes = 200",
    "presolving/maxrestarts = 0",
    "separating/maxroundsroot = 3",
    "separating/maxrounds = 0",
)


def has_visible_steps(program: Program) -> Bools:
    return program.unit <= MOST_VISIBLE_STEPS * program.step


def round_to_grid(program: Program, values: Floats, seconds: float) -> Floats | None:
    """Keep the whole variables, and find the best quantities on the grid near the best of all.

    With one product, what is left is a flow problem, whose vertices lie on the grid already.
    """
    fixed = program.fixing(program.whole, values[program.whole])
    vertex = scip.solve(fixed, seconds, [TIGHT_TOLERANCE])
    values = values if vertex.values is None else vertex.values

    stepped = program.step > 0
    step = np.where(stepped, program.step, 1)
    nearest = np.where(stepped, (values / step).round() * step, values)
    is_visible = has_visible_steps(program)[stepped].all()
    if is_visible and (np.abs(nearest - values) <= OFF_GRID * step).all():
        return nearest
    moves = scip.solve(_moves_from(fixed, nearest), seconds - vertex.seconds, PARAMETERS).values
    return None if moves is None else nearest + moves


def _moves_from(program: Program, origin: Floats) -> Program:
    """The program for small moves away from `origin`, where one step is an ordinary value."""
    stepped, is_free = program.step > 0, program.lower < program.upper
    fineness = (program.step / program.unit)[stepped].min(initial=1)
    unit = np.where(stepped, program.step, fineness * program.unit)
    lower, upper = program.lower - origin, program.upper - origin
    noise = FLOAT_NOISE * np.abs(origin) / unit + OFF_GRID
    lower = np.where(stepped, np.ceil(lower / unit - noise).clip(min=-REACH) * unit, lower)
    upper = np.where(stepped, np.floor(upper / unit + noise).clip(max=REACH) * unit, upper)
    matrix = (program.matrix @ diags(is_free * 1.0)).tocsr()
    least, most = (_slack(program, origin, side) for side in (program.least, program.most))
    return program._replace(
        lower=lower * is_free,
        upper=upper * is_free,
        whole=stepped,
        unit=unit,
        matrix=matrix,
        least=least,
        most=most,
    )


def _slack(program: Program, origin: Floats, side: Floats) -> Floats:
    """From each row's value to one of its sides, less the noise of summing large decimals."""
    sizes = abs(program.matrix)
    is_quantity = (program.step > 0) & (program.lower < program.upper)
    step = (sizes @ diags(program.step * is_quantity)).max(axis=1).toarray().ravel()
    step[step == 0] = 1
    slack = side - program.matrix @ origin
    finite = np.where(np.abs(slack) < math.inf, slack, 0)
    snapped = (finite / step).round() * step
    is_noise = np.abs(snapped - finite) <= FLOAT_NOISE * (sizes @ np.abs(origin))
    return np.asarray(np.where(is_noise & (finite == slack), snapped, slack))
