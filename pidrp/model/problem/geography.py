"""Distances between sites when no road distances are given."""

import numpy as np

from pidrp.model.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


def euclidean_distances(xy: Floats) -> Floats:
    x, y = xy.T
    distances: Floats = np.hypot(x[:, None] - x, y[:, None] - y)
    return distances


def great_circle_km(longitude_latitude: Floats) -> Floats:
    longitude, latitude = np.radians(longitude_latitude).T
    north = np.sin((latitude[:, None] - latitude) / 2) ** 2
    east = np.sin((longitude[:, None] - longitude) / 2) ** 2
    haversine = north + np.cos(latitude)[:, None] * np.cos(latitude) * east
    distances: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    return distances
