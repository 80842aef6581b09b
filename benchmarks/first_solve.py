"""The wait for the first solve after an install, which compiles the search, and for the second."""

import argparse
import os
import tempfile
from pathlib import Path

from measuring import PROBLEM_HELP, THIS_CHECKOUT, kept, run
from printing import print_table

USUAL_PROBLEMS = ["20x5", "20x5x3", "20x5+clock", "20x5x3+clock"]


def waits(problem: str, checkout: Path) -> list[float]:
    """Wall and processor seconds of the first solve, then wall seconds of the second."""
    with tempfile.TemporaryDirectory(prefix="pidrp-") as empty:
        os.environ["NUMBA_CACHE_DIR"] = empty
        first, second = (run(problem, checkout, iterations=100) for _ in range(2))
    return [first.wall_seconds, first.cpu_seconds, second.wall_seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=USUAL_PROBLEMS, help=PROBLEM_HELP)
    parser.add_argument("--checkout", type=Path, default=THIS_CHECKOUT)
    arguments = parser.parse_args()
    checkout = arguments.checkout

    rows = []
    for problem in arguments.problems:
        seconds = kept(("first solve", problem), lambda p=problem: waits(p, checkout), checkout)
        rows.append((f"`{Path(problem).stem}`", *(f"{part:.1f} s" for part in seconds)))
    print_table("First solve", ("Problem", "First", "Its processor time", "Second"), rows)


if __name__ == "__main__":
    main()
