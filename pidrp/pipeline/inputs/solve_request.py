"""What the solver is asked on a night. A replay asks again through the same code."""

import datetime as dt
from dataclasses import dataclass

import polars as pl

from pidrp.feeds import StagedFeeds, build_problem
from pidrp.model.plan import Plan
from pidrp.model.plan.carryover import with_end_stock, with_started_batches
from pidrp.model.problem import Problem
from pidrp.model.settings import Replanning
from pidrp.pipeline.inputs.demand import Forecast
from pidrp.pipeline.inputs.old_readings import published_movements, rolled_forward
from pidrp.warehouse.history import History
from pidrp.warehouse.stored import read_plan


@dataclass(frozen=True, eq=False)
class Carryover:
    """All that a night takes from earlier runs. It is stored with the run, for a replay."""

    previous: Plan | None
    started_batches: pl.DataFrame
    movements: pl.DataFrame | None = None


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
    movements = published_movements(staged, plan_date, history)
    return Carryover(previous, history.started_batches(plan_date), movements)


def build_request(
    staged: StagedFeeds, plan_date: dt.date, carryover: Carryover, forecast: Forecast
) -> SolveRequest:
    rules, movements = staged.config.plan, carryover.movements
    stock = None if movements is None else rolled_forward(staged, plan_date, movements)
    problem = build_problem(staged, plan_date, demand=forecast.rows, inventory=stock)
    problem = with_started_batches(problem, carryover.started_batches, staged.frame("receipts"))
    problem = with_end_stock(problem, rules.end_stock_days)
    replanning = None
    if previous := carryover.previous:
        replanning = Replanning(
            previous=previous, frozen_days=rules.frozen_days, change_cost=rules.change_cost
        )
    return SolveRequest(problem, replanning, carryover)
