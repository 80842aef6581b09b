"""Time, memory and cost on generated problems with many products, and against a longer run."""

import argparse

from measuring import PROBLEM_HELP, measure
from printing import change, print_table

USUAL_PROBLEMS = ["500x14x20", "200x14x20", "200x14x200", "200x14x200x50"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=USUAL_PROBLEMS, help=PROBLEM_HELP)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--long", type=float, default=600, help="for the first problem; 0 for none")
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()

    rows = []
    for number, problem in enumerate(arguments.problems):
        found = measure(problem, time_limit=arguments.seconds, workers=arguments.workers)
        against = ""
        if arguments.long and number == 0:
            longer = measure(problem, time_limit=arguments.long, workers=arguments.workers)
            against = change(found.cost, longer.cost)
        sizes = (
            f"{found.items:,}",
            f"{found.wall_seconds:.1f} s",
            f"{found.peak_bytes / 1e9:.2f} GB",
        )
        rows.append((f"`{problem}`", *sizes, f"{found.shakes:,}", f"{found.cost:,.0f}", against))
    header = "Problem", "Pairs", "Took", "Memory", "Shakes", "Cost", f"Against {arguments.long:g} s"
    print_table(f"Many products, {arguments.seconds:g} s", header, rows)


if __name__ == "__main__":
    main()
