"""The kernels uncompiled, and compiled with bounds checks. Numba reads its mode only at import."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import pidrp
from pidrp.solver import kernels
from pidrp.solver.kernels.support.cache import source_digest
from tests.manual import ROOT
from tests.problems import random_problem

SOLVE = """
import pidrp
from tests.problems import random_problem
for seed in range({seeds}):
    problem = random_problem(seed, customers=14, days=4, **{rules})
    print(pidrp.solve(problem, iterations={iterations}, workers=1).total_cost)
"""
OVERRUN = """
from typing import NamedTuple
import numpy as np
from pidrp.solver.kernels.support.jit import entry_point, kernel
from pidrp.solver.kernels.support.reference import by_reference

class Stock(NamedTuple):
    levels: object

@kernel
def level(stock, day):
    return stock.levels[day]

@entry_point
def read(stock, day):
    return level(by_reference(stock), day)

for day in -1, 2, 3:
    try:
        print(read(Stock(np.arange(3)), day))
    except IndexError:
        print("refused")
"""


def output_with(mode, *arguments, **environment):
    environment = os.environ | {mode: "1", "PYTHONPATH": str(ROOT)} | environment
    done = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode().split()


def assert_same_costs(mode, seeds, iterations, **rules):
    script = SOLVE.format(seeds=seeds, iterations=iterations, rules=rules)
    problems = [random_problem(seed, customers=14, days=4, **rules) for seed in range(seeds)]
    usual = [pidrp.solve(each, iterations=iterations, workers=1).total_cost for each in problems]
    assert list(map(float, output_with(mode, "-c", script))) == pytest.approx(usual)


def test_uncompiled_kernels_find_the_same_plan():
    assert_same_costs("NUMBA_DISABLE_JIT", seeds=1, iterations=40)


def test_bounds_checks_reach_into_the_kernels_that_an_entry_point_calls(tmp_path):
    (script := tmp_path / "overrun.py").write_text(OVERRUN)
    output = output_with("NUMBA_BOUNDSCHECK", script, NUMBA_CACHE_DIR=str(tmp_path))
    assert output == ["refused", "2", "refused"]


@pytest.mark.slow
def test_a_search_under_all_rules_stays_within_its_arrays():
    assert_same_costs("NUMBA_BOUNDSCHECK", seeds=12, iterations=3000, products=3, clock=True)


@pytest.mark.parametrize(
    "constant", ["model.rules.timetable.TIME_TOLERANCE", "solver.tuning.shakes.BIAS"]
)
def test_the_cache_sees_a_constant_from_outside_the_kernels(monkeypatch, constant):
    before = source_digest(folder := Path(kernels.__file__).parent)
    monkeypatch.setattr(f"pidrp.{constant}", 0.5)
    assert source_digest(folder) != before
