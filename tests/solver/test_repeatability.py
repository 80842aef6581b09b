import logging
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import polars as pl
import pytest

from pidrp import InputError, Problem, solve
from pidrp.benchmarks.generator import generate
from pidrp.model.settings import SolverSettings
from pidrp.solver.budget import Budget
from pidrp.solver.encoding.compiling import compiling
from pidrp.solver.kernels.support import cache, jit
from tests.problems import workspace_arguments

PROBLEM = generate(customers=30, days=8)


def same(plan, other):
    return all(table.equals(other.tables[name]) for name, table in plan.tables.items())


@pytest.mark.parametrize("workers", [1, 3])
def test_iterations_give_the_same_plan_even_when_threads_compete(workers):
    with ThreadPoolExecutor() as pool:
        first, second, other_seed = pool.map(
            lambda seed: solve(PROBLEM, iterations=5000, seed=seed, workers=workers), [1, 1, 2]
        )
    assert same(first, second)
    assert not same(first, other_seed)
    assert first.record.iterations == 5000 * workers


def test_row_order_does_not_matter():
    arguments = workspace_arguments("all_rules")
    backwards = {k: v.reverse() for k, v in arguments.items() if isinstance(v, pl.DataFrame)}
    problems = Problem.from_frames(**arguments), Problem.from_frames(**arguments | backwards)
    assert same(*(solve(problem, iterations=30) for problem in problems))


@pytest.mark.parametrize(
    ("method", "seconds"), [("default", 0.001), ("default", 0.6), ("paper", 1)]
)
@pytest.mark.sweep(quick=2)
def test_a_trace_repeats_a_timed_run(method, seconds):
    timed = solve(PROBLEM, method=method, time_limit=seconds, seed=3, workers=2)
    again = solve(PROBLEM, method=method, seed=3, trace=timed.record.trace)
    assert same(timed, again)
    assert again.record.trace == timed.record.trace


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"trace": "{}"}, "another problem"),
        ({"trace": "nonsense"}, "not one that a plan's record holds"),
        ({"method": "best"}, "expected default, paper, exact"),
        ({"time_limit": 0}, "above 0"),
        ({"time_limit": float("nan")}, "time_limit is nan"),
        ({"workers": 0}, "workers is 0"),
        ({"seed": 1.5}, "seed is 1.5"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        solve(PROBLEM, **settings)


@pytest.mark.parametrize(
    ("phase", "arguments"),
    [
        ("Trying", "generate(100, 14), iterations=10**15"),
        ("Solving", "generate(8, 19), method='exact', time_limit=36000"),
    ],
    ids=["search", "SCIP"],
)
@pytest.mark.sweep(quick=1)
def test_ctrl_c_ends_a_solve_that_would_go_on_for_hours(phase, arguments):
    script = (
        "import pidrp; from pidrp.benchmarks.generator import generate;"
        f"show = lambda phase, *_: phase.startswith({phase!r}) and print(flush=True);"
        f"pidrp.solve({arguments}, progress=show)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        try:
            process.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(1.5)
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()


def _answer():
    return 42


def test_a_compile_is_announced_off_the_clock_and_cached_until_any_kernel_changes(
    tmp_path, monkeypatch, caplog
):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(_answer, "__module__", "pidrp.solver.kernels.support.jit")

    def is_announced():
        caplog.clear()
        budget = Budget(SolverSettings())
        with caplog.at_level(logging.WARNING, "pidrp"), compiling(budget):
            before = budget.elapsed
            assert jit.entry_point(_answer)() == 42
            assert budget.elapsed == before
        return "Compiling" in caplog.text

    assert [is_announced(), is_announced()] == [True, False]
    monkeypatch.setattr(cache, "SOURCE_DIGEST", "another")
    assert is_announced()


@pytest.mark.parametrize(("mode", "is_used"), [(0o700, True), (0o777, False)])
def test_without_another_place_the_cache_goes_to_a_private_temporary_folder(
    tmp_path, monkeypatch, mode, is_used
):
    (tmp_path / "file").touch()
    for locator in cache._UserFolder, cache._PackageFolder:
        monkeypatch.setattr(locator, "get_cache_path", lambda _: str(tmp_path / "file" / "no"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    folder = tmp_path / f"pidrp-{os.getuid()}-{cache.SOURCE_DIGEST}"
    folder.mkdir()
    folder.chmod(mode)
    assert jit.entry_point(_answer)() == 42
    assert any(folder.iterdir()) == is_used
