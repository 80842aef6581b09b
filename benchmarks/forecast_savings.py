"""Plan night after night on `pidrp.forecast`, against two rules that are tuned with hindsight.

Each product of the sales file is played from each first night, on a map of its own for each period.
"""

import argparse
import datetime as dt
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
import polars as pl
from forecast_trades import read_sales
from measuring import kept
from printing import print_table
from simulated_chain import Chain, Costs, Policy, Rule

import pidrp
from pidrp.model.arrays import Floats
from pidrp.model.plan.decisions import trips_of
from pidrp.model.rules.trips import Trip

HORIZON = 10
ERRORS, DAYS = (0, 0.5, 1, 1.5, 2, 3), range(2, 7)
# PyVRP's iterations a day, while the settings are compared and for the best of them.
ROUGH_ROUTES, GOOD_ROUTES = 15, 300


def tuned_rule(chain: Chain, nights: int, on_fixed_days: bool) -> Costs:
    rules = [Rule(on_fixed_days, *settings) for settings in product(ERRORS, DAYS)]
    best = min(rules, key=lambda rule: sum(chain.play(nights, rule.policy(chain, ROUGH_ROUTES))))
    return chain.play(nights, best.policy(chain, GOOD_ROUTES))


def forecast(chain: Chain, night: int) -> tuple[Floats, Floats]:
    past, today = chain.sales_before(night), chain.start + dt.timedelta(night)
    store, day = np.indices(past.shape).reshape(2, -1)
    dates = np.datetime64(today) - past.shape[1] + day
    history = pl.DataFrame({"site_id": store, "date": dates, "quantity": past.ravel()})
    rows = pidrp.forecast(history, today, HORIZON).sort(pl.col("site_id").cast(int), "date")
    mean, std = rows.select("quantity", "std").to_numpy().T.reshape(2, -1, HORIZON)
    return mean, std


def planner(chain: Chain, limit: dict[str, Any]) -> Policy:
    plan = None

    def trips(night: int, stock: Floats) -> list[Trip]:
        nonlocal plan
        problem = chain.problem(night, stock, *forecast(chain, night))
        plan = pidrp.solve(problem, **limit, workers=1, seed=night, previous=plan)
        return [trip for trip in trips_of(problem, plan) if trip.day == 0]

    return trips


def costs(chain: Chain, nights: int, limit: dict[str, Any]) -> list[Costs]:
    """Of the reorder point, fixed days and pidrp."""
    rules = [tuned_rule(chain, nights, on_fixed_days) for on_fixed_days in (False, True)]
    return [*rules, chain.play(nights, planner(chain, limit))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sales", help="CSV of site_id, product, date and quantity")
    parser.add_argument("starts", nargs="+", type=dt.date.fromisoformat, help="first nights")
    parser.add_argument("--products", nargs="+", help="default: all")
    parser.add_argument("--nights", type=int, default=56)
    parser.add_argument("--iterations", type=int, default=16_000, help="a night")
    parser.add_argument("--seed", type=int, default=0, help="of the first period's map")
    arguments = parser.parse_args()
    sales, limit = read_sales(arguments.sales), {"iterations": arguments.iterations}
    here = Path(__file__)
    sources = here, here.with_name("simulated_chain.py")
    sources += tuple(sorted(Path(pidrp.__file__).with_name("forecasting").glob("*.py")))

    rows, savings = [], []
    names = arguments.products or sales["product"].unique().sort()
    for (seed, start), name in product(enumerate(arguments.starts, arguments.seed), names):
        chain = Chain.selling(sales.filter(product=name), start, seed)
        case = arguments.sales, name, start, seed, arguments.nights, limit
        key = case, [source.read_text() for source in sources]
        *rules, ours = map(sum, kept(key, partial(costs, chain, arguments.nights, limit)))
        savings.append(1 - ours / min(rules))
        totals = (f"{total:,.0f}" for total in (*rules, ours))
        rows.append((f"{start}, {name}", *totals, f"{savings[-1]:.1%}"))
    header = "First night, product", "Reorder point", "Fixed days", "pidrp", "Saving"
    print_table(f"{arguments.nights} nights", header, rows)
    print(f"\nThe mean saving is {fmean(savings):.1%}, and the least {min(savings):.1%}.")


if __name__ == "__main__":
    main()
