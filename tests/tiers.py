"""Which tests `make test` leaves to `make test-all`, and a last word on those that did not run."""

from collections import Counter

import pytest

# A test that needs one of these, directly or through another fixture, is slow.
SERVERS = {"browser", "demo", "machine", "osrm_map", "postgres", "prefect_server", "s3_endpoint"}


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    cases = Counter()
    for item in items:
        cases[test := item.nodeid.partition("[")[0]] += 1
        sweep = item.get_closest_marker("sweep")
        is_late_case = sweep and cases[test] > sweep.kwargs["quick"]
        needs_server = SERVERS.intersection(item.fixturenames)
        if is_late_case or (needs_server and not item.get_closest_marker("quick")):
            item.add_marker("slow")


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(report.longrepr[2].removeprefix("Skipped: ") for report in skipped)
    if reasons:
        terminalreporter.section("NOT TESTED", yellow=True, bold=True)
    for reason, count in reasons.most_common():
        terminalreporter.line(f"{count} test(s) did not run: {reason}", yellow=True)
