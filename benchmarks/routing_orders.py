"""Measure pidrp as a router of orders: one day against the same as demand, and a week of them."""

import argparse
import datetime as dt
import math
import time
from functools import partial

import numpy as np
import polars as pl
from measuring import kept
from printing import change, print_table

from pidrp import OrderLine, Problem, check, solve
from pidrp.benchmarks.generator import generate
from pidrp.report.wording import money, number

ONE_DAY = (50, False), (200, False), (500, False), (50, True), (200, True)
DAYS, ORDERS = 5, 1000
# The customers among whom they are shared, and whether there is a clock.
WEEKS = (1000, False), (300, False), (1000, True)


def network(customers: int, days: int, clock: bool, seed: int) -> Problem:
    """Generated customers who hold no stock, and a depot that has all that they use."""
    problem = generate(customers, days, seed, clock=clock)
    stock = np.append(problem.demand.sum(), np.zeros(customers))
    return problem.replace(
        production=None,
        opening_stock=stock,
        storage_capacity=math.inf,
        holding_cost=0,
        shortage_cost=None,
    )


def one_day(customers: int, clock: bool, as_orders: bool, iterations: int, seed: int) -> float:
    problem = network(customers, 1, clock, seed)
    if as_orders:
        wanted = zip(problem.site_ids[1:], problem.demand[1:, 0], strict=True)
        terms = {"date": problem.start_date, "kind": "extra"}
        lines = [OrderLine(site_id=site, quantity=units, **terms) for site, units in wanted]
        problem = problem.replace(demand=0 * problem.demand, order_lines=lines)
    plan = solve(problem, iterations=iterations, seed=seed, workers=1)
    if plan.shortages.height or plan.exceptions.height:
        raise SystemExit(f"{customers} customers, seed {seed}: not all are served")
    return plan.total_cost


def week(customers: int, clock: bool, seconds: float) -> list[str]:
    """An order may come up to two days after its date, half of them at a price."""
    problem, rng = network(customers, DAYS, clock, seed=0), np.random.default_rng(0)
    lines = []
    for order in range(ORDERS):
        first = int(rng.integers(DAYS))
        last = min(first + int(rng.integers(3)), DAYS - 1)
        lines.append(
            OrderLine(
                site_id=problem.site_ids[1 + order % customers],
                order_id=str(order),
                kind="extra",
                quantity=int(rng.integers(100, 900)),
                date=problem.start_date + dt.timedelta(first),
                latest_date=problem.start_date + dt.timedelta(last),
                late_cost=20 * (order % 2),
            )
        )
    stock = np.append(sum(line.quantity for line in lines), np.zeros(customers))
    problem = problem.replace(demand=0 * problem.demand, opening_stock=stock, order_lines=lines)
    solve(problem, iterations=1)  # Compiles.
    started = time.perf_counter()
    plan = solve(problem, time_limit=seconds)
    took, status = time.perf_counter() - started, plan.order_status
    return [
        f"{took:.1f} s",
        "no" if check(problem, plan).violations else "yes",
        number(status["date"].null_count()),
        number(status.filter(pl.col("days_late") > 0).height),
        number(plan.routes.height),
        money(plan.total_cost),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iterations", type=int, default=50_000, help="for one day")
    parser.add_argument("--seeds", type=int, default=3, help="networks of each size, for one day")
    parser.add_argument("--seconds", type=float, default=27, help="the time limit for the week")
    given = parser.parse_args()

    def mean_cost(*case: object) -> float:
        runs = [partial(one_day, *case, given.iterations, seed) for seed in range(given.seeds)]
        return float(np.mean([kept(("one day", run.args), run) for run in runs]))

    def name(customers: int, clock: bool) -> str:
        return number(customers) + ", with the clock" * clock

    rows = []
    for case in ONE_DAY:
        demand, orders = mean_cost(*case, False), mean_cost(*case, True)
        rows.append((name(*case), money(demand), money(orders), change(orders, demand)))
    print_table("One day", ("Customers", "As demand", "As orders", "Difference"), rows)
    runs = [partial(week, *case, given.seconds) for case in WEEKS]
    rows = [(name(*run.args[:2]), *kept(("week", run.args), run)) for run in runs]
    header = "Customers", "Took", "Valid", "Missed", "After their date", "Routes", "Cost"
    print_table(f"{number(ORDERS)} orders over {DAYS} days", header, rows)


if __name__ == "__main__":
    main()
