"""Turn frames with the feeds' columns into the arrays of a `Problem`."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.arrays import checked_counts
from pidrp.model.problem.frames.capacities import read_fleet, read_line
from pidrp.model.problem.frames.distances import read_geography
from pidrp.model.problem.frames.opening_hours import read_opening_hours
from pidrp.model.problem.frames.stock import read_stock
from pidrp.model.problem.frames.table import Horizon, Table
from pidrp.model.problem.resources import Production
from pidrp.model.problem.spellings import parse_weekdays

__all__ = ["Frame", "arguments_from_frames", "parse_weekdays"]

Frame = Any  # Polars or pandas; naming the latter would import it.


def arguments_from_frames(
    frames: Mapping[str, Frame | None],
    start_date: dt.date,
    horizon_days: int,
    production: Production | None,
    shortage_cost: float | None,
    detour_factor: float,
) -> dict[str, Any]:
    start = start_date.date() if isinstance(start_date, dt.datetime) else start_date
    horizon = Horizon(start, int(checked_counts("horizon_days", horizon_days, (), least=1)))
    tables = {name: Table(name, frame) for name, frame in frames.items()}
    sites = tables["sites"] = _plant_first(tables["sites"])
    ids = sites.column("site_id", pl.String)
    site_ids = ids.to_list()
    return {
        **read_geography(sites, tables["distances"], site_ids, detour_factor),
        **read_stock(tables, site_ids, horizon, shortage_cost),
        **read_opening_hours(tables, site_ids, horizon),
        "start_date": start,
        "site_ids": site_ids,
        "site_names": sites.column("name", pl.String, optional=True).fill_null(ids).to_list(),
        "storage_capacity": sites.numbers("storage_capacity"),
        "service_minutes": sites.numbers("service_minutes", 0),
        "max_stops": sites.numbers("max_stops", 1),
        "fleet": read_fleet(tables["fleet"], tables["fleet_days"], sites, horizon),
        "production": read_line(production, tables["production_days"], horizon),
    }


def _plant_first(sites: Table) -> Table:
    is_customer = sites.positions("kind", ["plant", "customer"])
    if (plants := np.count_nonzero(is_customer == 0)) != 1:
        raise InputError(f"sites needs exactly one plant, but has {plants}")
    ids = sites.column("site_id", pl.String)
    return Table(sites.name, sites.frame.sort(pl.Series(is_customer), ids)).unique_by("site_id")
