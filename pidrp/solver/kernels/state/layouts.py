"""What all records of the kernels share."""

from typing import Any

import numpy as np

Records = Any  # a NumPy record array
Record = Any  # one of its rows, by reference
Array = Any

PLANT = 0
NONE = -1
UNLIMITED = 2**60


def layout(**fields: str) -> np.dtype[np.void]:
    """No field may be named like an attribute of `np.record`, which tests would then read."""
    return np.dtype(list(fields.items()), align=True)
