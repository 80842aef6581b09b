"""What each shake of the default search costs and gains, and what a plan costs without it.

An annealing search takes uphill steps that other shakes then win back, so a shake's own gain
flatters it. Only leaving it out, at the same time limit, shows whether it pays.
"""

import argparse
import time
from pathlib import Path
from statistics import geometric_mean
from unittest.mock import patch

import numpy as np
from measuring import PROBLEM_HELP, kept
from one_solve import build
from printing import change, print_table

from pidrp import solve
from pidrp.solver.annealing.search import Search
from pidrp.solver.kernels.operators import shakes
from pidrp.solver.tuning.annealing import SHAKE_WEIGHTS

NAMES = {getattr(shakes, name): name for name in SHAKE_WEIGHTS}
LABELS = {kind: name.replace("_", " ").capitalize() for kind, name in NAMES.items()}
# The kernels cannot read the clock, so each shake runs alone for this many tries at a time.
STINT = 50


def counts(problem: str, seconds: float) -> list[list[float]]:
    """By shake: tries, accepted tries, the sum of the gains, and seconds."""
    sums, shake, rng = np.zeros((shakes.SHAKES, 4)), Search.shake, np.random.default_rng(0)

    def shake_in_stints(search: Search, count: int) -> None:
        operators = search.work.operators
        odds = operators["odds"].copy()
        for kind in np.searchsorted(odds, rng.random(-(-count // STINT))):
            operators["odds"] = np.arange(shakes.SHAKES) >= kind
            operators["accepted"] = operators["gain"] = 0
            started = time.perf_counter()
            shake(search, STINT)
            taken = time.perf_counter() - started
            sums[kind] += STINT, operators["accepted"][kind], operators["gain"][kind], taken
        operators["odds"] = odds

    with patch.object(Search, "shake", shake_in_stints):
        solve(build(problem), time_limit=seconds, workers=1)
    return sums.tolist()


def mean_cost(problems: list[str], seconds: float, seeds: int, without: int | None) -> float:
    def cost(problem: str, seed: int) -> float:
        with patch.dict(SHAKE_WEIGHTS, {} if without is None else {NAMES[without]: (0.0, 0.0)}):
            return solve(build(problem), time_limit=seconds, seed=seed, workers=1).total_cost

    return geometric_mean(
        kept(("without", without, problem, seconds, seed), lambda p=problem, s=seed: cost(p, s))
        for problem in problems
        for seed in range(seeds)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+", help=PROBLEM_HELP)
    parser.add_argument("--seconds", type=float, default=5.0)
    parser.add_argument("--seeds", type=int, default=0, help="to also leave out each shake in turn")
    arguments = parser.parse_args()
    problems, seconds, seeds = arguments.problems, arguments.seconds, arguments.seeds

    used = set()
    for problem in problems:
        sums = np.array(kept(("shakes", problem, seconds), lambda p=problem: counts(p, seconds)))
        _, _, all_gain, all_time = sums.sum(axis=0)
        rows = [
            (
                *(LABELS[kind], f"{tried:,.0f}", f"{accepted / tried:.1%}"),
                *(
                    f"{1e6 * taken / tried:.0f}",
                    f"{taken / all_time:.1%}",
                    f"{gain / all_gain:.1%}",
                ),
            )
            for kind, (tried, accepted, gain, taken) in enumerate(sums)
            if tried
        ]
        header = "Shake", "Tried", "Accepted", "µs each", "Of the time", "Of the gain"
        print_table(Path(problem).stem, header, rows)
        used.update(np.flatnonzero(sums[:, 0]).tolist())

    if seeds:
        usual = mean_cost(problems, seconds, seeds, None)
        costs = {kind: mean_cost(problems, seconds, seeds, kind) for kind in sorted(used)}
        rows = [(LABELS[kind], change(cost, usual)) for kind, cost in costs.items()]
        print_table("Left out", ("Shake", "Mean cost"), rows)


if __name__ == "__main__":
    main()
