"""Play many nights of the demo under one policy, and measure the plans and what came of them."""

import argparse
import datetime as dt
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from pidrp.backtest import Scenario, load_scenario
from pidrp.backtest.nights import Decision, Replanner, roll
from pidrp.backtest.steadiness import WEEK, Night
from pidrp.backtest.valuation import stock_values
from pidrp.config.schema import ProductionConfig
from pidrp.model.plan.decisions import stock_of, trips_of
from pidrp.model.problem import Problem
from pidrp.model.rules.trips import trucks_out
from pidrp.model.settings import SolverSettings
from pidrp.samples import write_full_demo
from pidrp.samples.demo import record_sales
from pidrp.solver.tuning import phases

FIRST_NIGHT = dt.date(2027, 3, 8)
Figures = dict[str, float | list[float]]


def arguments(description: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--nights", type=int, default=56, help="2 to 100")
    parser.add_argument("--iterations", type=int, default=10_000, help="a night, on one worker")
    parser.add_argument("--seconds", type=float, help="a night, on all workers, in their place")
    parser.add_argument("--seeds", type=int, default=1, help="of the search and the disruptions")
    return parser.parse_args()


@cache
def demo(nights: int) -> Scenario:
    """With the settings that it ships with. Each night has the forecast from the sales before."""
    with tempfile.TemporaryDirectory() as name:
        workspace = write_full_demo(Path(name), FIRST_NIGHT)
        for night in range(nights):
            record_sales(Path(name), FIRST_NIGHT + dt.timedelta(night))
        return load_scenario(workspace, FIRST_NIGHT, nights)


def unfrozen(scenario: Scenario) -> Scenario:
    rules = scenario.rules.model_copy(update={"frozen_days": 0})
    return replace(scenario, rules=rules, line=scenario.line.model_copy(update={"frozen_days": 0}))


def unsteadied(scenario: Scenario) -> Scenario:
    off = {"frozen_days": 0, "change_cost": 0, "end_stock_days": 0}
    history = scenario.history
    fleet = [replace(vehicle, peak_cost=0) for vehicle in history.fleet]
    return replace(
        scenario,
        history=history.replace(fleet=fleet, fair_share=False),
        rules=scenario.rules.model_copy(update=off),
        line=ProductionConfig(),
    )


def solver_settings(given: argparse.Namespace, seed: int) -> SolverSettings:
    if given.seconds:
        return SolverSettings(time_limit=given.seconds, seed=seed)
    return SolverSettings(iterations=given.iterations, workers=1, seed=seed)


def play(scenario: Scenario, settings: SolverSettings) -> Figures:
    if settings.time_limit is None:
        # With no deadline, SCIP's last pass over the quantities would take most of each night.
        phases.MOST_MIP_CELLS = 0
    replanner = Replanner(scenario, settings)
    plans = []

    def decide(problem: Problem) -> Decision:
        decision = replanner(problem)
        plans.append(_shape(replanner.last))
        return decision

    outcome = roll(scenario, decide)
    above, first_week, second_week, last_days, opening, closing = np.transpose(plans)
    return {
        # The price of the peak only steers here, and the other policy does not have it.
        "cost": outcome.total_cost - outcome.costs.get("peak", 0),
        "costs": list(outcome.costs.values()),
        "stock_used": (outcome.problem.opening_stock - outcome.closing_stock).tolist(),
        "stock_values": stock_values(outcome.problem, outcome.plan).tolist(),
        "lost_sales": outcome.lost_sales,
        "fill_rate": outcome.fill_rate,
        "mean_working_day": outcome.mean_working_day,
        "busiest_day": outcome.busiest_day,
        "trucks_out": outcome.trucks_out.sum(axis=0).tolist(),
        "shares_changed": [c.week_visits / max(c.week_visits_planned, 1) for c in outcome.changes],
        "above_mean": above.tolist(),
        "second_week": second_week.sum() / first_week.sum(),
        "last_days": last_days.mean(),
        "end_stock": closing.sum() / opening.sum(),
    } | outcome.changed._asdict()


def net_cost(figures: Figures, valued_as: Figures) -> float:
    return figures["cost"] + float(np.dot(figures["stock_used"], valued_as["stock_values"]))


def _shape(night: Night) -> tuple[float, ...]:
    """Of one night's plan: its trucks, the stops of its weeks, and the customers' stock."""
    out = trucks_out(night.problem, trips_of(*night)).sum(axis=0)
    stock, customers = stock_of(*night), slice(night.problem.n_products, None)
    in_first_week = (night.plan.stops["period"] <= WEEK).sum()
    return (
        out.max() - out[out > 0].mean(),
        in_first_week,
        night.plan.stops.height - in_first_week,
        out[-4:].sum() / 4 / out.mean(),
        stock.opening[customers, 0].sum(),
        stock.closing[customers, -1].sum(),
    )
