"""The part of the staged feeds that one night's plan is about, and its Problem."""

import datetime as dt

import polars as pl

from pidrp.feeds.sql import staging_sql
from pidrp.feeds.staging.road_table import RoadTable
from pidrp.feeds.staging.staged import StagedFeeds
from pidrp.model.problem import Problem

# Stock that is counted from this hour on is past that day's sales and deliveries.
CLOSING_HOUR = 18
_OF_PAIRS = """SEMI JOIN pairs
    ON pairs.site_id = feed.site_id AND pairs.product IS NOT DISTINCT FROM feed.product"""
_AT_KNOWN_SITES = "SEMI JOIN sites USING (site_id)"
# Drops the rows about unknown sites, trucks and products, which the contracts have let pass.
_KNOWN = {
    "demand": _OF_PAIRS,
    "orders": _OF_PAIRS,
    "site_products": _OF_PAIRS,
    "closures": _AT_KNOWN_SITES,
    "windows": _AT_KNOWN_SITES,
    "fleet_days": "SEMI JOIN fleet USING (vehicle_type)",
    "receipts": """ANTI JOIN (
        SELECT product FROM receipts WHERE EXISTS (FROM products)
        EXCEPT SELECT product FROM products
    ) USING (product)""",
}


def describe_night(staged: StagedFeeds, plan_date: dt.date) -> None:
    """Fill the table `night`, and those that `night.sql` derives from it."""
    config = staged.config
    history_from = config.forecast and plan_date - dt.timedelta(config.forecast.history_days)
    allowed_age = config.contracts.get("inventory", {}).get("fresh_stock", {}).get("max_value")
    fresh_days = min(allowed_age, 366) if isinstance(allowed_age, int | float) else 0
    night = [
        plan_date,
        _last_day(staged, plan_date),
        config.feeds.demand.is_sparse,
        history_from,
        plan_date - dt.timedelta(fresh_days),
    ]
    staged.connection.execute("DELETE FROM night")
    staged.connection.execute("INSERT INTO night VALUES (?, ?, ?, ?, ?)", night)
    for feed in staged.feeds.values():
        if "date" in feed.contract.columns:
            query = staging_sql("plan_date", contract=feed.contract)
            ((dated,),) = staged.connection.execute(query).fetchall()
            if dated and feed.source.has_transactions:
                # Other lines may have had that date already.
                staged.connection.execute(staging_sql("transactions", contract=feed.contract))
    staged.connection.execute(staging_sql("night"))
    if config.feeds.inventory.missing_is_zero:
        staged.connection.execute(staging_sql("sold_out"))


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
    plan, production = staged.config.plan, staged.config.production
    stand_ins = {"demand": demand, "inventory": inventory}
    frames = tonights_frames(staged, plan_date)
    frames |= {feed: frame for feed, frame in stand_ins.items() if frame is not None}
    frames["inventory"] = frames["inventory"].with_columns(date=plan_date)
    sites = frames["sites"]
    on_globe = not sites["latitude"].has_nulls() and not sites["longitude"].has_nulls()
    frames["sites"] = sites.drop("x", "y") if on_globe else sites.drop("latitude", "longitude")
    return Problem.from_frames(
        **frames,
        start_date=plan_date,
        horizon_days=plan.horizon_days,
        production=production.line if production else None,
        storage_limit=plan.storage_limit,
        shortage_cost=plan.shortage_cost,
        safety_stock_cost=plan.safety_stock_cost,
        detour_factor=plan.detour_factor,
        timezone=plan.timezone,
    )


def tonights_frames(staged: StagedFeeds, plan_date: dt.date) -> dict[str, pl.DataFrame]:
    """Return the rows of each feed that the plan from `plan_date` uses.

    `inventory` has the latest reading of each pair, under the day that opens with it.
    """
    inventory = stock_readings(staged, plan_date)
    span = plan_date, _last_day(staged, plan_date)
    frames = {
        feed: staged.rows(feed, _KNOWN.get(feed, ""), *span)
        for feed in staged.feeds.keys() - {"inventory", "distances"}
    }
    frames["inventory"] = inventory
    if "distances" in staged.feeds:
        frames["distances"] = RoadTable(staged).frame()
    return frames


def stock_readings(staged: StagedFeeds, plan_date: dt.date) -> pl.DataFrame:
    """Return the latest reading of each of tonight's pairs, under the day that opens with it."""
    describe_night(staged, plan_date)
    day = f"if(_second >= {3600 * CLOSING_HOUR} AND date < $1, date + 1, date)"
    readings = f"""SELECT site_id, {day} AS date, greatest(on_hand, 0) AS on_hand, product
        FROM readings AS feed {_OF_PAIRS} ORDER BY site_id, product"""
    return pl.DataFrame(staged.connection.sql(readings, params=[plan_date]).pl())


def demand_history(
    staged: StagedFeeds, plan_date: dt.date, days: int | None = None
) -> pl.DataFrame:
    """Return the demand of tonight's pairs, from `days` back to the end of the horizon.

    By default that is as far back as `[forecast]` reads.
    """
    describe_night(staged, plan_date)
    if not days and staged.config.forecast:
        days = staged.config.forecast.history_days
    first = plan_date - dt.timedelta(days) if days else None
    customers = f"{_OF_PAIRS} AND NOT is_plant"
    return staged.rows("demand", customers, first, _last_day(staged, plan_date))


def stocked_pairs(staged: StagedFeeds, plan_date: dt.date) -> pl.DataFrame:
    """Return `site_id` and `product` of what the customers stock."""
    describe_night(staged, plan_date)
    query = "SELECT site_id, product FROM pairs WHERE NOT is_plant ORDER BY ALL"
    return pl.DataFrame(staged.connection.sql(query).pl())


def _last_day(staged: StagedFeeds, plan_date: dt.date) -> dt.date:
    return plan_date + dt.timedelta(days=staged.config.plan.horizon_days - 1)
