import compileall
import os
import pickle
import time
from contextlib import ExitStack, suppress
from functools import lru_cache
from pathlib import Path
from unittest.mock import patch
from urllib.parse import urlsplit

import pytest
from filelock import FileLock, Timeout
from hypothesis import settings

from pidrp.cli.prefect_server import collect_garbage_seldom
from pidrp.feeds.contracts import validator
from tests.flows.support import eventually, is_listening
from tests.prefect_server import own_settings, started_server

pytest_plugins = ["pytester", "tests.tiers"]

TESTS = Path(__file__).parent

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# Where most tests search. Any other test that does asks for the fixture `compiled` itself.
SEARCHING = {"backtest", "benchmarks", "cli", "flows", "solver", "what_if", "test_manual.py"}
VERDICTS_KEPT = 500
# Few tests, but long ones. They go first, so that the short files can even out the end.
LONGEST_FIRST = ["flows", "solver", "cli", "remote", "report"]


def pytest_configure(config):
    collect_garbage_seldom()
    stack = ExitStack()
    config.add_cleanup(stack.close)
    stack.enter_context(own_settings())
    if config.getoption("numprocesses", None) and not hasattr(config, "workerinput"):
        config.option.loadscopereorder = False
        # Where Python may write no bytecode, each process of a test would compile the package.
        compileall.compile_dir(TESTS.parent / "pidrp", quiet=2)


def pytest_collection_modifyitems(items):
    places = {folder: place for place, folder in enumerate(LONGEST_FIRST)}
    items.sort(key=lambda item: places.get(_folder(item.path), len(places)))


def _folder(path):
    return path.relative_to(TESTS).parts[0]


@pytest.fixture(scope="session")
def compiled(request, tmp_path_factory):
    """Fill the kernels' cache. Test processes share out the variants, which compile once."""
    from pidrp import solve
    from tests.problems import random_problem, workspace_problem
    from tests.solver.twins import VARIANTS

    if not hasattr(request.config, "workerinput"):  # Alone, it compiles the rest as it goes.
        solve(workspace_problem("plain"), iterations=1)
        return
    jobs = [(random_problem(0, 13, 3, **rules), "default") for rules in VARIANTS.values()]
    jobs.append((workspace_problem("plain"), "paper"))
    for patience in 0, -1:  # first those that nobody else has taken
        for number, (problem, method) in enumerate(jobs):
            done = tmp_path_factory.getbasetemp().parent / f"variant-{number}"
            with suppress(Timeout), FileLock(f"{done}.lock", timeout=patience):
                if not done.exists():
                    solve(problem, method=method, iterations=1, workers=1)
                    done.touch()


@pytest.fixture(autouse=True)
def compiled_where_needed(request):
    if _folder(request.path) in SEARCHING:
        request.getfixturevalue("compiled")


@pytest.fixture(scope="session", autouse=True)
def shared_verdicts():
    """Most tests change one feed of ten, so Great Expectations judges each distinct table once."""
    judge = validator.failures
    remembered = lru_cache(VERDICTS_KEPT)(lambda request: judge(*pickle.loads(request)))
    with patch.object(validator, "failures", lambda *request: remembered(pickle.dumps(request))):
        yield


@pytest.fixture(scope="session")
def prefect_server():
    with started_server() as url:
        # Loaded once here, and not by a second process for each run.
        validator.batch_definition()
        eventually(lambda: is_listening(urlsplit(url).port))
        yield url


@pytest.fixture
def prefect_api(prefect_server):
    """Point this process and its children at the server, and yield a client of its REST API."""
    import httpx

    class Patient(httpx.Client):
        """A busy server answers 503 while its database is locked. Prefect's client waits too."""

        def send(self, request, **options):
            for _ in range(20):
                if (response := super().send(request, **options)).status_code < 500:
                    break
                time.sleep(1)
            return response

    url = prefect_server
    with patch.dict(os.environ, PREFECT_API_URL=url), Patient(base_url=url, timeout=60) as api:
        from prefect.settings import PREFECT_API_URL, temporary_settings

        with temporary_settings({PREFECT_API_URL: url}):
            yield api
