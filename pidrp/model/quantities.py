"""The decimal grid of each product's quantities, which the solver scales to whole numbers."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from pidrp.errors import InputError
from pidrp.model.arrays import MAX_DECIMALS, Floats, Ints

# Scaled to whole numbers, any sum of quantities must still be exact in a float.
MAX_SCALED_VOLUME = 1e14
# In steps of the grid: what a division or a sum may fall short of a step that it really reaches.
STEP_TOLERANCE = 1e-9


def most_decimals(volume: float) -> int:
    """Return how many decimals quantities that add up to `volume` may keep."""
    if volume > MAX_SCALED_VOLUME:
        raise InputError(
            f"the quantities add up to {volume:g}, above the limit of {MAX_SCALED_VOLUME:g}; "
            "use a larger unit"
        )
    return min(MAX_DECIMALS, math.floor(math.log10(MAX_SCALED_VOLUME / max(volume, 1))))


def decimals_needed(quantities: Iterable[ArrayLike], most: int) -> int:
    """Return the fewest decimals, up to `most`, that write every quantity."""
    values = np.concatenate([np.ravel(part) for part in quantities]).astype(np.float64)
    values = values[np.isfinite(values)]
    finest = values.round(most)
    return next(d for d in range(most + 1) if np.allclose(values.round(d), finest, 1e-15, 0))


def round_to_grid(values: Floats, decimals: Ints) -> Floats:
    """Round each row of `values` to its own number of decimals."""
    scale = _scale_by_row(values, decimals)
    rounded: Floats = np.rint(values * scale) / scale
    return rounded


def floor_to_grid(values: Floats, decimals: Ints) -> Floats:
    """Return the most that fits within `values`, each row with its own number of decimals."""
    scale = _scale_by_row(values, decimals)
    floored: Floats = np.floor(values * scale * (1 + 1e-15) + STEP_TOLERANCE) / scale
    return floored


def _scale_by_row(values: Floats, decimals: Ints) -> Floats:
    return np.asarray(10.0**decimals).reshape(-1, *[1] * (values.ndim - 1))
