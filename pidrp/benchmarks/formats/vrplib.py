"""Parse a VRPLIB file, with PyVRP's sections for fleets, access and reloading."""

import math
from typing import Any

import numpy as np

from pidrp.benchmarks.formats.lines import Lines
from pidrp.benchmarks.formats.routing_file import RoutingFile, VehicleRow
from pidrp.benchmarks.formats.vrplib_sections import Sections
from pidrp.errors import InputError
from pidrp.model.arrays import Floats
from pidrp.model.problem import PLANT


def parse_vrplib(lines: Lines) -> RoutingFile:
    values = Sections(lines).values
    is_explicit = values.get("EDGE_WEIGHT_TYPE", "").upper() == "EXPLICIT"
    needed = "DIMENSION", "EDGE_WEIGHT_SECTION" if is_explicit else "NODE_COORD_SECTION"
    for name in (*needed, "DEMAND_SECTION"):
        if name.removesuffix("_SECTION") not in values:
            raise InputError(f"{lines.path} ends without {name}")

    xy = values.get("NODE_COORD", values.get("DISPLAY_DATA"))
    return RoutingFile(
        xy=None if xy is None else np.array(xy),
        distance=values.get("EDGE_WEIGHT"),
        demand=_by_node(values, "DEMAND"),
        service=_by_node(values, "SERVICE_TIME"),
        windows=np.array(values["TIME_WINDOW"]) if "TIME_WINDOW" in values else None,
        has_release_times=bool(_by_node(values, "RELEASE_TIME").any()),
        trucks=_trucks(values),
        kind=values.get("TYPE", "").upper(),
        comment=values.get("COMMENT", ""),
    )


def _by_node(values: dict[str, Any], name: str) -> Floats:
    """One number for all means all customers: at the plant, it would delay every trip."""
    if isinstance(given := values.get(name, 0), list):
        return np.array(given)
    return np.where(np.arange(values["DIMENSION"]) == PLANT, 0.0, given)


def _trucks(values: dict[str, Any]) -> tuple[VehicleRow, ...]:
    # A truck for each customer, or a trip for each, is as good as no limit.
    ample = max(values["DIMENSION"] - 1, 1)
    count = values.get("VEHICLES", ample)

    def each(name: str, default: float | None) -> list[Any]:
        given = values.get(name, default)
        return given if isinstance(given, list) else [given] * count

    # DISTANCE limits a route's length with its service times, which makes it a duration.
    minutes = map(min, each("DISTANCE", math.inf), each("VEHICLES_MAX_DURATION", math.inf))
    reloading = zip(
        each("VEHICLES_RELOAD_DEPOT", 0), each("VEHICLES_MAX_RELOADS", ample), strict=True
    )
    return tuple(
        map(
            VehicleRow,
            each("CAPACITY", math.inf),
            each("VEHICLES_FIXED_COST", 0),
            each("VEHICLES_UNIT_DISTANCE_COST", 1),
            minutes,
            [min(1 + reloads, ample) if may else 1 for may, reloads in reloading],
            each("VEHICLES_ALLOWED_CLIENTS", None),
        )
    )
