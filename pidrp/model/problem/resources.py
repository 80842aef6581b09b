"""The products, the trucks and the production line."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pidrp.errors import InputError
from pidrp.model.arrays import checked_counts, checked_number
from pidrp.model.problem.clock import checked_span


@dataclass(frozen=True, kw_only=True)
class Product:
    """What one unit takes of trucks, stores and the line.

    `size` is room, in the unit of a truck's `capacity`. A batch takes `setup_use`, plus `line_use`
    per unit, of the day's capacity. Costs left out are those of the `Production`. A product that
    is not `made` comes by receipts and, with `purchase_lead_days`, can be bought: `setup_cost` is
    then that of an order. `unit` is a word to show beside its quantities. Only a problem's sole
    product may have the `id` None.
    """

    id: str | None
    name: str | None = None
    size: float = 1.0
    weight: float = 0.0
    made: bool = True
    setup_cost: float | None = None
    unit_cost: float | None = None
    line_use: float = 1.0
    setup_use: float = 0.0
    unit: str | None = None
    purchase_lead_days: int | None = None

    def __post_init__(self) -> None:
        if self.id is not None:
            object.__setattr__(self, "id", str(self.id))
        costs = [name for name in ("setup_cost", "unit_cost") if getattr(self, name) is not None]
        for field in ("size", "weight", "line_use", "setup_use", *costs):
            value = checked_number(f"{field} of product {self.id!r}", getattr(self, field))
            object.__setattr__(self, field, value)
        if self.size == 0:
            raise InputError(f"size of product {self.id!r} must be above 0")
        if self.made not in (True, False):
            raise InputError(f"made of product {self.id!r} is {self.made!r}; expected a boolean")
        object.__setattr__(self, "made", bool(self.made))
        if self.purchase_lead_days is not None:
            label = f"purchase_lead_days of product {self.id!r}"
            days = checked_counts(label, self.purchase_lead_days, ())
            object.__setattr__(self, "purchase_lead_days", int(days))


@dataclass(frozen=True, kw_only=True, eq=False)
class VehicleType:
    """Identical trucks, each good for `max_trips` trips a day.

    `count` is one number, or one per day. `speed` is distance per hour, and is used when the
    problem has no table of driving minutes. The shift is in minutes after midnight, and an end
    at or before its start is on the next day. `allowed_sites` has a boolean per site; every truck
    may load at the plant, whatever its entry says. `peak_cost` is paid once for each truck that is
    out on the type's busiest day, and a truck that goes out is paid for at least `paid_minutes`.
    """

    count: ArrayLike
    capacity: float
    name: str = "truck"
    cost_per_distance: float = 1.0
    fixed_cost: float = 0.0
    max_minutes: float = math.inf
    speed: float | None = None
    shift_start: float = 0.0
    shift_end: float = math.inf
    max_trips: int = 1
    max_weight: float = math.inf
    cost_per_minute: float = 0.0
    allowed_sites: ArrayLike | None = None
    peak_cost: float = 0.0
    paid_minutes: float = 0.0

    def __post_init__(self) -> None:
        limits = ("max_minutes", "max_weight")
        costs = ("cost_per_distance", "fixed_cost", "cost_per_minute", "peak_cost")
        for field in ("capacity", "paid_minutes", *costs, *limits):
            label, unlimited = f"{field} of {self.name!r}", field in limits
            value = checked_number(label, getattr(self, field), allow_infinite=unlimited)
            object.__setattr__(self, field, value)
        if self.speed is not None and checked_number(f"speed of {self.name!r}", self.speed) == 0:
            raise InputError(f"speed of {self.name!r} must be above 0")
        names = f"shift_start of {self.name!r}", f"shift_end of {self.name!r}"
        start, end = checked_span(names, self.shift_start, self.shift_end, ())
        object.__setattr__(self, "shift_start", float(start))
        object.__setattr__(self, "shift_end", float(end))
        trips = checked_counts(f"max_trips of {self.name!r}", self.max_trips, (), least=1)
        object.__setattr__(self, "max_trips", int(trips))

    @property
    def has_shift(self) -> bool:
        return self.shift_start > 0 or self.shift_end < math.inf

    @property
    def load_limits(self) -> tuple[float, float]:
        """The most room and weight of one trip."""
        return self.capacity, self.max_weight

    def minutes_for(self, distance: Any) -> Any:
        """Driving time by `speed`; none without one."""
        return 60 * distance / self.speed if self.speed else np.zeros_like(distance)

    def paid(self, minutes: Any) -> Any:
        """The minutes that are paid for a truck's day of this length."""
        return np.maximum(minutes, self.paid_minutes)

    def price(self, distance: Any, minutes: Any = 0.0, trucks: float = 1) -> Any:
        """Of this much driving and time, and of sending out `trucks`. Works on arrays too."""
        # A free rate stays free, even for a way that does not exist.
        by_distance = (
            self.cost_per_distance * distance if self.cost_per_distance else np.zeros_like(distance)
        )
        by_time = self.cost_per_minute * minutes if self.cost_per_minute else 0.0
        return self.fixed_cost * trucks + by_distance + by_time


@dataclass(frozen=True, kw_only=True, eq=False)
class Production:
    """The plant's line. `daily_capacity` is one number, or one per day on which a batch starts."""

    setup_cost: float = 0.0
    unit_cost: float = 0.0
    daily_capacity: ArrayLike = math.inf
    lead_time_days: int = 0

    def __post_init__(self) -> None:
        for field in ("setup_cost", "unit_cost"):
            object.__setattr__(self, field, checked_number(field, getattr(self, field)))
        lead_time = int(checked_counts("lead_time_days", self.lead_time_days, ()))
        object.__setattr__(self, "lead_time_days", lead_time)
