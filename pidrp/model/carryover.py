"""What links one night to the next: batches under way, and stock left at the horizon's end."""

import numpy as np
import polars as pl

from pidrp.model.arrays import MAX_VALUE, Floats, checked_number
from pidrp.model.prices import supply_price
from pidrp.model.problem import Problem

# End stock is never worth a shortage, so its price stays below this share of a lost unit's.
MOST_OF_SHORTAGE_COST = 0.5


def with_started_batches(
    problem: Problem, batches: pl.DataFrame, receipts: pl.DataFrame | None = None
) -> Problem:
    """Let the batches that earlier plans started arrive, exactly once.

    `batches` has the production table's `date`, `start_date` and `quantity`; those that start on or
    after the problem's first day are ignored. `receipts` holds the rows behind `problem.receipts`:
    `date`, `quantity` and perhaps `kind`. An `inbound` row adds to the batch due that day, a
    `production` row replaces it, and a row of no kind counts toward it.
    """
    due = by_day(problem, batches.filter(pl.col("start_date") < problem.start_date))
    if receipts is None or "kind" not in receipts:
        unlisted = np.maximum(due - problem.receipts, 0)
    else:
        unlisted = np.maximum(due - by_day(problem, receipts.filter(pl.col("kind").is_null())), 0)
        restated = set(receipts.filter(kind="production")["date"])
        unlisted[[date in restated for date in problem.dates]] = 0
    return (
        problem.at_fixed_prices().replace(receipts=problem.receipts + unlisted)
        if unlisted.any()
        else problem
    )


def with_end_stock(problem: Problem, days: float) -> Problem:
    """Ask each customer to end the horizon with `days` of its mean demand above its safety stock.

    The wish is a raised safety stock on the last day, as far as the storage allows, at a price that
    pays for making, delivering and holding a unit.
    """
    if not checked_number("end_stock_days", days):
        return problem
    most = problem.storage_capacity
    if problem.storage_limit == "on_delivery":
        most = most - problem.demand[:, -1]
    safety_stock, price = problem.safety_stock.copy(), problem.safety_stock_cost.copy()
    wanted = np.minimum(safety_stock[:, -1] + days * problem.demand.mean(axis=1), most)
    wanted = np.minimum(wanted.round(problem.decimals), MAX_VALUE)
    raised = wanted > safety_stock[:, -1]

    worth = supply_price(problem) + problem.holding_cost * min(days + 1, problem.n_days)
    ceiling = min(MOST_OF_SHORTAGE_COST * problem.shortage_cost[1:].min(initial=np.inf), MAX_VALUE)
    safety_stock[raised, -1] = wanted[raised]
    price[raised, -1] = np.maximum(price[:, -1], np.minimum(worth, ceiling))[raised]
    return problem.at_fixed_prices().replace(safety_stock=safety_stock, safety_stock_cost=price)


def by_day(problem: Problem, rows: pl.DataFrame) -> Floats:
    """Sum the rows' `quantity` for each `date` of the horizon."""
    totals = dict(rows.group_by("date").agg(pl.col("quantity").sum()).iter_rows())
    return np.array([totals.get(date, 0) for date in problem.dates], dtype=np.float64)
