"""What a VRPLIB or Solomon file says, before any convention is applied."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from pidrp.model.arrays import Floats


class VehicleRow(NamedTuple):
    """One vehicle. Equal ones make a vehicle type."""

    capacity: float = math.inf
    fixed_cost: float = 0
    cost_per_distance: float = 1
    max_minutes: float = math.inf
    max_trips: int = 1
    customers: frozenset[int] | None = None


@dataclass(frozen=True, kw_only=True)
class RoutingFile:
    """Arrays have a row per site, the depot first. `distance` is None where `xy` gives it."""

    demand: Floats
    service: Floats
    trucks: tuple[VehicleRow, ...]
    xy: Floats | None = None
    distance: Floats | None = None
    windows: Floats | None = None
    has_release_times: bool = False
    kind: str = ""
    comment: str = ""
