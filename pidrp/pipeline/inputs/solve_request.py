"""What the solver is asked on a night. A replay asks again through the same code."""

import datetime as dt
from dataclasses import dataclass

import polars as pl

from pidrp.config import Config
from pidrp.feeds import StagedFeeds, build_problem, listed_receipts
from pidrp.feeds.results import RuleResult
from pidrp.model.plan import Plan
from pidrp.model.plan.carryover import with_end_stock, with_started_batches
from pidrp.model.problem import Problem
from pidrp.model.settings import Replanning
from pidrp.pipeline.inputs.delivered_orders import delivered_warning, read_delivered, undelivered
from pidrp.pipeline.inputs.demand import Forecast
from pidrp.pipeline.inputs.odd_readings import odd_readings
from pidrp.pipeline.inputs.old_readings import known_stock, published_movements, rolled_forward
from pidrp.warehouse.history import History
from pidrp.warehouse.stored import read_plan


@dataclass(frozen=True, eq=False)
class Carryover:
    """All that a night takes from earlier runs. It is stored with the run, for a replay."""

    previous: Plan | None
    started_batches: pl.DataFrame
    movements: pl.DataFrame | None = None
    delivered_orders: pl.DataFrame | None = None


@dataclass(frozen=True, eq=False)
class SolveRequest:
    problem: Problem
    replanning: Replanning | None
    carryover: Carryover

    @property
    def previous(self) -> Plan | None:
        return self.carryover.previous


def read_carryover(staged: StagedFeeds, plan_date: dt.date, history: History) -> Carryover:
    run = history.in_force(on=plan_date)
    previous = read_plan(history.warehouse.runs / run["run_id"]) if run else None
    return Carryover(
        previous,
        history.started_batches(plan_date),
        published_movements(staged, plan_date, history, previous),
        read_delivered(staged, plan_date, history),
    )


def against_earlier_plans(
    staged: StagedFeeds, plan_date: dt.date, history: History
) -> tuple[RuleResult, ...]:
    """The warnings that take more than tonight's feeds to find."""
    checks = {"inventory": odd_readings, "orders": delivered_warning}
    return tuple(
        checks[feed](staged, plan_date, history) for feed in checks if feed in staged.feeds
    )


def build_request(
    staged: StagedFeeds, plan_date: dt.date, carryover: Carryover, forecast: Forecast
) -> SolveRequest:
    previous, delivered = carryover.previous, carryover.delivered_orders
    stock = known_stock(staged, plan_date, previous)
    if carryover.movements is not None:
        stock = rolled_forward(staged, plan_date, carryover.movements, stock)
    orders = None if delivered is None else undelivered(staged, plan_date, delivered)
    problem = build_problem(staged, plan_date, demand=forecast.rows, inventory=stock, orders=orders)
    problem = with_started_batches(problem, carryover.started_batches, listed_receipts(staged))
    problem = with_end_stock(problem, staged.config.plan.end_stock_days)
    return SolveRequest(
        problem, _replanning(staged.config, previous) if previous else None, carryover
    )


def _replanning(config: Config, previous: Plan) -> Replanning:
    rules, line = config.plan, config.production
    return Replanning(
        previous=previous,
        frozen_days=rules.frozen_days,
        change_cost=rules.change_cost,
        rescue_trips=rules.rescue_trips,
        production_frozen_days=line.frozen_days if line else None,
        production_change_cost=line.change_cost if line else 0,
    )
