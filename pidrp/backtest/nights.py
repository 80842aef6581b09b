"""Play the nights through: decide on a forecast, carry out the first day, meet the real demand."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pidrp.backtest.scenario import Scenario
from pidrp.config.schema import PlanConfig
from pidrp.model.arrays import Floats
from pidrp.model.plan import Plan
from pidrp.model.plan.carryover import by_day, with_end_stock
from pidrp.model.plan.changes import count_visits, plan_changes
from pidrp.model.plan.decisions import trips_of
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.problem import Problem
from pidrp.model.rules.stock import delivered_by_day, play_day
from pidrp.model.rules.trips import Trip
from pidrp.model.settings import Progress, SolverSettings
from pidrp.solver import solve


class Decision(NamedTuple):
    """What is done on a night's first day.

    `batches` are by product. `changed_visits` is None without a plan to change.
    """

    trips: list[Trip]
    batches: Floats
    changed_visits: int | None = None


Decider = Callable[[Problem], Decision]


@dataclass(frozen=True)
class Outcome:
    """`plan` is what really happened over the nights. `churn` is changed visits per night."""

    plan: Plan
    fill_rate: float
    churn: float | None
    plant_stock: float
    customer_stock: float
    # By item, the opening stock less the closing stock.
    stock_used: Floats

    def net_cost(self, stock_values: Floats) -> float:
        return self.plan.total_cost + float(stock_values @ self.stock_used)


class Replanner:
    """Decides as the nightly run does, each night from the plan of the night before."""

    def __init__(self, rules: PlanConfig, settings: SolverSettings) -> None:
        self.rules = rules
        self.settings = settings
        self.plan: Plan | None = None

    def __call__(self, problem: Problem) -> Decision:
        previous = self.plan
        self.plan = solve(
            with_end_stock(problem, self.rules.end_stock_days),
            **vars(self.settings),
            previous=previous,
            frozen_days=self.rules.frozen_days,
            change_cost=self.rules.change_cost,
        )
        started = self.plan.production.filter(start_date=problem.start_date)
        return Decision(
            trips=[trip for trip in trips_of(problem, self.plan) if trip.day == 0],
            batches=by_day(problem, started).reshape(problem.n_products, -1).sum(axis=1),
            changed_visits=count_visits(plan_changes(previous, self.plan)) if previous else None,
        )


def roll(scenario: Scenario, decide: Decider, progress: Progress | None = None) -> Outcome:
    history, lead_time = scenario.history, scenario.history.lead_time_days
    stock, plant = history.opening_stock, slice(history.n_products)
    trips: list[Trip] = []
    made = np.zeros((history.n_products, history.n_days + lead_time))
    churn = []
    for night in range(scenario.nights):
        if progress:
            progress(str(history.dates[night]), night / scenario.nights, None)
        with _without_warnings():
            decision = decide(scenario.as_foreseen(night, stock, made))
        today = [trip._replace(day=night) for trip in decision.trips]
        trips += today
        made[:, night + lead_time] = decision.batches
        if decision.changed_visits is not None:
            churn.append(decision.changed_visits)

        delivered = delivered_by_day(history, today)[:, night]
        stock = play_day(history, night, stock, delivered, made[:, night]).closing

    played = scenario.played
    plan = plan_from_decisions(played, trips, made[:, : scenario.nights])
    demand = played.demand.sum()
    return Outcome(
        plan=plan,
        fill_rate=1 - float(plan.shortages["quantity"].sum()) / demand if demand else 1,
        churn=float(np.mean(churn)) if churn else None,
        plant_stock=float(stock[plant].sum()),
        customer_stock=float(stock[plant.stop :].sum()),
        stock_used=history.opening_stock - stock,
    )


@contextmanager
def _without_warnings() -> Iterator[None]:
    """Warnings about a night's commitments are for someone who can still act on them."""
    logger = logging.getLogger("pidrp")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)
