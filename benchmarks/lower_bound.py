"""The share of the time limit that the allocation takes, which also proves the lower bound."""

import argparse
from pathlib import Path

from measuring import PROBLEM_HELP
from one_solve import build
from printing import print_table

from pidrp.model.settings import SolverSettings
from pidrp.solver.budget import Budget
from pidrp.solver.mip.relaxation import relax
from pidrp.solver.task import Task

USUAL_PROBLEMS = ["60x14", "200x20", "500x14x20", "200x14x200", "500x14x20+clock", "5000x28"]


def share_taken(problem: str, seconds: float) -> str:
    task = Task.plain(build(problem))
    # The search needs the task's limits with or without a bound.
    _ = task.largest_batch
    budget = Budget(SolverSettings(time_limit=seconds))
    relax(task, budget)
    return f"{budget.elapsed / seconds:.1%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=USUAL_PROBLEMS, help=PROBLEM_HELP)
    parser.add_argument("--seconds", type=float, nargs="+", default=[3, 10, 60])
    arguments = parser.parse_args()
    limits = arguments.seconds
    rows = [
        (f"`{Path(problem).stem}`", *(share_taken(problem, limit) for limit in limits))
        for problem in arguments.problems
    ]
    print_table("Time for the bound", ("Problem", *(f"Of {t:g} s" for t in limits)), rows)


if __name__ == "__main__":
    main()
