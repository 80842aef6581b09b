"""Plan a chain's products together, against each alone and against a MIP routed by PyVRP.

The sales are real and known in advance. The map, the trucks and the prices are made up: a warehouse
in the middle of a square, and stores that share their room among the products.
"""

import argparse
import datetime as dt
import math
from pathlib import Path
from statistics import fmean

import numpy as np
import polars as pl
from measuring import kept
from printing import print_table

from pidrp import Plan, Problem, VehicleType, solve
from pidrp.benchmarks.baseline import route_allocation, solve_baseline
from pidrp.model.problem.geography import euclidean_distances
from pidrp.model.rules.stock import delivered_by_day
from pidrp.model.settings import SolverSettings
from pidrp.solver.replanning.previous import match_previous

USUAL_STARTS = ["2017-01-09", "2017-06-12", "2017-10-02", "2018-03-05"]
DAYS, STORAGE_DAYS, SIDE_KM = 14, 6, 80
HOLDING_COST, SHORTAGE_COST = 0.02, 1
FLEET = [VehicleType(count=12, capacity=5000, cost_per_distance=1.2, fixed_cost=60)]
RIVALS = "Each alone", "Each alone, routed together by PyVRP", "MIP, then PyVRP"


def sales_from(file: Path, start: dt.date) -> np.ndarray:
    """By site, product and day, after an empty row for the warehouse."""
    rows = pl.read_csv(file, try_parse_dates=True, infer_schema_length=None).with_columns(
        pl.col("site_id").rank("dense"),
        pl.col("product").rank("dense") - 1,
        day=(pl.col("date") - start).dt.total_days(),
    )
    sales = np.zeros((rows["site_id"].max() + 1, rows["product"].max() + 1, DAYS))
    rows = rows.filter(pl.col("day").is_between(0, DAYS - 1))
    sales[tuple(rows.select("site_id", "product", "day").to_numpy().T)] = rows["quantity"].round()
    return sales


def network(sales: np.ndarray, products: list[int]) -> Problem:
    """Planned alone, a product has its own part of each store's room, and the whole fleet."""
    rng = np.random.default_rng(0)
    xy = np.vstack([[SIDE_KM / 2] * 2, rng.uniform(0, SIDE_KM, (len(sales) - 1, 2))])
    room = np.ceil(STORAGE_DAYS * sales.mean(axis=2))
    stock = np.floor(room * rng.uniform(0.3, 0.9, room.shape))
    room[0], stock[0] = math.inf, sales.sum(axis=(0, 2))
    return Problem(
        products=list(map(str, products)),
        pairs=np.argwhere(np.ones((len(sales), len(products)))),
        demand=sales[:, products].reshape(-1, DAYS),
        opening_stock=stock[:, products].ravel(),
        storage_capacity=room[:, products].sum(axis=1),
        holding_cost=np.repeat(np.arange(len(sales)) > 0, len(products)) * HOLDING_COST,
        shortage_cost=SHORTAGE_COST,
        distance=euclidean_distances(xy),
        coordinates=xy,
        fleet=FLEET,
    )


def costs(file: Path, start: dt.date, seconds: float, workers: int) -> list[float]:
    """Together, then the rivals. The products planned alone share the time."""
    sales = sales_from(file, start)
    products = list(range(sales.shape[1]))
    joint, parts = network(sales, products), [network(sales, [product]) for product in products]
    settings = SolverSettings(time_limit=seconds, workers=workers)

    alone: list[Plan] = [solve(p, time_limit=seconds / len(parts), workers=workers) for p in parts]
    drops = [
        delivered_by_day(p, match_previous(p, plan).trips)
        for p, plan in zip(parts, alone, strict=True)
    ]
    merged = np.stack(drops, axis=1).reshape(-1, DAYS)
    return [
        solve(joint, time_limit=seconds, workers=workers).total_cost,
        sum(plan.total_cost for plan in alone),
        route_allocation(joint, merged, settings).total_cost,
        solve_baseline(joint, settings, lambda *_: None).total_cost,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sales", type=Path, help="CSV of site_id, product, date and quantity")
    parser.add_argument("starts", nargs="*", default=USUAL_STARTS, help="first days, YYYY-MM-DD")
    parser.add_argument("--seconds", type=float, default=15.0)
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()

    table = {}
    for start in arguments.starts:
        case = arguments.sales, dt.date.fromisoformat(start), arguments.seconds, arguments.workers
        table[start] = kept((case, Path(__file__).read_text()), lambda case=case: costs(*case))
    table["Mean"] = list(map(fmean, zip(*table.values(), strict=True)))
    rows = [
        (start, f"{ours:,.0f}", *(f"{cost:,.0f} ({1 - ours / cost:.1%})" for cost in rivals))
        for start, (ours, *rivals) in table.items()
    ]
    title = f"Together against each rival (and the saving), {arguments.seconds:g} s"
    print_table(title, (f"{DAYS} days from", "Together", *RIVALS), rows)


if __name__ == "__main__":
    main()
