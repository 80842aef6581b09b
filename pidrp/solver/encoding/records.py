"""Record arrays for the kernels."""

import numpy as np
from numpy.typing import ArrayLike

from pidrp.solver.kernels.state import Records


def records(
    shape: int | tuple[int, ...], layout: np.dtype[np.void], **fields: ArrayLike
) -> Records:
    table = np.zeros(shape, layout).view(np.recarray)
    for name, values in fields.items():
        table[name] = values
    return table


def copy_records(target: Records, source: Records, part: slice | tuple[slice, ...]) -> None:
    """NumPy copies records field by field, but plain bytes in one go."""
    whole = np.dtype((np.void, source.dtype.itemsize))
    np.asarray(target).view(whole)[part] = np.asarray(source).view(whole)[part]
