"""How the forecasts of recent nights did: the rows of the view `forecast_errors` for one run."""

import datetime as dt

import polars as pl

from pidrp.warehouse.history import History
from pidrp.warehouse.tables import empty_table

NIGHTS_COMPARED = 14
KEY = ["site_id", "product", "date"]


def recent_errors(history: History, plan_date: dt.date, sales: pl.DataFrame) -> pl.DataFrame:
    """Set what the plans in force before `plan_date` assumed against the `sales` read on it."""
    first = plan_date - dt.timedelta(days=NIGHTS_COMPARED)
    assumed = [empty_table("forecasts").with_columns(plan_date=pl.lit(None, pl.Date))]
    for run, _ in history.plans_in_force(first, plan_date) if sales.height else ():
        forecasts = history.table(run["run_id"], "forecasts").filter(pl.col("date") < plan_date)
        assumed.append(forecasts.with_columns(plan_date=run["plan_date"]))
    actual = sales.select(*KEY, actual="quantity")
    return (
        pl.concat(assumed)
        .join(actual, on=KEY, nulls_equal=True)
        .select(
            "run_id",
            "plan_date",
            *KEY,
            ((pl.col("date") - pl.col("plan_date")).dt.total_days() + 1).alias("days_ahead"),
            "quantity",
            "std",
            "source",
            "actual",
            error=pl.col("quantity") - pl.col("actual"),
        )
        .sort("plan_date", *KEY)
    )
