import re
import subprocess
import sys

import polars as pl
import pytest

from pidrp import Plan, check, read_instance
from pidrp.cli import COMMANDS
from tests.benchmarks.files import DAT, PRP, SOL, VRP, written
from tests.commands import invoke, output_of
from tests.problems import BENCHMARKS, needs_benchmarks


def modules_loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "pidrp", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return done.stdout, {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


def test_help_lists_every_command_and_loads_nothing_heavy():
    output, modules = modules_loaded_by("--help")
    assert all(f"  {name} " in output for name in COMMANDS)
    assert "click" in modules
    assert not modules & {"numpy", "polars", "duckdb", "prefect", "rich", "pydantic"}


def test_solve_writes_a_valid_plan_without_the_pipeline(tmp_path):
    file = written(tmp_path, "a.prp", PRP)
    output, modules = modules_loaded_by("solve", file, "--time-limit", 0.3, "--out", tmp_path / "a")
    assert "numba" in modules
    assert not modules & {"prefect", "great_expectations"}
    assert "customer holding cost 0" in output
    plan = Plan.read(tmp_path / "a")
    assert check(read_instance(file), plan).ok
    assert f"{plan.total_cost:,.2f}" in output

    invoke("solve", file, "--trace", tmp_path / "a" / "trace.json", "--out", tmp_path / "b")
    assert (tmp_path / "b" / "trace.json").read_text() == (tmp_path / "a/trace.json").read_text()


@pytest.mark.parametrize(
    ("text", "flags", "code", "message"),
    [
        (PRP[:40], [], 2, "the header lacks"),
        (PRP, ["--vehicles", 0], 4, "no plan exists"),
        (PRP, ["--out", "/dev/null/plan"], 2, "cannot write"),
        (DAT, ["--method", "paper"], 2, "does not cover receipts"),
    ],
)
def test_solve_exit_codes(tmp_path, text, flags, code, message):
    result = invoke("solve", written(tmp_path, "instance", text), "--iterations", 10, *flags)
    assert result.exit_code == code
    assert message in result.stderr


def test_benchmark_resumes_and_compares(tmp_path):
    written(tmp_path, "a2.dat", DAT)
    written(tmp_path, "a10.prp", PRP)
    reference = written(tmp_path, "reference.csv", "instance,cost\na2,10\n")
    out = tmp_path / "out"
    arguments = "benchmark", tmp_path, "--out", out, "--reference", reference, "--iterations"

    assert "against 10" in invoke(*arguments, 200).output
    results = pl.read_csv(out / "results.csv")
    assert results["instance"].to_list() == ["a2", "a10"]
    results.head(1).with_columns(cost=12.0).write_csv(out / "results.csv")
    assert "+20.00% against 10" in invoke(*arguments, 200).output
    assert pl.read_csv(out / "results.csv")["cost"].to_list() == [12, results["cost"][1]]
    invoke(*arguments, 100)
    assert pl.read_csv(out / "results.csv").height == 4


def test_benchmark_runs_the_baseline_beside_the_default(tmp_path):
    file = written(tmp_path, "a.prp", PRP)
    invoke("benchmark", file, "--out", tmp_path, "--baseline", "--time-limit", 1)
    costs = dict(pl.read_csv(tmp_path / "results.csv").select("method", "cost").rows())
    assert costs["default"] <= costs["baseline"]


def test_solve_compares_a_routing_file_with_its_solution(tmp_path):
    written(tmp_path, "a.sol", "Route #1: 1\nRoute #2: 2\nRoute #3: 3")
    file = written(tmp_path, "a.vrp", VRP)
    output = output_of("solve", file, "--iterations", 50, "--rounding", "tenths")
    assert "distances cut to one decimal" in output
    assert "-19.93% against the best known, 29.60" in output


@pytest.mark.slow
def test_benchmark_routes_beside_pyvrp_on_one_core_each(tmp_path):
    for name, text in {"a.vrp": VRP, "a.sol": SOL, "notes.txt": "Not an instance"}.items():
        written(tmp_path, name, text)
    log = tmp_path / "out" / "results.csv"
    arguments = "benchmark", tmp_path, "--out", log.parent, "--time-limit", 3

    output_of(*arguments, "--baseline-only")
    assert pl.read_csv(log).select("method", "cost").rows() == [("baseline", 24)]
    pl.read_csv(log).with_columns(cost=30.0).write_csv(log)
    summary = output_of(*arguments, "--baseline", "--jobs", 2)
    assert re.search(r"capacitated +default +1/1 +24 +\S+ +\+0.00% +-20.00%", summary)
    assert re.search(r"capacitated +baseline +1/1 +30 +\S+ +\+25.00%", summary)
    assert all('"workers": 1' in settings for settings in pl.read_csv(log)["settings"])

    pl.read_csv(log).with_columns(cost=30.0).write_csv(log)
    output_of(*arguments, "--baseline", "--again")
    assert pl.read_csv(log)["cost"].to_list() == [30, 24]


@needs_benchmarks
@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("boudia/B_050_instance1.prp", "paper"),
        ("boudia/B_200_instance1.prp", "default"),
        ("archetti/A_014_ABS3_15_4.prp", "default"),
        ("dimacs/S_abs1n5_2_H3.dat", "exact"),
    ],
)
@pytest.mark.sweep(quick=2)
def test_the_independent_referee_accepts_our_plans(tmp_path, name, method):
    invoke("solve", BENCHMARKS / name, "--method", method, "--iterations", 500, "--out", tmp_path)
    referee = [sys.executable, BENCHMARKS.parent / "referee.py", BENCHMARKS / name, tmp_path]
    verdict = subprocess.run(referee, capture_output=True, text=True).stdout.split()[-1]
    assert verdict == f"{Plan.read(tmp_path).total_cost:.2f}"
