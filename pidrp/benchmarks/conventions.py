"""What reading an instance file gives, and the conventions that a caller may override."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np

from pidrp.errors import InputError
from pidrp.model.arrays import Floats
from pidrp.model.problem import Problem, StorageLimit

Rounding = Literal["nearest", "tenths", "none"]
ROUNDING_IN_WORDS = {
    "nearest": "rounded distances",
    "tenths": "distances cut to one decimal",
    "none": "exact distances",
}
# A distance of 0.3 may be computed as 0.29999..., and must not be cut to 0.2.
CUT_MARGIN = 1e-9


class Instance(NamedTuple):
    """`truck_types` has the vehicle type of each vehicle that a routing file lists."""

    problem: Problem
    family: str
    conventions: str
    truck_types: tuple[int, ...] | None = None

    @property
    def is_routing(self) -> bool:
        return self.truck_types is not None


@dataclass(frozen=True, kw_only=True)
class Overrides:
    """None leaves a convention as the literature on that family has it."""

    customer_holding: bool | None = None
    vehicles: int | None = None
    lead_time_days: int | None = None
    storage_limit: StorageLimit | None = None
    round_distances: bool | None = None
    rounding: Rounding | None = None
    prices_in_cents: bool | None = None

    def __post_init__(self) -> None:
        if self.rounding not in (None, *get_args(Rounding)):
            raise InputError(f"rounding is {self.rounding!r}; expected nearest, tenths or none")
        if self.rounding and self.round_distances is not None:
            raise InputError("give rounding or round_distances, not both")

    def rounding_or(self, usual: Rounding) -> Rounding:
        if self.round_distances is None:
            return self.rounding or usual
        return "nearest" if self.round_distances else "none"


def rounded(distance: Floats, rounding: Rounding) -> Floats:
    if rounding == "tenths":
        return np.floor(10 * distance + CUT_MARGIN) / 10
    return np.floor(distance + 0.5) if rounding == "nearest" else distance
