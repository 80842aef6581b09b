"""Cost of an instance cut into three products, given three times the time, against the whole."""

import argparse
from functools import partial
from pathlib import Path
from statistics import fmean

from measuring import kept
from printing import change, print_table
from product_cut import ProductCut

from pidrp import read_instance, solve
from pidrp.model.checker import require_valid

PRODUCTS = 3


def costs(file: Path, seconds: float, workers: int) -> list[float]:
    """With one product, and with three. The checker must accept the first plan for the cut."""
    whole = read_instance(file)
    plan = solve(whole, time_limit=seconds, workers=workers)
    cut = ProductCut(whole, plan, PRODUCTS)
    require_valid(cut.problem, cut.plan)
    three = solve(cut.problem, time_limit=PRODUCTS * seconds, workers=workers)
    return [plan.total_cost, three.total_cost]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help=".prp or DIMACS .dat instances")
    parser.add_argument("--seconds", type=float, default=10, help="for the one product")
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()
    seconds, workers = arguments.seconds, arguments.workers

    table = {}
    for file in arguments.files:
        case = file, seconds, workers
        table[f"`{file.stem}`"] = kept(("cut", case), partial(costs, *case))
    rows = [
        (n, f"{one:,.0f}", f"{three:,.0f}", change(three, one)) for n, (one, three) in table.items()
    ]
    mean = change(fmean(three / one for one, three in table.values()), 1)
    times = f"One product, {seconds:g} s", f"Three, {PRODUCTS * seconds:g} s"
    print_table(
        "Cut into products", ("Instance", *times, "Difference"), [*rows, ("Mean", "", "", mean)]
    )


if __name__ == "__main__":
    main()
