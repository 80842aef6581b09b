"""The rules of the line and of purchases, and what they cost."""

import datetime as dt

import numpy as np
import polars as pl

from pidrp.model.arrays import Floats, Ints
from pidrp.model.checker.ledger import Ledger


def make_batches(ledger: Ledger) -> None:
    _book(ledger, "production", ledger.made)
    for day in range(ledger.problem.n_days):
        if len(started := np.flatnonzero(ledger.made[:, day] > ledger.tolerance)):
            _run_line(ledger, day + 1, started.tolist())


def buy_goods(ledger: Ledger) -> None:
    problem = ledger.problem
    rows, products = _book(ledger, "purchases", ledger.bought)
    for row, index in zip(rows.iter_rows(named=True), products.tolist(), strict=True):
        if index < 0 or not row["quantity"]:
            continue
        product, period = problem.products[index], row["period"]
        if product.purchase_lead_days is None or (product.made and problem.production):
            ledger.report("not_bought", period, f"product {product.id!r} cannot be bought")
            continue
        ordered = problem.dates[period - 1] - dt.timedelta(days=product.purchase_lead_days)
        if ordered < problem.start_date:
            ledger.report("lead_time", period, "the purchase is ordered before the horizon")
        for column, true in ("order_date", ordered), ("site_id", problem.site_ids[0]):
            if row.get(column, true) != true:
                ledger.report("tables", period, f"purchases.{column} is wrongly {row[column]}")
    ledger.costs["setup"] += float(problem.setup_cost @ (ledger.bought > ledger.tolerance).sum(1))
    ledger.costs["production"] += float(problem.unit_cost @ ledger.bought.sum(axis=1))


def _book(ledger: Ledger, table: str, totals: Floats) -> tuple[pl.DataFrame, Ints]:
    """Add a table's quantities to `totals`. Return its rows, and their products."""
    rows = ledger.rows(table, "period", "quantity")
    days, amounts = rows["period"].to_numpy() - 1, rows["quantity"].cast(pl.Float64).to_numpy()
    products = ledger.products_of(table, rows)
    ledger.check_quantities(table, days, products, amounts)
    known = products >= 0
    np.add.at(totals, (products[known], days[known]), amounts[known])
    return rows, products


def _run_line(ledger: Ledger, period: int, products: list[int]) -> None:
    problem = ledger.problem
    if problem.production is None:
        ledger.report("production_capacity", period, "a batch, but there is no production")
        return
    for product in (problem.products[index] for index in products):
        if not product.made:
            ledger.report("not_made", period, f"product {product.id!r} is not made on the line")
    amounts = ledger.made[products, period - 1]
    ledger.costs["setup"] += float(problem.setup_cost[products].sum())
    ledger.costs["production"] += float(problem.unit_cost[products] @ amounts)

    used = problem.setup_use[products].sum() + problem.line_use[products] @ amounts
    start = period - problem.production.lead_time_days
    if start < 1:
        ledger.report("lead_time", period, "the batch would have to start before the horizon")
    elif problem.closed[0, start - 1]:
        ledger.report("closed", period, "the batch starts while the plant is closed")
    elif used > ledger.with_margin(limit := problem.daily_capacity[start - 1], problem.line_use):
        message = f"the batches take {used:.12g} of a line for {limit:.12g}"
        ledger.report("production_capacity", period, message)
