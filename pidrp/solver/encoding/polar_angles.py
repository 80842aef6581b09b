"""The direction of each site as seen from the plant, for sweeping round it."""

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import PLANT


def polar_angles(distance: Floats) -> Floats:
    """In radians. Worked out from distances alone, as a problem need not have coordinates."""
    radius = distance[PLANT]

    def along(landmark: int) -> Floats:
        """The law of cosines gives each site's position on the line toward the landmark."""
        squares = radius**2 + radius[landmark] ** 2 - distance[landmark] ** 2
        position: Floats = squares / (2 * radius[landmark] or 1)
        return position

    x = along(int(radius.argmax()))
    off_axis = np.sqrt((radius**2 - x**2).clip(0))
    second = int(off_axis.argmax())
    y = along(second) * radius[second] - x * x[second]
    angles: Floats = np.arctan2(y / (off_axis[second] or 1), x)
    return angles
