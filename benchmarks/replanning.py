"""Measure replanning on the demo: warm starts and churn. Prints Markdown tables."""

import argparse
import datetime as dt
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from printing import print_table

from pidrp import solve
from pidrp.backtest.loading import load_scenario
from pidrp.backtest.nights import Replanner, roll
from pidrp.backtest.scenario import Scenario
from pidrp.model.plan.carryover import with_end_stock
from pidrp.model.settings import SolverSettings
from pidrp.report.wording import money
from pidrp.samples import write_plain_demo

FIRST_NIGHT = dt.date(2027, 3, 8)
FORECAST_ERROR = 0.2
COLD_SECONDS, WARM_SECONDS = 60, (1, 3, 6, 12)
CHURN_NIGHTS, CHURN_SECONDS, CHANGE_COSTS = 14, 2, (0, 8, 30)


def warm_start(scenario: Scenario, scale: float) -> None:
    """Both searches are free to change everything, so that they solve the same problem."""
    rules = scenario.rules.model_copy(update={"frozen_days": 0, "change_cost": 0})
    replanner = Replanner(
        replace(scenario, rules=rules), SolverSettings(time_limit=COLD_SECONDS * scale)
    )
    first_night = roll(replace(scenario, nights=1), replanner).plan
    started = np.zeros((1, scenario.history.n_days))
    batches = replanner.last.plan.production.filter(start_date=FIRST_NIGHT)
    started[0, scenario.history.lead_time_days] = batches["quantity"].sum()
    problem = scenario.as_foreseen(1, first_night.inventory["closing"].to_numpy(), started)
    problem = with_end_stock(problem, rules.end_stock_days)

    target = solve(problem, time_limit=COLD_SECONDS * scale).total_cost
    rows, matched = [], []
    for seconds in (limit * scale for limit in WARM_SECONDS):
        warm = solve(problem, time_limit=seconds, previous=replanner.last.plan).total_cost
        cold = solve(problem, time_limit=seconds).total_cost
        rows.append((f"{seconds:g} s", *(f"{cost / target - 1:+.2%}" for cost in (warm, cold))))
        if warm <= target:
            matched.append(seconds)
    print_table("Warm start", ("Time", "Warm", "Cold"), rows)
    verdict = f"matches it in {matched[0]:g} s" if matched else "does not match it in these times"
    print(
        f"\nCosts are against a cold solve of {COLD_SECONDS * scale:g} s ({money(target)}). "
        f"The warm start {verdict}."
    )


def churn(scenario: Scenario, scale: float) -> None:
    settings = SolverSettings(time_limit=CHURN_SECONDS * scale)
    rules = (scenario.rules.model_copy(update={"change_cost": cost}) for cost in CHANGE_COSTS)
    outcomes = [roll(scenario, Replanner(replace(scenario, rules=r), settings)) for r in rules]
    free = outcomes[0]
    rows = [
        (
            f"{change_cost:g}",
            f"{outcome.churn:.1f}",
            f"{1 - outcome.churn / free.churn:.0%}" if free.churn else "–",
            money(outcome.plan.total_cost),
            f"{outcome.plan.total_cost / free.plan.total_cost - 1:+.1%}",
            f"{outcome.plant_stock + outcome.customer_stock:,.0f}",
        )
        for change_cost, outcome in zip(CHANGE_COSTS, outcomes, strict=True)
    ]
    header = "`change_cost`", "Churn", "Removed", "Realised cost", "Price", "Closing stock"
    print_table("Churn", header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="multiply every time limit")
    parser.add_argument("--nights", type=int, default=CHURN_NIGHTS, help="at least 2")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        exact = load_scenario(
            write_plain_demo(Path(folder), FIRST_NIGHT), FIRST_NIGHT, arguments.nights
        )
    noisy = exact.with_forecast_error(FORECAST_ERROR, seed=0)
    warm_start(noisy, arguments.scale)
    churn(noisy, arguments.scale)


if __name__ == "__main__":
    main()
