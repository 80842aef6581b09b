"""Work out a plan's tables and costs from its decisions: the trips and the batches."""

import datetime as dt
from collections.abc import Iterable
from typing import Any

import numpy as np
import polars as pl

from pidrp.model.arrays import Floats
from pidrp.model.plan import COST_COMPONENTS, SCHEMAS, Plan, dated_table
from pidrp.model.plan.route_tables import route_tables
from pidrp.model.problem import Problem, Rule
from pidrp.model.rules.shortage_risk import shortage_risk
from pidrp.model.rules.stock import StockLevels, delivered_by_day, stock_levels
from pidrp.model.rules.trips import Trip, truck_days


def plan_from_decisions(problem: Problem, trips: Iterable[Trip], made: Floats) -> Plan:
    """Tabulate a plan. `made` is by product and day of arrival. Shortages get no reason here."""
    trucks = truck_days(trips)
    made = np.reshape(made, problem.product_receipts.shape)
    delivered = delivered_by_day(problem, (trip for truck in trucks for trip in truck))
    stock = stock_levels(problem, delivered, made)
    tables: dict[str, Any] = route_tables(problem, trucks)
    lead_time, dates = dt.timedelta(days=problem.lead_time_days), problem.dates
    batches = [
        (day, dates[day] - lead_time, made[product, day], problem.product_ids[product])
        for day, product in np.argwhere(made.T).tolist()
    ]
    inventory = _inventory(problem, stock)
    lost = inventory.filter(pl.col("lost") > 0)
    return Plan(
        production=dated_table(problem, "production", batches),
        **tables,
        inventory=_in_schema(inventory, "inventory"),
        shortages=_in_schema(
            lost.with_columns(quantity="lost", reason=None, proven=None), "shortages"
        ),
        costs=_costs(problem, stock, made, float(tables["routes"]["cost"].sum())),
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


def _costs(problem: Problem, stock: StockLevels, made: Floats, routing: float) -> pl.DataFrame:
    lost = stock.lost.sum(axis=1)
    amounts = [
        problem.setup_cost @ np.count_nonzero(made, axis=1),
        problem.unit_cost @ made.sum(axis=1),
        routing,
        (problem.holding_cost * stock.closing.sum(axis=1)).sum(),
        (problem.safety_stock_cost * np.maximum(problem.safety_stock - stock.closing, 0)).sum(),
        (problem.shortage_cost[lost > 0] * lost[lost > 0]).sum(),
    ]
    columns = {"component": COST_COMPONENTS, "amount": [round(float(a), 6) for a in amounts]}
    return pl.DataFrame(columns, schema=SCHEMAS["costs"])
