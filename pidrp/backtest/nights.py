"""Play the nights through: decide on a forecast, carry out the first day, meet the real demand."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from pidrp.backtest.driving import as_driven
from pidrp.backtest.outcome import Outcome
from pidrp.backtest.scenario import Scenario
from pidrp.backtest.steadiness import Changes, Night, changes_between
from pidrp.model.arrays import Floats
from pidrp.model.plan.carryover import by_day, with_end_stock
from pidrp.model.plan.decisions import trips_of
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.problem import Problem
from pidrp.model.rules.stock import delivered_by_day, play_day
from pidrp.model.rules.trips import Trip, trucks_out
from pidrp.model.settings import Progress, SolverSettings
from pidrp.solver import solve


class Decision(NamedTuple):
    """What is done on a night's first day.

    `batches` are by product, and include purchases. `changes` is None without a plan to change.
    """

    trips: list[Trip]
    batches: Floats
    changes: Changes | None = None


Decider = Callable[[Problem], Decision]


class Replanner:
    """Decides as the nightly run does, each night from the plan of the night before."""

    def __init__(self, scenario: Scenario, settings: SolverSettings) -> None:
        self.rules, self.line = scenario.rules, scenario.line
        self.settings = settings
        self.last: Night | None = None

    def __call__(self, problem: Problem) -> Decision:
        before = self.last
        plan = solve(
            with_end_stock(problem, self.rules.end_stock_days),
            **vars(self.settings),
            previous=before.plan if before else None,
            frozen_days=self.rules.frozen_days,
            change_cost=self.rules.change_cost,
            rescue_trips=self.rules.rescue_trips,
            production_frozen_days=self.line.frozen_days,
            production_change_cost=self.line.change_cost,
        )
        self.last = Night(problem, plan)
        started = plan.intakes.filter(start_date=problem.start_date)
        return Decision(
            trips=[trip for trip in trips_of(problem, plan) if trip.day == 0],
            batches=by_day(problem, started).reshape(problem.n_products, -1).sum(axis=1),
            changes=changes_between(before, self.last) if before else None,
        )


def roll(scenario: Scenario, decide: Decider, progress: Progress | None = None) -> Outcome:
    actual, products = scenario.actual, np.arange(scenario.history.n_products)
    stock, lines = actual.opening_stock, actual.lines
    trips: list[Trip] = []
    made = np.zeros((actual.n_products, actual.n_days + actual.lead_days.max()))
    is_settled = np.zeros(len(lines), dtype=bool)
    changes = []
    for night in range(scenario.nights):
        if progress:
            progress(str(actual.dates[night]), night / scenario.nights, None)
        known = scenario.lines_known(night, is_settled)
        with _without_warnings():
            decision = decide(scenario.as_foreseen(night, stock, made, known))
        today = [
            trip._replace(day=night, lines=tuple((known[n], units) for n, units in trip.lines))
            for trip in decision.trips
        ]
        if scenario.mishaps:
            today = as_driven(actual, night, stock, today, scenario.mishaps[night])
        trips += today
        # What an order's one delivery did not bring is missed.
        brought = [line for trip in today for line, _ in trip.lines]
        is_settled |= np.isin(lines.group, lines.group[brought]) & lines.is_open
        made[products, night + actual.lead_days] = decision.batches
        if decision.changes:
            changes.append(decision.changes)

        delivered = delivered_by_day(actual, today)[:, night]
        stock = play_day(actual, night, stock, delivered, made[:, night]).closing

    played = scenario.played_with(is_settled)
    return Outcome(
        problem=played,
        plan=plan_from_decisions(played, trips, made[:, : scenario.nights]),
        horizon_days=scenario.horizon(0).stop,
        closing_stock=stock,
        trucks_out=trucks_out(played, trips),
        changes=changes,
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
