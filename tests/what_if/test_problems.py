import datetime as dt
import shutil

import numpy as np
import pytest

from pidrp.config import load_workspace
from pidrp.what_if.problems import build_requests
from pidrp.what_if.scenarios import Scenario
from tests.manual import ROOT

DAY = dt.date(2027, 3, 8)


def problems(folder, **sql):
    scenarios = [Scenario(name, text, {}) for name, text in sql.items()]
    return [r.problem for r in build_requests(load_workspace(folder), DAY, scenarios).values()]


def facts(problem):
    given = problem.arguments()
    records = [*given.pop("fleet"), given.pop("production"), *(given.pop("products") or ())]
    return given, [vars(record) for record in records if record]


@pytest.mark.parametrize("example", ["all_rules", "products_and_clock", "no_road"])
@pytest.mark.sweep(quick=1)
def test_the_copy_of_the_feeds_gives_the_same_problem(example, caplog):
    folder = ROOT / "tests/workspaces" / example
    tonight, copy = problems(folder, same="UPDATE fleet SET count = 0 WHERE false")
    np.testing.assert_equal(facts(copy), facts(tonight))
    assert 'scenario "same" changes no row' in caplog.text


def test_sql_can_fill_a_feed_and_a_column_that_the_workspace_lacks(tmp_path):
    folder = shutil.copytree(ROOT / "tests/workspaces/plain", tmp_path / "plain")
    tonight, changed = problems(
        folder,
        changed="""
            INSERT INTO closures (site_id, date) VALUES ('0017', '2027-03-09');
            UPDATE sites SET safety_stock = 4 WHERE site_id = '017'
        """,
    )
    assert not tonight.closed.any()
    assert np.argwhere(changed.closed).tolist() == [[changed.site_ids.index("0017"), 1]]
    assert changed.safety_stock[:, 0].sum() == 4
