SUITE = """
import pytest

@pytest.fixture
def postgres(): ...
@pytest.fixture
def database(postgres): ...

def test_server(database): ...
@pytest.mark.quick
def test_chosen(database): ...
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.sweep(quick=2)
def test_seeds(seed): ...
@pytest.mark.skipif(True, reason="the files are absent")
@pytest.mark.parametrize("file", "abc")
def test_files(file): ...
"""


def test_the_quick_tier_leaves_out_servers_and_sweeps_and_says_what_it_skipped(pytester):
    pytester.makeini("[pytest]\nmarkers =\n  slow\n  quick\n  sweep")
    pytester.makepyfile(SUITE)
    result = pytester.runpytest("-p", "tests.tiers", "-m", "not slow")
    result.assert_outcomes(passed=3, deselected=4, skipped=3)
    result.stdout.fnmatch_lines(["* NOT TESTED *", "3 test(s) did not run: the files are absent"])
