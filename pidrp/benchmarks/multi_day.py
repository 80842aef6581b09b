"""The Boudia, Archetti and DIMACS instances, as their literature reads them."""

import math
from typing import Any

from pidrp.benchmarks.conventions import ROUNDING_IN_WORDS, Instance, Overrides, rounded
from pidrp.benchmarks.formats.inventory_routing import MultiDayFile
from pidrp.model.problem import Problem
from pidrp.model.problem.geography import euclidean_distances
from pidrp.model.problem.resources import Production, VehicleType

SINGLE_VEHICLE_CUSTOMERS = 14


def multi_day_instance(file: MultiDayFile, overrides: Overrides) -> Instance:
    is_boudia, is_dimacs = file.family == "Boudia", file.family == "DIMACS"
    is_single = file.family == "Archetti" and len(file.xy) == 1 + SINGLE_VEHICLE_CUSTOMERS
    customer_holding = _given(overrides.customer_holding, not is_boudia)
    vehicles = _given(overrides.vehicles, 1 if is_single else file.vehicles)
    lead_time_days = _given(overrides.lead_time_days, int(is_boudia))
    storage_limit = _given(overrides.storage_limit, "on_delivery" if is_dimacs else "end_of_day")
    rounding = overrides.rounding_or("nearest")

    holding_cost = file.holding_cost.copy()
    holding_cost[1:] *= customer_holding
    trucks = VehicleType(
        count=vehicles, capacity=file.vehicle_capacity, cost_per_distance=file.cost_per_distance
    )
    line = Production(
        setup_cost=file.setup_cost,
        unit_cost=file.unit_cost,
        daily_capacity=file.daily_capacity,
        lead_time_days=lead_time_days,
    )
    problem = Problem(
        demand=file.demand,
        distance=rounded(euclidean_distances(file.xy), rounding),
        fleet=[trucks],
        production=None if is_dimacs else line,
        receipts=file.daily_receipt,
        opening_stock=file.opening_stock,
        storage_capacity=file.storage_capacity,
        holding_cost=holding_cost,
        storage_limit=storage_limit,
        shortage_cost=math.inf,
        safety_stock_cost=0,
        coordinates=file.xy,
    )

    holding = "as in the file" if customer_holding else "0, whatever the file says"
    although = f", although the file says {file.vehicles}" * (vehicles != file.vehicles)
    applied = [
        f"customer holding cost {holding}",
        f"{vehicles} vehicle(s){although}",
        f"storage limit {storage_limit}",
        "no production" if is_dimacs else f"lead time {lead_time_days}",
        ROUNDING_IN_WORDS[rounding],
        "no shortages",
    ]
    return Instance(problem, file.family, f"{file.family} conventions: {'; '.join(applied)}")


def _given(override: Any, usual: Any) -> Any:
    return usual if override is None else override
