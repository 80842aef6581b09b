"""Compare routing alone with PyVRP's: the same deliveries, one thread and the same time each."""

import argparse
from pathlib import Path
from statistics import fmean

import numpy as np
from printing import print_table
from pyvrp.stop import MaxRuntime

from pidrp import Problem, VehicleType, check, read_instance, solve
from pidrp.benchmarks.baseline.routing import route_with_pyvrp
from pidrp.model.arrays import Floats
from pidrp.model.tables import plan_from_decisions

PLANNING_ITERATIONS = 20_000
BUSIEST_DAYS = 3


def single_day(problem: Problem, drops: Floats) -> Problem:
    """Only the routes are left to decide: each customer needs exactly its drop, today.

    A plan's busiest days fill every truck to the last unit. One spare truck keeps this a test of
    routing rather than of packing.
    """
    sites = [0, *np.flatnonzero(drops)]
    truck, trucks = problem.fleet[0], problem.vehicle_counts[0, 0] + 1
    return Problem(
        demand=drops[sites, None],
        distance=problem.distance[np.ix_(sites, sites)],
        fleet=[VehicleType(count=trucks, capacity=truck.capacity)],
        receipts=drops.sum(),
        storage_capacity=drops[sites],
        shortage_cost=np.inf,
    )


def busiest_days(problem: Problem) -> list[Floats]:
    stock = solve(problem, iterations=PLANNING_ITERATIONS, workers=2).inventory
    days = []
    for day in stock.partition_by("period"):
        received = dict(day.select("site_id", "received").iter_rows())
        days.append(np.array([0, *(received[site] for site in problem.site_ids[1:])]))
    return sorted(days, key=np.count_nonzero)[-BUSIEST_DAYS:]


def distances(day: Problem, seconds: float) -> tuple[float, float | None]:
    """Ours and PyVRP's, which is None if it overloads a truck."""
    trips = route_with_pyvrp(day, 0, day.demand[:, 0], MaxRuntime(seconds))
    theirs = check(day, plan_from_decisions(day, trips, np.zeros((1, 1))))
    ours = solve(day, time_limit=seconds, workers=1)
    return ours.total_cost, theirs.total_cost if theirs.ok else None


def compare(file: Path, seconds: float) -> tuple[str, ...]:
    problem = read_instance(file)
    days = [single_day(problem, drops) for drops in busiest_days(problem)]
    pairs = [distances(day, seconds) for day in days]
    gaps = [ours / theirs - 1 for ours, theirs in pairs if theirs is not None]
    return (
        f"`{file.stem}`",
        f"{fmean(day.n_sites - 1 for day in days):.0f}",
        f"{len(gaps)} of {len(days)}",
        f"{fmean(gaps):+.2%}" if gaps else "–",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help=".prp or .dat instances")
    parser.add_argument("--seconds", type=float, default=2, help="per day and router")
    arguments = parser.parse_args()
    header = "Instance", "Stops a day", "Days PyVRP solved", "Our distance against PyVRP's"
    print_table("Routing alone", header, [compare(f, arguments.seconds) for f in arguments.files])


if __name__ == "__main__":
    main()
