"""Build one night's Problem from feeds that passed their contracts."""

import datetime as dt

import polars as pl

from pidrp.feeds.staging.night import tonights_frames
from pidrp.feeds.staging.staged import StagedFeeds
from pidrp.model.problem import Problem
from pidrp.model.problem.resources import Production


def build_problem(
    staged: StagedFeeds,
    plan_date: dt.date,
    *,
    demand: pl.DataFrame | None = None,
    inventory: pl.DataFrame | None = None,
) -> Problem:
    """Take the horizon's rows of each feed, and each pair's latest stock up to `plan_date`.

    `demand` and `inventory` stand in for those feeds: a forecast, and stock rolled forward.
    """
    plan, line = staged.config.plan, staged.config.production
    stand_ins = {"demand": demand, "inventory": inventory}
    frames = tonights_frames(staged, plan_date)
    frames |= {feed: frame for feed, frame in stand_ins.items() if frame is not None}
    frames["inventory"] = frames["inventory"].with_columns(date=plan_date)
    frames["sites"] = _with_one_kind_of_coordinates(frames["sites"])
    return Problem.from_frames(
        **frames,
        start_date=plan_date,
        horizon_days=plan.horizon_days,
        production=Production(**line.model_dump(exclude_none=True)) if line else None,
        storage_limit=plan.storage_limit,
        shortage_cost=plan.shortage_cost,
        safety_stock_cost=plan.safety_stock_cost,
        detour_factor=plan.detour_factor,
        timezone=plan.timezone,
    )


def _with_one_kind_of_coordinates(sites: pl.DataFrame) -> pl.DataFrame:
    on_globe = not sites["latitude"].has_nulls() and not sites["longitude"].has_nulls()
    return sites.drop("x", "y") if on_globe else sites.drop("latitude", "longitude")
