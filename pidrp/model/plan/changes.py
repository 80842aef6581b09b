"""What moved between two plans."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from pidrp.model.arrays import MAX_DECIMALS
from pidrp.model.plan import Plan
from pidrp.model.plan.carryover import with_products

SCHEMA: dict[str, Any] = {
    "period": pl.Int32,
    "date": pl.Date,
    "site_id": pl.String,
    "change": pl.String,
    "previous_quantity": pl.Float64,
    "quantity": pl.Float64,
    "product": pl.String,
}
# The changes that `change_cost` weighs, and that count as churn.
VISIT_CHANGES = ("visit_added", "visit_dropped")
_VISIT = ["date", "site_id"]
_KEY = [*_VISIT, "product"]


def plan_changes(previous: Plan | None, plan: Plan) -> pl.DataFrame:
    """List the visits and batches added, dropped or resized on the days that both plans cover.

    There is a row per product; one that joins or leaves a visit resizes it. A batch or a
    purchase stands under the plant's id, on the day when it is available. `period` is `plan`'s.
    """
    if previous is None:
        return pl.DataFrame(schema=SCHEMA)
    days = plan.inventory.select("period", "date").unique()
    shared_days = days.join(previous.inventory, on="date", how="semi")
    plant = pl.lit(plan.inventory["site_id"].first(), pl.String).alias("site_id")
    products = with_products(plan.inventory, ())["product"].unique().to_list()
    # A batch that is already under way has turned into a receipt; it was not dropped.
    not_started = previous.intakes.filter(pl.col("start_date") >= days["date"].min())
    batches = (rows.with_columns(plant) for rows in (not_started, plan.intakes))
    changes = [
        _differences("batch", _KEY, *(_totals(rows, products) for rows in batches)),
        _differences("visit", _VISIT, *(_totals(p.deliveries, products) for p in (previous, plan))),
    ]
    listed = pl.concat(changes).join(shared_days, on="date")
    return listed.select(*SCHEMA).sort("date", "change", "site_id", "product")


def count_visits(changes: pl.DataFrame, kinds: Sequence[str] = VISIT_CHANGES) -> int:
    """Count the visits with one of these changes, each once however many products it brings."""
    return changes.filter(pl.col("change").is_in(kinds)).select(_VISIT).unique().height


def _totals(rows: pl.DataFrame, products: list[str | None]) -> pl.DataFrame:
    total = pl.col("quantity").sum().round(MAX_DECIMALS)
    return with_products(rows, products).group_by(_KEY).agg(total)


def _differences(
    thing: str, identity: list[str], before: pl.DataFrame, after: pl.DataFrame
) -> pl.DataFrame:
    was, now = pl.col("previous_quantity"), pl.col("quantity")
    change = (
        pl.when(was.is_null().all().over(identity))
        .then(pl.lit(f"{thing}_added"))
        .when(now.is_null().all().over(identity))
        .then(pl.lit(f"{thing}_dropped"))
        .when(was.fill_null(0) != now.fill_null(0))
        .then(pl.lit(f"{thing}_resized"))
    )
    return (
        before.rename({"quantity": "previous_quantity"})
        .join(after, on=_KEY, how="full", coalesce=True, nulls_equal=True)
        .with_columns(was.fill_null(0), now.fill_null(0), change=change)
        .drop_nulls("change")
    )
