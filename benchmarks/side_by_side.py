"""Cost and shakes per second of this checkout against another, taking turns on each problem."""

import argparse
from pathlib import Path
from statistics import fmean

from measuring import PROBLEM_HELP, Measurement, measure
from printing import change, print_table


def figures(runs: list[Measurement]) -> tuple[float, float, float]:
    """The mean cost, shakes per second, and the seeds' range as a share of the mean."""
    costs = [run.cost for run in runs]
    speed = fmean(run.shakes / run.seconds for run in runs)
    return fmean(costs), speed, (max(costs) - min(costs)) / fmean(costs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other checkout's folder")
    parser.add_argument("problems", nargs="+", help=PROBLEM_HELP)
    limit = parser.add_mutually_exclusive_group()
    limit.add_argument("--seconds", type=float, default=10.0)
    limit.add_argument("--iterations", type=int)
    parser.add_argument("--other-seconds", type=float, help="default: the same limit")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()
    ours = {"iterations": n} if (n := arguments.iterations) else {"time_limit": arguments.seconds}
    theirs = {"time_limit": arguments.other_seconds} if arguments.other_seconds else ours

    table = {}
    for problem in arguments.problems:
        here, there = [], []
        for seed in range(arguments.seeds):
            shared = {"seed": seed, "workers": arguments.workers}
            here.append(measure(problem, **ours, **shared))
            there.append(measure(problem, arguments.other, **theirs, **shared))
        table[f"`{Path(problem).stem}`"] = *figures(here), *figures(there)
    table["Mean"] = tuple(map(fmean, zip(*table.values(), strict=True)))

    header = ["Problem", "Cost", "The other's", "Difference", "Shakes/s", "The other's", "Ratio"]
    header += ["Range of seeds", "The other's"] * (arguments.seeds > 1)
    print_table("Side by side", header, [row(n, *f)[: len(header)] for n, f in table.items()])


def row(name: str, *both: float) -> tuple[str, ...]:
    cost, speed, spread, other_cost, other_speed, other_spread = both
    ratio = f"{speed / other_speed:.2f}" if other_speed else "–"
    return (
        *(name, f"{cost:,.0f}", f"{other_cost:,.0f}", change(cost, other_cost)),
        *(f"{speed:,.0f}", f"{other_speed:,.0f}", ratio),
        *(f"{spread:.2%}", f"{other_spread:.2%}"),
    )


if __name__ == "__main__":
    main()
