import compileall
import json
import os
import pickle
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from unittest.mock import patch
from urllib.parse import urlsplit

import pytest
from filelock import FileLock
from hypothesis import settings

from pidrp.cli.prefect_server import collect_garbage_seldom
from pidrp.feeds.contracts import validator
from tests import prefect_server
from tests.flows.support import eventually, is_listening

TESTS = Path(__file__).parent

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# Where most tests search. Any other test that does asks for the fixture `compiled` itself.
SEARCHING = {"backtest", "benchmarks", "cli", "solver", "what_if", "test_manual.py"}
VERDICTS_KEPT = 500
# Few tests, but long ones. They go first, so that the short files can even out the end.
LONGEST_FIRST = ["flows", "solver", "cli", "remote", "report"]


def pytest_configure(config):
    collect_garbage_seldom()
    if config.getoption("numprocesses", None) and not hasattr(config, "workerinput"):
        config.option.loadscopereorder = False
        # Where Python may write no bytecode, each process of a test would compile the package.
        compileall.compile_dir(TESTS.parent / "pidrp", quiet=2)
        stack = ExitStack()
        config.add_cleanup(stack.close)
        shared = json.dumps(stack.enter_context(prefect_server.server()))
        stack.enter_context(patch.dict(os.environ, {prefect_server.SHARED: shared}))


def pytest_collection_modifyitems(items):
    places = {folder: place for place, folder in enumerate(LONGEST_FIRST)}
    items.sort(key=lambda item: places.get(_folder(item.path), len(places)))


def _folder(path):
    return path.relative_to(TESTS).parts[0]


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    """Fill the kernels' cache once, however many test processes there are."""
    import pidrp
    from tests.problems import workspace_problem

    with FileLock(tmp_path_factory.getbasetemp().parent / "compile.lock"):
        pidrp.solve(workspace_problem("plain"), iterations=1)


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
def prefect_environment():
    with prefect_server.server() as environment:
        # Loaded once here, and not by a second process for each run.
        validator.batch_definition()
        eventually(lambda: is_listening(urlsplit(environment["PREFECT_API_URL"]).port))
        yield environment


@pytest.fixture
def prefect_api(prefect_environment):
    """Point this process and its children at the server, and yield a client of its REST API."""
    import httpx

    url = prefect_environment["PREFECT_API_URL"]
    with patch.dict(os.environ, prefect_environment), httpx.Client(base_url=url, timeout=60) as api:
        from prefect.settings import PREFECT_API_URL, temporary_settings

        with temporary_settings({PREFECT_API_URL: url}):
            yield api
