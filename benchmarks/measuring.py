"""Measure a solve in a process of its own, and keep every figure so that a script can resume."""

import hashlib
import json
import os
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

THIS_CHECKOUT = Path(__file__).resolve().parents[1]
KEPT = Path("benchmark-results", "measurements")
SOLVING_PACKAGES = ("model", "solver", "benchmarks", "backtest", "samples")
PROBLEM_HELP = "an instance file, or a generated problem such as 2000x28, 500x14x20 or 200x7+clock"


class Measurement(NamedTuple):
    """`seconds` is on the solver's own clock, which leaves out loading or compiling kernels."""

    cost: float
    shakes: int
    seconds: float
    wall_seconds: float
    cpu_seconds: float
    peak_bytes: float
    items: int


def kept(key: object, work: Callable[[], Any], checkout: Path = THIS_CHECKOUT) -> Any:
    """Return what `work` gave before for this key and this code, or run it now."""
    name = hashlib.sha256(f"{key!r}{_code_of(checkout)}".encode()).hexdigest()[:16]
    path = KEPT / f"{name}.json"
    if not path.exists():
        KEPT.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".tmp").write_text(json.dumps({"key": repr(key), "value": work()}))
        path.with_suffix(".tmp").replace(path)
    return json.loads(path.read_text())["value"]


def measure(problem: str, checkout: Path = THIS_CHECKOUT, **settings: Any) -> Measurement:
    def work() -> Measurement:
        # Compiling takes memory, so it gets a process of its own.
        kept(("compiled", problem), lambda: run(problem, checkout, iterations=1), checkout)
        return run(problem, checkout, **settings)

    return Measurement(*kept((problem, sorted(settings.items())), work, checkout))


def run(problem: str, checkout: Path, **settings: Any) -> Measurement:
    print(f"{problem} {settings} in {checkout}", file=sys.stderr)
    command = [sys.executable, Path(__file__).with_name("one_solve.py"), problem]
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    done = subprocess.run([*command, json.dumps(settings)], env=environment, stdout=subprocess.PIPE)
    if done.returncode:
        sys.exit(f"{problem} could not be measured")
    return Measurement(**json.loads(done.stdout))


@cache
def _code_of(checkout: Path) -> str:
    if not (sources := sorted((checkout / "pidrp").rglob("*.py"))):
        sys.exit(f"{checkout} is not a checkout of pidrp")
    solving = (p for p in sources if p.relative_to(checkout).parts[1] in SOLVING_PACKAGES)
    return hashlib.sha256(b"".join(path.read_bytes() for path in solving)).hexdigest()
