"""Work out a plan's tables and costs from its decisions: the trips and the batches."""

import datetime as dt
from collections.abc import Iterable
from typing import Any

import numpy as np
import polars as pl

from pidrp.model.arrays import Floats
from pidrp.model.plan import SCHEMAS, Plan, cost_components, dated_table
from pidrp.model.plan.order_status import order_status
from pidrp.model.plan.route_tables import route_ids, route_tables
from pidrp.model.problem import PLANT, Problem, Rule
from pidrp.model.rules.orders import orders_cost, served_lines
from pidrp.model.rules.shortage_risk import shortage_risk
from pidrp.model.rules.stock import StockLevels, delivered_by_day, stock_levels
from pidrp.model.rules.trips import Trip, peak_cost, truck_days, trucks_out


def plan_from_decisions(problem: Problem, trips: Iterable[Trip], made: Floats) -> Plan:
    """Tabulate a plan. `made` is by product and day of arrival. Shortages get no reason here."""
    trips = list(trips)
    trucks = route_ids(truck_days(trips))
    made = np.reshape(made, problem.product_receipts.shape)
    delivered = delivered_by_day(problem, trips)
    stock = stock_levels(problem, delivered, made)
    tables: dict[str, Any] = route_tables(problem, trucks)
    batches: list[tuple[Any, ...]] = []
    purchases: list[tuple[Any, ...]] = []
    for day, product in np.argwhere(made.T).tolist():
        start = problem.start_date + dt.timedelta(days=day - int(problem.lead_days[product]))
        quantity, name = made[product, day], problem.product_ids[product]
        if problem.is_bought[product]:
            purchases.append((day, start, problem.site_ids[PLANT], name, quantity))
        else:
            batches.append((day, start, quantity, name))
    inventory = _inventory(problem, stock)
    lost = inventory.filter(pl.col("lost") > 0)
    return Plan(
        production=dated_table(problem, "production", batches),
        purchases=dated_table(problem, "purchases", purchases),
        order_status=order_status(problem, [trip for truck in trucks for trip in truck]),
        **tables,
        inventory=_in_schema(inventory, "inventory"),
        shortages=_in_schema(
            lost.with_columns(quantity="lost", reason=None, proven=None), "shortages"
        ),
        costs=_costs(problem, stock, made, trips, float(tables["routes"]["cost"].sum())),
    )


def _inventory(problem: Problem, stock: StockLevels) -> pl.DataFrame:
    days, items = np.divmod(np.arange(problem.demand.size), problem.n_items)
    is_risky = problem.uses(Rule.RISK)
    return problem.item_ids[items].with_columns(
        period=days + 1,
        date=np.datetime64(problem.start_date) + days,
        shortage_risk=shortage_risk(problem, stock.received).T.ravel() if is_risky else None,
        **{name: levels.T.ravel() for name, levels in stock._asdict().items()},
    )


def _in_schema(table: pl.DataFrame, name: str) -> pl.DataFrame:
    return table.select(pl.col(column).cast(kind) for column, kind in SCHEMAS[name].items())


def _costs(
    problem: Problem, stock: StockLevels, made: Floats, trips: list[Trip], routing: float
) -> pl.DataFrame:
    lost = stock.lost.sum(axis=1)
    below = np.maximum(problem.safety_stock - stock.closing, 0)
    amounts = {
        "setup": problem.setup_cost @ np.count_nonzero(made, axis=1),
        "production": problem.unit_cost @ made.sum(axis=1),
        "routing": routing,
        "holding": (problem.holding_cost * stock.closing.sum(axis=1)).sum(),
        "safety_stock": (problem.safety_stock_cost * below).sum(),
        "shortage": (problem.shortage_cost[lost > 0] * lost[lost > 0]).sum(),
        "orders": orders_cost(problem, served_lines(problem, trips)),
        "peak": peak_cost(problem, trucks_out(problem, trips)),
    }
    rows = [(name, round(float(amounts[name]), 6)) for name in cost_components(problem)]
    return pl.DataFrame(rows, schema=SCHEMAS["costs"], orient="row")
