"""Turn frames with the feeds' columns into the arrays of a `Problem`."""

import datetime as dt
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.arrays import checked_counts
from pidrp.model.problem.fields import StorageLimit, columns_by
from pidrp.model.problem.frames.capacities import read_fleet, read_line
from pidrp.model.problem.frames.distances import read_geography
from pidrp.model.problem.frames.opening_hours import read_opening_hours
from pidrp.model.problem.frames.stock import read_stock
from pidrp.model.problem.frames.table import Horizon, Table
from pidrp.model.problem.resources import Production
from pidrp.model.problem.spellings import parse_weekdays

__all__ = ["Frame", "Frames", "arguments_from_frames", "parse_weekdays"]

Frame = Any  # Polars or pandas; naming the latter would import it.
_HANDED_ON = "storage_limit", "safety_stock_cost", "timezone", "finish_in_window", "fair_share"


@dataclass(frozen=True, kw_only=True, eq=False)
class Frames:
    """The arguments of `Problem.from_frames`: a frame for each feed, and what `[plan]` says."""

    sites: Frame
    fleet: Frame
    start_date: dt.date
    horizon_days: int
    demand: Frame | None = None
    inventory: Frame | None = None
    production: Production | None = None
    distances: Frame | None = None
    closures: Frame | None = None
    fleet_days: Frame | None = None
    production_days: Frame | None = None
    receipts: Frame | None = None
    orders: Frame | None = None
    products: Frame | None = None
    site_products: Frame | None = None
    windows: Frame | None = None
    storage_limit: StorageLimit = "on_delivery"
    shortage_cost: float | None = None
    safety_stock_cost: float | None = None
    detour_factor: float = 1.3
    timezone: str = "UTC"
    finish_in_window: bool = False
    fair_share: bool = False


def arguments_from_frames(given: Frames) -> dict[str, Any]:
    start = given.start_date
    start = start.date() if isinstance(start, dt.datetime) else start
    horizon = Horizon(start, int(checked_counts("horizon_days", given.horizon_days, (), least=1)))
    feeds = [field.name for field in fields(given) if field.type in (Frame, Frame | None)]
    tables = {name: Table(name, getattr(given, name)) for name in feeds}
    sites = tables["sites"] = _plant_first(tables["sites"])
    ids = sites.column("site_id", pl.String)
    site_ids = ids.to_list()
    stock = read_stock(tables, site_ids, horizon, given.shortage_cost)
    return {
        **read_geography(sites, tables["distances"], site_ids, given.detour_factor),
        **stock,
        **read_opening_hours(tables, site_ids, horizon),
        "start_date": start,
        "site_ids": site_ids,
        "site_names": sites.column("name", pl.String, optional=True).fill_null(ids).to_list(),
        "site_details": _details(sites, site_ids),
        **{name: sites.numbers(column, default) for name, column, default in columns_by("site")},
        **{name: getattr(given, name) for name in _HANDED_ON},
        "fleet": read_fleet(tables["fleet"], tables["fleet_days"], sites, horizon),
        "production": read_line(given.production, tables["production_days"], horizon),
    }


def _details(sites: Table, site_ids: list[str]) -> dict[str, dict[str, str]]:
    details: dict[str, dict[str, str]] = {}
    for column in "address", "phone", "note":
        for site_id, text in zip(site_ids, sites.parsed(column, str, ""), strict=True):
            if text:
                details.setdefault(site_id, {})[column] = text
    return details


def _plant_first(sites: Table) -> Table:
    is_customer = sites.positions("kind", ["plant", "customer"])
    if (plants := np.count_nonzero(is_customer == 0)) != 1:
        raise InputError(f"sites needs exactly one plant, but has {plants}")
    ids = sites.column("site_id", pl.String)
    return Table(sites.name, sites.frame.sort(pl.Series(is_customer), ids)).unique_by("site_id")
