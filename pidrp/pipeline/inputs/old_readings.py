"""Stock readings from before the plan date, rolled forward through what has happened since."""

import datetime as dt

import polars as pl

from pidrp.feeds import StagedFeeds, demand_history, stock_readings
from pidrp.model.plan.carryover import unlisted_batches, with_products
from pidrp.warehouse.history import History
from pidrp.warehouse.tables import PLAN_SCHEMAS, conformed

# `table` is where a row came from: `deliveries`, `forecasts` or `production`.
MOVEMENTS = PLAN_SCHEMAS["demand_history"] | {"table": pl.String}


def published_movements(
    staged: StagedFeeds, plan_date: dt.date, history: History
) -> pl.DataFrame | None:
    """What the plans in force said since the oldest reading; None if all readings are fresh."""
    oldest = min(stock_readings(staged, plan_date)["date"], default=plan_date)
    return None if oldest == plan_date else movements_since(oldest, plan_date, history)


def movements_since(oldest: dt.date, plan_date: dt.date, history: History) -> pl.DataFrame:
    since = pl.col("date").is_between(oldest, plan_date, closed="left")
    found = [("production", history.started_batches(oldest).filter(since))]
    for run, until in history.plans_in_force(oldest, plan_date):
        # What was done on a day is what the plan in force on that day said.
        decided = {
            "deliveries": pl.col("date") < until,
            "forecasts": pl.col("date") < until,
            "production": pl.col("start_date").is_between(oldest, until, closed="left"),
        }
        found += [(t, history.table(run["run_id"], t).filter(since, decided[t])) for t in decided]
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
    if staged.config.feeds.demand.is_sparse and sales.height:
        assumed = assumed.filter(pl.col("date") > sales["date"].max())

    arrivals = [movements.filter(table="production")]
    if (receipts := staged.frame("receipts")) is not None:
        arrivals = [unlisted_batches(arrivals[0], receipts, products), receipts]
    sites = staged.frame("sites")
    assert sites is not None
    return roll_forward(
        readings,
        plan_date,
        demand=pl.concat([conformed(sales, MOVEMENTS), assumed]),
        deliveries=movements.filter(table="deliveries"),
        plant_id=sites.filter(kind="plant")["site_id"].item(),
        arrivals=pl.concat(conformed(rows, MOVEMENTS) for rows in arrivals),
    )
