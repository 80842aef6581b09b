"""What links one night to the next: batches under way, and stock left at the horizon's end."""

import logging
from collections.abc import Sequence

import numpy as np
import polars as pl

from pidrp.model.arrays import MAX_DECIMALS, MAX_VALUE, Floats, checked_number
from pidrp.model.problem import Problem
from pidrp.model.problem.prices import supply_price
from pidrp.model.quantities import floor_to_grid, round_to_grid
from pidrp.model.rules.storage import consumed_before_limit

logger = logging.getLogger("pidrp")

# End stock is never worth a shortage, so its price stays below this share of a lost unit's.
MOST_OF_SHORTAGE_COST = 0.5
_UNNAMED_BATCH = (
    "A batch of %g that is due on %s names no product, and there are several now. "
    "It is left out, unless the receipts list it."
)


def with_started_batches(
    problem: Problem, batches: pl.DataFrame, receipts: pl.DataFrame | None = None
) -> Problem:
    """Let the batches that earlier plans started arrive, exactly once.

    `batches` has the production table's columns; those that start on or after the problem's first
    day, or whose product has left, are ignored. `receipts` holds the rows behind
    `problem.receipts`: `date`, `quantity` and perhaps `product` and `kind`.
    """
    started = batches.filter(pl.col("start_date") < problem.start_date)
    started = with_products(started, problem.product_ids)
    if problem.n_products > 1:
        made = [product.id for product in problem.products if product.made]
        started = with_products(started, made)
        for batch in started.filter(pl.col("product").is_null()).iter_rows(named=True):
            logger.warning(_UNNAMED_BATCH, batch["quantity"], batch["date"])
    if receipts is None or "kind" not in receipts:
        unlisted = np.maximum(by_day(problem, started) - problem.receipts, 0)
    else:
        unlisted = by_day(problem, unlisted_batches(started, receipts, problem.product_ids))
    if not unlisted.any():
        return problem
    return problem.at_fixed_prices().replace(receipts=problem.receipts + unlisted)


def unlisted_batches(
    batches: pl.DataFrame, receipts: pl.DataFrame, product_ids: Sequence[str | None]
) -> pl.DataFrame:
    """Return the `date`, `product` and `quantity` that batches bring on top of the receipts.

    An `inbound` receipt adds to the batch due that day, a `production` receipt replaces it, and
    one of no `kind` counts toward it.
    """
    key, quantity = ["date", "product"], pl.col("quantity")
    kind = pl.col("kind") if "kind" in receipts else pl.lit(None, pl.String)
    listed = (
        with_products(receipts, product_ids)
        .with_columns(kind=kind.cast(pl.String))
        .group_by(key)
        .agg(
            counted=quantity.filter(pl.col("kind").is_null()).sum(),
            restated=(pl.col("kind") == "production").any(),
        )
    )
    due = with_products(batches, product_ids).group_by(key).agg(quantity.sum())
    return (
        due.join(listed, on=key, how="left", nulls_equal=True)
        .filter(pl.col("restated").ne_missing(True))
        .select(*key, (quantity - pl.col("counted").fill_null(0)).round(MAX_DECIMALS))
        .filter(quantity > 0)
        .sort(key)
    )


def with_products(rows: pl.DataFrame, product_ids: Sequence[str | None]) -> pl.DataFrame:
    """Give rows a `product`. One that names none is about the only product, if there is one."""
    only = pl.lit(product_ids[0] if len(product_ids) == 1 else None, pl.String)
    is_named = "product" in rows and None not in product_ids
    product = pl.col("product").cast(pl.String).fill_null(only) if is_named else only
    return rows.with_columns(product=product)


def by_day(problem: Problem, rows: pl.DataFrame) -> Floats:
    """Sum the rows' `quantity` by `product` and `date`, in the shape of `problem.receipts`."""
    rows = with_products(rows, problem.product_ids)
    sums = rows.group_by("product", "date").agg(pl.col("quantity").sum())
    totals, dates = {(product, date): total for product, date, total in sums.rows()}, problem.dates
    grid = [[totals.get((product, date), 0) for date in dates] for product in problem.product_ids]
    return np.array(grid, dtype=np.float64).reshape(problem.receipts.shape)


def with_end_stock(problem: Problem, days: float) -> Problem:
    """Ask each customer to end the horizon with `days` of its mean demand above its safety stock.

    The wish is a raised safety stock on the last day, as far as the storage allows, at a price that
    pays for making, delivering and holding a unit.
    """
    if not checked_number("end_stock_days", days):
        return problem
    safety_stock, price = problem.safety_stock.copy(), problem.safety_stock_cost.copy()
    extra = _end_stock_that_fits(problem, days * problem.demand.mean(axis=1))
    raised = extra > 0

    worth = supply_price(problem) + problem.holding_cost * min(days + 1, problem.n_days)
    cheapest_loss = problem.shortage_cost[problem.n_products :].min(initial=np.inf)
    ceiling = min(MOST_OF_SHORTAGE_COST * cheapest_loss, MAX_VALUE)
    safety_stock[:, -1] = np.minimum(safety_stock[:, -1] + extra, MAX_VALUE)
    price[raised, -1] = np.maximum(price[:, -1], np.minimum(worth, ceiling))[raised]
    return problem.at_fixed_prices().replace(safety_stock=safety_stock, safety_stock_cost=price)


def _end_stock_that_fits(problem: Problem, wished: Floats) -> Floats:
    """Where a site's products wish for more than its room, each gets the same share of its wish."""
    site, size = problem.item_site, problem.size[problem.item_product]
    decimals = problem.product_decimals[problem.item_product]
    held = problem.safety_stock[:, -1] + problem.demand[:, -1] - consumed_before_limit(problem, -1)
    wished = round_to_grid(np.minimum(wished, problem.item_capacity - held).clip(0), decimals)
    free = problem.storage_capacity - np.bincount(site, size * held, problem.n_sites)
    needed = np.bincount(site, size * wished, problem.n_sites)
    share = np.divide(free, needed, out=np.ones(problem.n_sites), where=needed > 0).clip(0, 1)
    return floor_to_grid(wished * share[site], decimals)
