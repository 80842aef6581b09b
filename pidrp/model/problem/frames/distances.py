"""Distances and driving minutes, from the `distances` frame or from coordinates."""

import math
from typing import Any

import numpy as np

from pidrp.errors import InputError
from pidrp.model.arrays import Floats
from pidrp.model.problem.frames.table import Table
from pidrp.model.problem.geography import euclidean_distances, great_circle_km
from pidrp.model.problem.roads import missing_roads


def read_geography(
    sites: Table, roads: Table, site_ids: list[str], detour: float
) -> dict[str, Any]:
    geographic = sites.has("latitude") or sites.has("longitude")
    axes = ("longitude", "latitude") if geographic else ("x", "y")
    has_roads = not roads.frame.is_empty()
    coordinates = np.column_stack([sites.numbers(a, math.nan if has_roads else None) for a in axes])
    minutes = None
    if has_roads:
        distance, minutes = _road_matrices(roads, site_ids)
    elif geographic:
        distance = detour * great_circle_km(coordinates)
    else:
        distance = euclidean_distances(coordinates)
    return {
        "distance": distance,
        "minutes": minutes,
        "coordinates": None if np.isnan(coordinates).any() else coordinates,
        "geographic": geographic,
    }


def _road_matrices(roads: Table, site_ids: list[str]) -> tuple[Floats, Floats | None]:
    roads = roads.unique_by("from_site_id", "to_site_id")
    pairs = roads.positions("from_site_id", site_ids), roads.positions("to_site_id", site_ids)

    def matrix_of(column: str, blank: Floats | float) -> Floats:
        matrix = np.full((len(site_ids), len(site_ids)), math.nan)
        matrix[pairs] = roads.numbers(column, math.nan)
        np.copyto(matrix, blank, where=np.isnan(matrix))
        np.fill_diagonal(matrix, 0)
        if len(missing := np.argwhere(np.isnan(matrix))):
            origin, destination = (site_ids[site] for site in missing[0])
            raise InputError(
                f"distances lacks the {column} of {len(missing)} pair(s), "
                f"such as from {origin!r} to {destination!r}"
            )
        return matrix

    distance = matrix_of("distance", math.nan)
    if not roads.has("minutes"):
        return distance, None
    # A pair without a road needs no minutes.
    return distance, matrix_of("minutes", np.where(missing_roads(distance), math.inf, math.nan))
