"""The default method against `exact`, on the tests' seeded tiny problems with every rule."""

import argparse
import sys
from statistics import fmean

from measuring import THIS_CHECKOUT, kept
from printing import print_table

from pidrp import NoPlanError, solve

sys.path.insert(0, str(THIS_CHECKOUT))
from tests.problems import TINY_FAMILIES, random_problem

TARGET = 0.005
ROUNDING = 1e-6


def gap(family: str, seed: int, iterations: int, exact_seconds: float) -> float | None:
    """None if `exact` proves nothing in time."""
    problem = random_problem(seed, **TINY_FAMILIES[family])
    try:
        best = solve(problem, method="exact", time_limit=exact_seconds)
    except NoPlanError:
        return None
    if best.lower_bound is None or best.lower_bound < best.total_cost * (1 - ROUNDING) - ROUNDING:
        return None
    found = solve(problem, iterations=iterations, workers=1)
    return (found.total_cost - best.total_cost) / max(best.total_cost, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--iterations", type=int, default=20_000)
    parser.add_argument("--exact-seconds", type=float, default=10.0)
    parser.add_argument("--family", choices=TINY_FAMILIES, action="append", help="default: all")
    arguments = parser.parse_args()
    cases = (THIS_CHECKOUT / "tests" / "problems.py").read_text()

    rows, misses = [], []
    for family in arguments.family or TINY_FAMILIES:
        gaps = []
        for seed in range(arguments.seeds):
            case = family, seed, arguments.iterations, arguments.exact_seconds
            if (found := kept((case, cases), lambda case=case: gap(*case))) is None:
                continue
            gaps.append(found)
            if not -ROUNDING <= found <= TARGET:
                misses.append(f"{family}, seed {seed}: {found:+.3%}")
        counts = [sum(-ROUNDING <= g <= most for g in gaps) for most in (ROUNDING, TARGET)]
        counts.append(sum(g < -ROUNDING for g in gaps))
        spread = (f"{fmean(gaps):.3%}", f"{max(gaps):.2%}") if gaps else ("–", "–")
        rows.append((family, f"{len(gaps)} of {arguments.seeds}", *map(str, counts), *spread))
    header = "Rules", "Proven", "Optimal", "Within 0.5%", "Below `exact`", "Mean gap", "Worst gap"
    print_table("Against `exact`", header, rows)
    if misses:
        sys.exit("\n".join(["Outside the target:", *misses]))


if __name__ == "__main__":
    main()
