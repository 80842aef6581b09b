"""One day's deliveries as PyVRP's data, in the formulation that its authors benchmark.

PyVRP takes whole numbers. Distances, times and loads are all scaled alike, as its own reader does,
because the range of its penalties is fixed.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pyvrp
from numpy.typing import ArrayLike
from pyvrp.constants import MAX_VALUE

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT, Problem

SCALES = (1, 10, 1000)
CENTS = 100
NO_LIMIT = int(np.iinfo(np.int64).max)
FLOAT_NOISE = 1e-6
# The driving time of a barred leg. PyVRP multiplies lateness by up to 1e5, so a few legs of
# MAX_VALUE would overflow its costs, and its local search would never end.
BARRED_DURATION = 2**32


class DayModel(NamedTuple):
    """`sites` and `vehicles` give the problem's index of each location and vehicle type."""

    data: pyvrp.ProblemData
    sites: list[int]
    vehicles: list[int]


def day_model(problem: Problem, day: int, drops: Floats) -> DayModel:
    """`drops` is by item."""
    return _Builder(problem, day, drops).model()


class _Builder:
    """What is used is rounded up and what limits it down, so PyVRP's plans pass the checker."""

    def __init__(self, problem: Problem, day: int, drops: Floats) -> None:
        self.problem, self.day = problem, day
        self.sites = [PLANT, *np.unique(problem.item_site[drops > 0]).tolist()]
        self.vehicles: list[int] = np.flatnonzero(problem.vehicle_counts[:, day]).tolist()
        pairs = np.ix_(self.sites, self.sites)
        self.no_road = problem.no_road[pairs]
        self.distance = np.where(self.no_road, 0, problem.distance[pairs])
        self.minutes = None
        if problem.minutes is not None:
            self.minutes = np.where(self.no_road, 0, problem.minutes[pairs])
        self.scale = _scale_for(self.distance)

        per_unit = [each for each in problem.unit_load if each.any()]
        self.loads: Floats = np.column_stack([
            np.bincount(problem.item_site, drops * unit[problem.item_product], problem.n_sites)
            for unit in per_unit
        ]).astype(np.float64)  # fmt: skip
        self.load_scale = max(self.scale, _scale_for(self.loads))
        rates = [rate for v in problem.fleet for rate in (v.cost_per_distance, v.cost_per_minute)]
        self.price_unit = (math.gcd(*(round(CENTS * rate) for rate in rates)) or 1) / CENTS

    def model(self) -> DayModel:
        keys = [self._profile_key(vehicle) for vehicle in self.vehicles]
        profiles = list(dict.fromkeys(keys))
        matrices = [self._matrices(self.vehicles[keys.index(key)]) for key in profiles]
        loading = int(_up(self.problem.service_minutes[PLANT], self.scale))
        data = pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0) for _ in self.sites],
            clients=[self._client(at) for at in range(1, len(self.sites))],
            depots=[pyvrp.Depot(0, service_duration=loading)],
            vehicle_types=[
                self._trucks(vehicle, profiles.index(key))
                for vehicle, key in zip(self.vehicles, keys, strict=True)
            ],
            distance_matrices=[distance for distance, _ in matrices],
            duration_matrices=[minutes for _, minutes in matrices],
        )
        return DayModel(data, self.sites, self.vehicles)

    def _profile_key(self, vehicle: int) -> tuple[bytes, float | None]:
        return self.problem.allowed[vehicle].tobytes(), self.problem.fleet[vehicle].speed

    def _matrices(self, vehicle: int) -> tuple[Any, Any]:
        truck = self.problem.fleet[vehicle]
        minutes = truck.minutes_for(self.distance) if self.minutes is None else self.minutes
        barred = ~self.problem.allowed[vehicle, self.sites]
        barred[PLANT] = False
        closed = self.no_road | barred | barred[:, None]
        distance = (self.distance * self.scale).round().astype(np.int64)
        matrices = [
            np.where(closed, MAX_VALUE, distance),
            np.where(closed, BARRED_DURATION, _up(minutes, self.scale)),
        ]
        for matrix in matrices:
            np.fill_diagonal(matrix, 0)
        return matrices[0], matrices[1]

    def _client(self, at: int) -> pyvrp.Client:
        problem, site = self.problem, self.sites[at]
        return pyvrp.Client(
            at,
            delivery=_up(self.loads[site], self.load_scale).tolist(),
            service_duration=int(_up(problem.service_minutes[site], self.scale)),
            **self._window(
                problem.window_start[site, self.day], problem.window_end[site, self.day]
            ),
        )

    def _trucks(self, vehicle: int, profile: int) -> pyvrp.VehicleType:
        problem, truck = self.problem, self.problem.fleet[vehicle]
        limits = truck.load_limits[: self.loads.shape[1]]
        return pyvrp.VehicleType(
            num_available=int(min(problem.vehicle_counts[vehicle, self.day], len(self.sites) - 1)),
            capacity=[_down(limit, self.load_scale) for limit in limits],
            fixed_cost=round(truck.fixed_cost * self.scale / self.price_unit),
            unit_distance_cost=round(truck.cost_per_distance / self.price_unit),
            unit_duration_cost=round(truck.cost_per_minute / self.price_unit),
            shift_duration=_down(truck.max_minutes, self.scale),
            reload_depots=[0] * (truck.max_trips > 1),
            max_reloads=truck.max_trips - 1,
            profile=profile,
            **self._window(
                max(truck.shift_start, problem.window_start[PLANT, self.day]),
                min(truck.shift_end, problem.window_end[PLANT, self.day]),
            ),
        )

    def _window(self, start: float, end: float) -> dict[str, Any]:
        early = int(_up(start, self.scale))
        return {"tw_early": early, "tw_late": max(early, _down(end, self.scale))}


def _scale_for(values: Floats) -> int:
    exact = (s for s in SCALES if np.allclose(values * s, (values * s).round(), 0, FLOAT_NOISE))
    return next(exact, SCALES[-1])


def _up(values: ArrayLike, scale: int) -> Ints:
    return np.asarray(np.ceil(np.asarray(values) * scale - FLOAT_NOISE), np.int64)


def _down(limit: float, scale: int) -> int:
    return math.floor(limit * scale + FLOAT_NOISE) if limit < math.inf else NO_LIMIT
