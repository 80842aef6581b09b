"""Build one night's Problem from feeds that passed their contracts."""

import datetime as dt
import math

import polars as pl

from pidrp.config.schema import ProductionConfig
from pidrp.feeds.staging.staged import StagedFeeds
from pidrp.model.problem import Problem
from pidrp.model.resources import Production


def build_problem(
    staged: StagedFeeds,
    plan_date: dt.date,
    *,
    demand: pl.DataFrame | None = None,
    inventory: pl.DataFrame | None = None,
) -> Problem:
    """Take the horizon's rows of each feed, and each site's latest stock up to `plan_date`.

    `demand` and `inventory` stand in for those feeds: a forecast, and stock rolled forward.
    """
    plan = staged.config.plan
    last_day = plan_date + dt.timedelta(days=plan.horizon_days - 1)
    frames = {}
    for feed in staged.feeds:
        span = (None, plan_date) if feed == "inventory" else (plan_date, last_day)
        if (frame := staged.frame(feed, *span)) is not None:
            frames[feed] = frame
    stand_ins = {"demand": demand, "inventory": inventory}
    frames |= {feed: frame for feed, frame in stand_ins.items() if frame is not None}
    latest = frames["inventory"].sort("date").unique("site_id", keep="last")
    frames["inventory"] = latest.with_columns(date=plan_date)
    frames["sites"] = _with_one_kind_of_coordinates(frames["sites"])
    return Problem.from_frames(
        **{feed: _about_known(frame, frames) for feed, frame in frames.items()},
        start_date=plan_date,
        horizon_days=plan.horizon_days,
        production=_production(staged.config.production),
        storage_limit=plan.storage_limit,
        shortage_cost=plan.shortage_cost,
        safety_stock_cost=plan.safety_stock_cost,
        detour_factor=plan.detour_factor,
    )


def _about_known(frame: pl.DataFrame, frames: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """Drop the rows about unknown sites and trucks, which the contracts have let pass."""
    for column in frame.columns:
        if column.endswith("site_id"):
            frame = frame.filter(pl.col(column).is_in(frames["sites"]["site_id"].implode()))
        elif column == "vehicle_type":
            frame = frame.filter(pl.col(column).is_in(frames["fleet"][column].implode()))
    return frame


def _with_one_kind_of_coordinates(sites: pl.DataFrame) -> pl.DataFrame:
    on_globe = not sites["latitude"].has_nulls() and not sites["longitude"].has_nulls()
    return sites.drop("x", "y") if on_globe else sites.drop("latitude", "longitude")


def _production(line: ProductionConfig | None) -> Production | None:
    if line is None:
        return None
    return Production(
        setup_cost=line.setup_cost,
        unit_cost=line.unit_cost,
        daily_capacity=math.inf if line.daily_capacity is None else line.daily_capacity,
        lead_time_days=line.lead_time_days,
    )
