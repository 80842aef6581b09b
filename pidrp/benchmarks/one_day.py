"""A routing file as a one-day problem: a stocked depot, and empty customers to be served."""

import math
from collections import Counter
from typing import Any

import numpy as np

from pidrp.benchmarks.conventions import ROUNDING_IN_WORDS, Instance, Overrides, Rounding, rounded
from pidrp.benchmarks.formats.routing_file import RoutingFile, VehicleRow
from pidrp.errors import InputError
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.geography import euclidean_distances
from pidrp.model.problem.resources import VehicleType

USUAL_ROUNDING: dict[str, Rounding] = {
    "capacitated": "nearest",
    "mixed_fleet": "none",
    "time_windows": "tenths",
    "site_dependent": "none",
    "multi_trip": "tenths",
}
RELEASE_TIMES_DROPPED = "release times dropped, so a best known cost is only an upper bound"


def one_day_instance(file: RoutingFile, overrides: Overrides) -> Instance:
    family = _family_of(file)
    rounding = overrides.rounding_or(USUAL_ROUNDING[family] if file.distance is None else "none")
    in_cents = overrides.prices_in_cents
    if in_cents is None:
        # PyVRP takes whole prices, so its copies of this set multiply them by 100.
        in_cents = file.kind == "HFVRP" and "Pessoa" in file.comment
    counts = _truck_counts(file, overrides.vehicles)
    problem = _build(file, _fleet(file, counts, 100 if in_cents else 1), rounding)

    idle = np.count_nonzero(file.demand[1:] == 0)
    applied = {
        "one day": True,
        ROUNDING_IN_WORDS[rounding]: True,
        "driving time equals distance, and waiting is free": problem.minutes is not None,
        f"{overrides.vehicles} vehicle(s)": overrides.vehicles is not None,
        "prices divided by 100": in_cents,
        RELEASE_TIMES_DROPPED: file.has_release_times,
        f"{idle} customer(s) without demand need no visit": idle,
        "no shortages": True,
    }
    words = "; ".join(text for text, applies in applied.items() if applies)
    type_of = {truck: index for index, truck in enumerate(counts)}
    truck_types = tuple(type_of[truck] for truck in file.trucks)
    return Instance(problem, family, f"{family} conventions: {words}", truck_types)


def _family_of(file: RoutingFile) -> str:
    if any(truck.max_trips > 1 for truck in file.trucks):
        return "multi_trip"
    if file.kind.startswith("SDVRP") or any(truck.customers is not None for truck in file.trucks):
        return "site_dependent"
    if file.kind == "HFVRP" or len(set(file.trucks)) > 1:
        return "mixed_fleet"
    return "capacitated" if file.windows is None else "time_windows"


def _truck_counts(file: RoutingFile, vehicles: int | None) -> dict[VehicleRow, int]:
    counts = Counter(file.trucks)
    if vehicles is None:
        return counts
    if len(counts) != 1:
        raise InputError(f"vehicles sets the size of one fleet, but there are {len(counts)} types")
    return dict.fromkeys(counts, vehicles)


def _fleet(file: RoutingFile, counts: dict[VehicleRow, int], price_unit: int) -> list[VehicleType]:
    sites = np.arange(len(file.demand))
    return [
        VehicleType(
            name="truck" if len(counts) == 1 else f"type {number}",
            count=count,
            capacity=truck.capacity if truck.capacity < math.inf else file.demand.sum(),
            fixed_cost=truck.fixed_cost / price_unit,
            cost_per_distance=truck.cost_per_distance / price_unit,
            max_minutes=truck.max_minutes,
            max_trips=truck.max_trips,
            allowed_sites=(
                None if truck.customers is None else np.isin(sites, [PLANT, *truck.customers])
            ),
        )
        for number, (truck, count) in enumerate(counts.items(), 1)
    ]


def _build(file: RoutingFile, fleet: list[VehicleType], rounding: Rounding) -> Problem:
    exact = file.distance
    if exact is None:
        assert file.xy is not None
        exact = euclidean_distances(file.xy)
    distance = rounded(exact, rounding)

    clock: dict[str, Any] = {}
    if file.windows is not None:
        clock = {"window_start": file.windows[:, 0], "window_end": file.windows[:, 1]}
        # These are no times of day, so no other day's windows reach into them.
        clock["outer_windows"] = math.nan
    if clock or any(truck.max_minutes < math.inf or truck.max_trips > 1 for truck in fleet):
        clock |= {"minutes": distance, "service_minutes": file.service}

    is_plant = np.arange(len(file.demand)) == PLANT
    return Problem(
        demand=file.demand[:, None],
        distance=distance,
        fleet=fleet,
        opening_stock=is_plant * file.demand.sum(),
        storage_capacity=np.where(is_plant, math.inf, file.demand),
        shortage_cost=math.inf,
        safety_stock_cost=0,
        coordinates=file.xy,
        **clock,
    )
