"""How to solve: the method, its limits, and what an earlier plan binds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np

from pidrp.errors import InputError
from pidrp.model.arrays import Bools, checked_number
from pidrp.model.plan import Plan
from pidrp.model.problem import Problem

Method = Literal["default", "paper", "exact"]
DEFAULT_TIME_LIMIT = 60.0
MAX_WORKERS = 64

# Called with the phase in plain words, the share of the work done, and the best cost so far.
Progress = Callable[[str, float, float | None], None]


@dataclass(frozen=True, kw_only=True)
class SolverSettings:
    """A search stops at `time_limit` seconds or after `iterations` shakes per worker.

    With neither, the limit is 60 s; with both, whichever comes first. `trace`, from a plan's
    record, repeats that search shake for shake, whatever the limits say.
    """

    method: Method = "default"
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    workers: int | None = None
    trace: str | None = None

    def __post_init__(self) -> None:
        if self.method not in get_args(Method):
            raise InputError(f"method is {self.method!r}; expected {', '.join(get_args(Method))}")
        if self.time_limit is not None and checked_number("time_limit", self.time_limit) == 0:
            raise InputError("time_limit must be above 0")
        _require_whole("iterations", self.iterations, 0, 2**63 - 1)
        _require_whole("seed", self.seed, 0, 2**63 - 1)
        _require_whole("workers", self.workers, 1, MAX_WORKERS)


@dataclass(frozen=True, kw_only=True)
class Replanning:
    """Start from `previous`, matched to tonight's problem by date, site id and vehicle type.

    The routes and batches of tonight's first `frozen_days` days are kept, as far as the previous
    plan covers them. After those, each visit added or dropped weighs `change_cost`. With
    `rescue_trips`, a frozen day may gain trips. The line may have frozen days of its own, and each
    unit by which a later batch differs weighs `production_change_cost`.
    """

    previous: Plan
    frozen_days: int = 0
    change_cost: float = 0.0
    rescue_trips: bool = False
    production_frozen_days: int | None = None
    production_change_cost: float = 0.0

    def __post_init__(self) -> None:
        _require_whole("frozen_days", self.frozen_days, 0, 2**31 - 1)
        _require_whole("production_frozen_days", self.production_frozen_days, 0, 2**31 - 1)
        checked_number("change_cost", self.change_cost)
        checked_number("production_change_cost", self.production_change_cost)

    def freeze(self, days_covered: int) -> "Freeze":
        line = self.frozen_days if (own := self.production_frozen_days) is None else own
        days, line_days = (min(days, days_covered) for days in (self.frozen_days, line))
        return Freeze(days, line_days, self.rescue_trips)


class Freeze(NamedTuple):
    """The leading days on which the previous plan's trips, and the batches that start, are kept."""

    days: int = 0
    line_days: int = 0
    rescue_trips: bool = False

    def frozen_batches(self, problem: Problem) -> Bools:
        """By product and day of arrival. A purchase is frozen only if loaded trucks may need it."""
        first_free = np.where(problem.is_bought, self.days, self.line_days + problem.lead_days)
        return np.asarray(np.arange(problem.n_days) < first_free[:, None])


def _require_whole(name: str, value: int | None, least: int, most: int) -> None:
    if value is not None and not (hasattr(value, "__index__") and least <= value <= most):
        raise InputError(f"{name} is {value!r}; expected a whole number from {least} to {most}")
