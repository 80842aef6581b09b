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
    if staged.night == plan_date:
        return
    config = staged.config
    history_from = config.forecast and plan_date - dt.timedelta(config.forecast.history_days)
    allowed_age = config.contracts.get("inventory", {}).get("fresh_stock", {}).get("max_value")
    fresh_days = min(allowed_age, 366) if isinstance(allowed_age, int | float) else 0
    night = [
        plan_date,
        _last_day(staged, plan_date),
        config.feeds.has_sparse_demand,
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
    staged.connection.execute(staging_sql("night", feeds=staged.feeds))
    stock = config.feeds.inventory
    if stock and stock.missing_is_zero:
        staged.connection.execute(staging_sql("sold_out"))
    is_wanted = bool(stock and stock.estimate_missing)
    staged.connection.execute(staging_sql("estimated", is_wanted=is_wanted))
    staged.night = plan_date


def build_problem(
    staged: StagedFeeds,
    plan_date: dt.date,
    *,
    demand: pl.DataFrame | None = None,
    inventory: pl.DataFrame | None = None,
    orders: pl.DataFrame | None = None,
) -> Problem:
    """Take the horizon's rows of each feed, and each pair's latest stock up to `plan_date`.

    The frames stand in for their feeds: a forecast, stock rolled forward, and the lines still open.
    """
    plan, production = staged.config.plan, staged.config.production
    stand_ins = {"demand": demand, "inventory": inventory}
    frames = tonights_frames(staged, plan_date)
    frames |= {feed: frame for feed, frame in stand_ins.items() if frame is not None}
    if orders is not None:
        frames["orders"] = _with_stockless_sites(staged, plan_date, orders)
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
        finish_in_window=plan.finish_in_window,
        fair_share=plan.fair_share,
    )


def tonights_frames(staged: StagedFeeds, plan_date: dt.date) -> dict[str, pl.DataFrame]:
    """Return the rows of each feed that the plan from `plan_date` uses.

    `inventory` has the latest reading of each pair, under the day that opens with it.
    """
    inventory = stock_readings(staged, plan_date)
    span = plan_date, _last_day(staged, plan_date)
    frames = {
        feed: staged.rows(feed, _KNOWN.get(feed, ""), *span)
        for feed in staged.feeds.keys() - {"inventory", "distances", "orders"}
    }
    if "orders" in staged.feeds:
        frames["orders"] = _with_stockless_sites(
            staged, plan_date, planned_orders(staged, plan_date)
        )
    frames["inventory"] = inventory
    if "distances" in staged.feeds:
        frames["distances"] = RoadTable(staged).frame()
    return frames


def planned_orders(staged: StagedFeeds, plan_date: dt.date) -> pl.DataFrame:
    """Return the sound lines that may come within the horizon, with their `_file` and `_line`."""
    describe_night(staged, plan_date)
    feed = staged.feeds.get("orders")
    has_lines = feed and any(feed.contract.columns[name].lenient for name in feed.present)
    return pl.DataFrame(
        staged.connection.sql(staging_sql("planned_orders", has_lines=has_lines)).pl()
    )


def _with_stockless_sites(
    staged: StagedFeeds, plan_date: dt.date, orders: pl.DataFrame
) -> pl.DataFrame:
    """A problem knows such a site by its extra lines. On a quiet night, an empty one serves."""
    past = (
        staged.connection.sql("FROM stockless ORDER BY ALL")
        .pl()
        .with_columns(date=plan_date - dt.timedelta(days=1), quantity=0.0, kind=pl.lit("extra"))
    )
    return pl.concat([orders, past], how="diagonal").select(
        *staged.feeds["orders"].contract.columns
    )


def listed_receipts(staged: StagedFeeds) -> pl.DataFrame | None:
    """Return the `receipts` feed, to be set against the batches and purchases under way."""
    if (receipts := staged.frame("receipts")) is None:
        return None
    # What is inbound of a bought product is the purchase that is due, and no more on top of it.
    query = "SELECT product FROM products WHERE purchase_lead_days IS NOT NULL AND (NOT made OR ?)"
    bought = staged.connection.execute(query, [staged.config.production is None]).fetchall()
    is_purchase = pl.col("product").is_in([name for (name,) in bought]) & (
        pl.col("kind") == "inbound"
    )
    return receipts.with_columns(kind=pl.when(is_purchase).then(None).otherwise("kind"))


def estimated_pairs(staged: StagedFeeds, plan_date: dt.date) -> pl.DataFrame:
    """Return the pairs that lack a fresh reading, with the `date` of an older one or null."""
    describe_night(staged, plan_date)
    return pl.DataFrame(staged.connection.sql("SELECT site_id, product, date FROM estimated").pl())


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
