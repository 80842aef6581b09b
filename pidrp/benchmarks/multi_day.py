"""The Boudia, Archetti and DIMACS instances, as their literature reads them."""

import math
from dataclasses import dataclass, fields, replace

from pidrp.benchmarks.conventions import ROUNDING_IN_WORDS, Instance, Overrides, Rounding, rounded
from pidrp.benchmarks.formats.inventory_routing import MultiDayFile
from pidrp.model.problem import Problem, StorageLimit
from pidrp.model.problem.geography import euclidean_distances
from pidrp.model.problem.resources import Production, VehicleType

SINGLE_VEHICLE_CUSTOMERS = 14


@dataclass(frozen=True, kw_only=True)
class Conventions:
    """How the literature reads a family of instances."""

    customer_holding: bool
    vehicles: int
    lead_time_days: int
    storage_limit: StorageLimit
    rounding: Rounding = "nearest"

    def describe(self, file: MultiDayFile) -> str:
        holding = "as in the file" if self.customer_holding else "0, whatever the file says"
        vehicles = f"{self.vehicles} vehicle(s)"
        if self.vehicles != file.vehicles:
            vehicles += f", although the file says {file.vehicles}"
        parts = [
            f"customer holding cost {holding}",
            vehicles,
            f"storage limit {self.storage_limit}",
            "no production" if file.family == "DIMACS" else f"lead time {self.lead_time_days}",
            ROUNDING_IN_WORDS[self.rounding],
            "no shortages",
        ]
        return f"{file.family} conventions: {'; '.join(parts)}"


def multi_day_instance(file: MultiDayFile, overrides: Overrides) -> Instance:
    given = {field.name: getattr(overrides, field.name) for field in fields(Conventions)}
    given["rounding"] = overrides.rounding_or("nearest")
    changes = {name: value for name, value in given.items() if value is not None}
    conventions = replace(_usual_conventions(file), **changes)
    return Instance(_build(file, conventions), file.family, conventions.describe(file))


def _usual_conventions(file: MultiDayFile) -> Conventions:
    single = file.family == "Archetti" and len(file.xy) == 1 + SINGLE_VEHICLE_CUSTOMERS
    return Conventions(
        customer_holding=file.family != "Boudia",
        vehicles=1 if single else file.vehicles,
        lead_time_days=int(file.family == "Boudia"),
        storage_limit="on_delivery" if file.family == "DIMACS" else "end_of_day",
    )


def _build(file: MultiDayFile, conventions: Conventions) -> Problem:
    holding_cost = file.holding_cost.copy()
    holding_cost[1:] *= conventions.customer_holding
    trucks = VehicleType(
        count=conventions.vehicles,
        capacity=file.vehicle_capacity,
        cost_per_distance=file.cost_per_distance,
    )
    line = Production(
        setup_cost=file.setup_cost,
        unit_cost=file.unit_cost,
        daily_capacity=file.daily_capacity,
        lead_time_days=conventions.lead_time_days,
    )
    return Problem(
        demand=file.demand,
        distance=rounded(euclidean_distances(file.xy), conventions.rounding),
        fleet=[trucks],
        production=None if file.family == "DIMACS" else line,
        receipts=file.daily_receipt,
        opening_stock=file.opening_stock,
        storage_capacity=file.storage_capacity,
        holding_cost=holding_cost,
        storage_limit=conventions.storage_limit,
        shortage_cost=math.inf,
        safety_stock_cost=0,
        coordinates=file.xy,
    )
