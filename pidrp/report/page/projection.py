"""Lay the sites out on a flat map."""

import math
from typing import Any

import numpy as np

from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.geography import EARTH_RADIUS_KM

# Where the square world of Web Mercator ends.
HIGHEST_LATITUDE = 85.051129


def map_data(problem: Problem) -> dict[str, Any]:
    """`points` are the sites' x and y or, on the globe, km east and north of the plant.

    The globe is projected as street maps are, by Web Mercator, and is true to scale at the plant.
    `world` holds the side of that square in km, and the plant's place in it as shares of the
    side, from the top left.
    """
    if problem.coordinates is None:
        return {"points": None, "world": None}
    if not problem.geographic:
        return {"points": problem.coordinates.tolist(), "world": None}
    longitude = problem.coordinates[:, 0]
    latitude = np.radians(problem.coordinates[:, 1].clip(-HIGHEST_LATITUDE, HIGHEST_LATITUDE))
    left, top = longitude / 360 + 0.5, 0.5 - np.arcsinh(np.tan(latitude)) / math.tau
    side = math.tau * EARTH_RADIUS_KM * math.cos(latitude[PLANT])
    # Wrapping keeps a network that straddles the date line in one piece.
    east, north = (left - left[PLANT] + 0.5) % 1 - 0.5, top[PLANT] - top
    return {
        "points": (side * np.column_stack([east, north])).round(3).tolist(),
        "world": {"side": side, "left": left[PLANT], "top": top[PLANT]},
    }
