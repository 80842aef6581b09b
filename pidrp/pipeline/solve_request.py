"""What the solver is asked on a night. A replay asks again through the same code."""

import datetime as dt
from dataclasses import dataclass

import polars as pl

from pidrp.feeds import StagedFeeds, build_problem
from pidrp.model.carryover import with_end_stock, with_started_batches
from pidrp.model.plan import Plan
from pidrp.model.problem import Problem
from pidrp.model.settings import Replanning


@dataclass(frozen=True, eq=False)
class SolveRequest:
    problem: Problem
    replanning: Replanning | None
    started_batches: pl.DataFrame

    @property
    def previous(self) -> Plan | None:
        return self.replanning.previous if self.replanning else None


def build_request(
    staged: StagedFeeds, plan_date: dt.date, previous: Plan | None, started_batches: pl.DataFrame
) -> SolveRequest:
    rules = staged.config.plan
    problem = build_problem(staged, plan_date)
    problem = with_started_batches(problem, started_batches, staged.frame("receipts"))
    problem = with_end_stock(problem, rules.end_stock_days)
    if previous is None:
        return SolveRequest(problem, None, started_batches)
    replanning = Replanning(
        previous=previous, frozen_days=rules.frozen_days, change_cost=rules.change_cost
    )
    return SolveRequest(problem, replanning, started_batches)
