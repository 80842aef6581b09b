from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# Where most tests search. Any other test that does asks for the fixture `compiled` itself.
SEARCHING = {"backtest", "benchmarks", "cli", "solver", "what_if", "test_manual.py"}


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    """Fill the kernels' cache once, however many test processes there are."""
    import pidrp
    from tests.problems import workspace_problem

    with FileLock(tmp_path_factory.getbasetemp().parent / "compile.lock"):
        pidrp.solve(workspace_problem("plain"), iterations=1)


@pytest.fixture(autouse=True)
def compiled_where_needed(request):
    if request.path.relative_to(Path(__file__).parent).parts[0] in SEARCHING:
        request.getfixturevalue("compiled")
