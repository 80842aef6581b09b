"""Measure cost against time, shake speed and memory on generated problems of three sizes."""

import argparse
import sys
from pathlib import Path

from measuring import Measurement, measure
from printing import print_table

DAYS = 28
LIMITS = {200: (1, 2, 5, 15, 60), 2_000: (5, 15, 30, 60), 5_000: (30, 115)}
TARGET_BYTES = {200: 2e9, 2_000: 2e9, 5_000: 3e9}
WORKERS = 2

Runs = dict[int, dict[float, Measurement]]  # by customers and time limit


def as_row(customers: int, limit: float, found: Measurement) -> tuple[str, ...]:
    return (
        f"{customers:,}",
        f"{limit:g} s",
        f"{found.wall_seconds:.1f} s",
        f"{found.cost:,.0f}",
        f"{found.shakes:,}",
        f"{1e6 * found.seconds * WORKERS / found.shakes:.0f} µs" if found.shakes else "–",
        f"{found.peak_bytes / 1e9:.2f} GB",
    )


def plot(runs: Runs, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.4), layout="constrained")
    axes = figure.subplots()
    for customers, own in runs.items():
        costs = [found.cost for found in own.values()]
        excess = [100 * (cost / costs[-1] - 1) for cost in costs]
        axes.plot(list(own), excess, marker="o", label=f"{customers:,} customers, {DAYS} days")
    ticks = sorted(set().union(*runs.values()))
    axes.set(xscale="log", xlabel="Time limit in seconds", ylabel="% above the longest run")
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=120)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, metavar="PNG", help="also draw cost against time")
    parser.add_argument("--customers", type=int, choices=LIMITS, nargs="+", default=LIMITS)
    parser.add_argument("--scale", type=float, default=1, help="multiply every time limit")
    arguments = parser.parse_args()
    runs: Runs = {}
    for customers in arguments.customers:
        limits = [arguments.scale * limit for limit in LIMITS[customers]]
        problem = f"{customers}x{DAYS}"
        runs[customers] = {t: measure(problem, time_limit=t, workers=WORKERS) for t in limits}
    rows = [(customers, *run) for customers, own in runs.items() for run in own.items()]

    header = "Customers", "Limit", "Took", "Cost", "Shakes", "Per shake", "Memory"
    print_table("Scaling", header, [as_row(*row) for row in rows])
    if arguments.plot:
        plot(runs, arguments.plot)
    if any(m.seconds > 1.05 * t + 1 or m.peak_bytes > TARGET_BYTES[n] for n, t, m in rows):
        sys.exit("A run went past its time limit by more than 5% + 1 s, or past its memory target")


if __name__ == "__main__":
    main()
