"""Solve one problem, and print its figures as JSON. `measuring.py` runs this in any checkout.

A problem is an instance file, or a generated one: `CUSTOMERSxDAYS[xPRODUCTS[xEACH]][+clock]`.
"""

import json
import re
import resource
import sys
import time

from pidrp import NoPlanError, Problem, read_instance, solve
from pidrp.benchmarks.generator import generate

GENERATED = re.compile(r"(\d+(?:x\d+){1,3})(\+clock)?")


def build(name: str) -> Problem:
    """Only what is asked for is passed on, since an older checkout may lack the rest."""
    if generated := GENERATED.fullmatch(name):
        customers, days, *products = map(int, generated[1].split("x"))
        options = dict(zip(("products", "products_each"), products, strict=False))
        return generate(customers, days, **options | ({"clock": True} if generated[2] else {}))
    return read_instance(name)


def main(name: str, settings: str) -> None:
    problem = build(name)
    started, processor = time.perf_counter(), time.process_time()
    try:
        plan = solve(problem, **json.loads(settings))
    except NoPlanError as error:
        sys.exit(str(error))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    figures = {
        "cost": plan.total_cost,
        "shakes": plan.record.iterations,
        "seconds": plan.record.seconds,
        "wall_seconds": time.perf_counter() - started,
        "cpu_seconds": time.process_time() - processor,
        "peak_bytes": peak * (1 if sys.platform == "darwin" else 1024),
        "items": len(problem.demand),
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main(*sys.argv[1:])
