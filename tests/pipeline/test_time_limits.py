import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

from pidrp.config.operations import WatchdogConfig
from pidrp.model.settings import SolverSettings
from pidrp.pipeline.supervision import time_limits
from pidrp.pipeline.supervision.time_limits import COMPILE_SECONDS, SolverWatch, cluster_seconds

LIMITS = WatchdogConfig(margin_minutes=2, stage_minutes=10)
WATCHED = """
import time
from pidrp.pipeline.supervision.watchdog import Watchdog
with Watchdog() as watchdog:
    watchdog.allow(0.9, "the first limit")
    watchdog.allow(600, "the second limit")
    time.sleep(1)
    print("alive", flush=True)
    watchdog.allow(0.01, "the last limit")
    time.sleep(600)
"""


@pytest.fixture
def clock(monkeypatch):
    """A clock that the test sets, and a watchdog that notes its `deadline` on it."""
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    clock.allow = lambda seconds, _: setattr(clock, "deadline", clock.now + seconds)
    monkeypatch.setattr(time_limits, "time", clock)
    return clock


def test_only_the_latest_limit_counts():
    ended = subprocess.run([sys.executable, "-c", WATCHED], capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (-signal.SIGKILL, "alive\n")
    assert ended.stderr == "Error: the last limit\n"


@pytest.mark.parametrize(("limit", "deadline"), [(30, 150), (None, 180)])
def test_progress_does_not_extend_a_time_limit_but_compiling_does(clock, limit, deadline):
    watch = SolverWatch(clock, LIMITS, SolverSettings(time_limit=limit))
    clock.now = 100
    watch("Searching", 0.5, None)
    watch.resume()
    assert clock.deadline == deadline
    watch("Compiling the search", 0, None)
    assert clock.deadline == deadline + COMPILE_SECONDS


def test_a_search_by_iterations_lives_as_long_as_it_reports(clock):
    watch = SolverWatch(clock, LIMITS, SolverSettings(iterations=10**9))
    assert clock.deadline == 600
    clock.now = 500
    watch("Searching", 0.5, None)
    assert clock.deadline == 1100


def test_a_cluster_is_given_the_time_that_one_worker_would_need():
    searches = [(SolverSettings(time_limit=30), LIMITS), (SolverSettings(iterations=5), LIMITS)]
    assert cluster_seconds(searches) == (30 + 120) + 600 + 600
