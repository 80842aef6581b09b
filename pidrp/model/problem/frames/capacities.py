"""The trucks and the line, with their counts and capacities on single days."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.problem.frames.table import Horizon, Table
from pidrp.model.problem.resources import Production, VehicleType
from pidrp.model.problem.spellings import parse_time, parse_vehicle_types

REQUIRED = "capacity", "cost_per_distance"


def read_fleet(fleet: Table, days: Table, sites: Table, horizon: Horizon) -> list[VehicleType]:
    names = fleet.unique_by("vehicle_type").column("vehicle_type", pl.String).to_list()
    counts = np.repeat(fleet.numbers("count")[:, None], horizon.n_days, axis=1)
    days = days.within(*horizon).unique_by("vehicle_type", "date")
    changed = days.positions("vehicle_type", names), days.days_from(horizon.start)
    counts[changed] = days.numbers("count")
    admitted = sites.parsed("vehicle_types", lambda t: parse_vehicle_types(t, names), set(names))
    allowed = [[name in types for types in admitted] for name in names]
    columns: dict[str, Any] = {"speed": fleet.column("speed", pl.Float64, optional=True)}
    for field in fields(VehicleType):
        if field.name.startswith("shift_"):
            columns[field.name] = fleet.parsed(field.name, parse_time, field.default)
        elif field.type in (float, int):
            default: Any = None if field.name in REQUIRED else field.default
            columns[field.name] = fleet.numbers(field.name, default)
    vehicles = [
        VehicleType(
            name=name,
            count=counts[row],
            allowed_sites=None if all(allowed[row]) else allowed[row],
            **{column: values[row] for column, values in columns.items()},
        )
        for row, name in enumerate(names)
    ]
    return sorted(vehicles, key=lambda vehicle: vehicle.name)


def read_line(line: Production | None, days: Table, horizon: Horizon) -> Production | None:
    days = days.within(*horizon).unique_by("date")
    if days.frame.is_empty():
        return line
    if line is None:
        raise InputError("production_days is given, but there is no production")
    capacity = np.zeros(horizon.n_days) + np.asarray(line.daily_capacity, dtype=np.float64)
    capacity[days.days_from(horizon.start)] = days.numbers("daily_capacity")
    return replace(line, daily_capacity=capacity)
