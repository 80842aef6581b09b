"""The rules of the line, and what its batches cost."""

import numpy as np
import polars as pl

from pidrp.model.checker.ledger import Ledger


def make_batches(ledger: Ledger) -> None:
    problem = ledger.problem
    rows = ledger.rows("production", "period", "quantity")
    days, amounts = rows["period"].to_numpy() - 1, rows["quantity"].cast(pl.Float64).to_numpy()
    products = ledger.products_of("production", rows)
    ledger.check_quantities("production", days, products, amounts)
    known = products >= 0
    np.add.at(ledger.made, (products[known], days[known]), amounts[known])

    for day in range(problem.n_days):
        if len(started := np.flatnonzero(ledger.made[:, day] > ledger.tolerance)):
            _run_line(ledger, day + 1, started.tolist())


def _run_line(ledger: Ledger, period: int, products: list[int]) -> None:
    problem = ledger.problem
    if problem.production is None:
        ledger.report("production_capacity", period, "a batch, but there is no production")
        return
    for product in (problem.products[index] for index in products):
        if not product.made:
            ledger.report("not_made", period, f"product {product.id!r} comes only by receipts")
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
