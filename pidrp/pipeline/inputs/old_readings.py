"""Stock readings from before the plan date, rolled forward through what has happened since."""

import datetime as dt

import polars as pl

from pidrp.feeds import (
    StagedFeeds,
    demand_history,
    estimated_pairs,
    listed_receipts,
    stock_readings,
)
from pidrp.model.plan import Plan
from pidrp.model.plan.carryover import unlisted_batches, with_products
from pidrp.warehouse.history import History
from pidrp.warehouse.tables import PLAN_SCHEMAS, conformed

ITEM = ["site_id", "product"]
# `table` is where a row came from: `deliveries`, `forecasts`, `production` with the purchases, or
# `extras`, which are the part of the deliveries that enters no stock.
MOVEMENTS = PLAN_SCHEMAS["demand_history"] | {"table": pl.String}


def known_stock(staged: StagedFeeds, plan_date: dt.date, previous: Plan | None) -> pl.DataFrame:
    """The readings. For a missing one, the previous plan's opening stock, if that is newer."""
    readings, missing = stock_readings(staged, plan_date), estimated_pairs(staged, plan_date)
    if previous is None or missing.is_empty():
        return readings
    opening = previous.inventory.filter(period=1).rename({"opening": "on_hand"})
    opening = with_products(opening, readings["product"].unique().to_list())
    newer = opening.join(missing, on=ITEM, suffix="_read", nulls_equal=True).filter(
        (pl.col("date") > pl.col("date_read")).fill_null(True)
    )
    both = pl.concat([newer.select(readings.columns), readings])
    return both.unique(ITEM, keep="first").sort(ITEM)


def published_movements(
    staged: StagedFeeds, plan_date: dt.date, history: History, previous: Plan | None = None
) -> pl.DataFrame | None:
    """What the plans in force said since the oldest reading; None if all readings are fresh."""
    oldest = min(known_stock(staged, plan_date, previous)["date"], default=plan_date)
    return None if oldest == plan_date else movements_since(oldest, plan_date, history)


def movements_since(oldest: dt.date, plan_date: dt.date, history: History) -> pl.DataFrame:
    since = pl.col("date").is_between(oldest, plan_date, closed="left")
    found = [
        ("production", history.started_batches(oldest).filter(since)),
        ("extras", history.delivered_orders(oldest, plan_date).filter(kind="extra")),
    ]
    for run, until in history.plans_in_force(oldest, plan_date):
        # What was done on a day is what the plan in force on that day said.
        for table in "deliveries", "forecasts":
            rows = history.table(run["run_id"], table)
            found.append((table, rows.filter(since, pl.col("date") < until)))
        started = pl.col("start_date").is_between(oldest, until, closed="left")
        found.append(("production", history.intakes(run["run_id"]).filter(since, started)))
    return pl.concat(conformed(rows.with_columns(table=pl.lit(t)), MOVEMENTS) for t, rows in found)


def rolled_forward(
    staged: StagedFeeds,
    plan_date: dt.date,
    movements: pl.DataFrame,
    readings: pl.DataFrame | None = None,
) -> pl.DataFrame:
    """The `inventory` feed, or other `readings`, as it would read on `plan_date`."""
    from pidrp.forecasting import roll_forward  # slow to load, and most nights need none

    readings = stock_readings(staged, plan_date) if readings is None else readings
    products = readings["product"].unique().to_list()
    movements = with_products(movements, products)
    days = (plan_date - min(readings["date"])).days
    sales = demand_history(staged, plan_date, days).filter(pl.col("date") < plan_date)
    # Earlier forecasts stand in for the sales that the feed does not have.
    assumed = movements.filter(table="forecasts")
    if staged.config.feeds.has_sparse_demand and sales.height:
        assumed = assumed.filter(pl.col("date") > sales["date"].max())

    arrivals = [movements.filter(table="production")]
    if (receipts := listed_receipts(staged)) is not None:
        arrivals = [unlisted_batches(arrivals[0], receipts, products), receipts]
    sites = staged.frame("sites")
    assert sites is not None
    return roll_forward(
        readings,
        plan_date,
        demand=pl.concat([conformed(sales, MOVEMENTS), assumed]),
        deliveries=movements.filter(table="deliveries"),
        extras=movements.filter(table="extras"),
        plant_id=sites.filter(kind="plant")["site_id"].item(),
        arrivals=pl.concat(conformed(rows, MOVEMENTS) for rows in arrivals),
    )
