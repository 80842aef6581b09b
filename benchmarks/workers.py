"""What the second core gains: two workers for a time, against one for 1.6 times as long."""

import argparse
from pathlib import Path
from statistics import fmean

from measuring import PROBLEM_HELP, measure
from printing import change, print_table

USUAL_PROBLEMS = ["200x28", "500x28", "1500x28", "5000x28"]
LONGER = 1.6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=USUAL_PROBLEMS, help=PROBLEM_HELP)
    parser.add_argument("--seconds", type=float, default=20.0, help="for two workers")
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    limits = {1: LONGER * arguments.seconds, 2: arguments.seconds}

    rows = []
    for problem in arguments.problems:
        alone, paired = (
            [measure(problem, time_limit=limit, workers=n, seed=s) for s in range(arguments.seeds)]
            for n, limit in limits.items()
        )
        one, two = (fmean(run.cost for run in runs) for runs in (alone, paired))
        took, peak = max(r.wall_seconds for r in paired), max(r.peak_bytes for r in paired)
        costs = f"{one:,.0f}", f"{two:,.0f}", change(two, one)
        rows.append((f"`{Path(problem).stem}`", *costs, f"{took:.1f} s", f"{peak / 1e9:.2f} GB"))
    costs = f"One worker, {limits[1]:g} s", f"Two, {limits[2]:g} s", "Difference"
    print_table("The second core", ("Problem", *costs, "Two took", "Memory"), rows)


if __name__ == "__main__":
    main()
