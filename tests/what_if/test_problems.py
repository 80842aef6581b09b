import datetime as dt
import shutil
from dataclasses import replace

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


def test_a_workspace_that_only_routes_orders(tmp_path):
    files = {
        "sites": "site_id,kind,x,y\nP,plant,0,0\nA,customer,3,4",
        "fleet": "vehicle_type,count,capacity,cost_per_distance\nvan,1,10,1",
        "orders": f"order_id,site_id,date,quantity,kind,size\n007,A,{DAY},2,extra,1.5",
    }
    for feed, text in files.items():
        (tmp_path / feed).write_text(text)
    feeds = "".join(f'{feed} = "{feed}"\n' for feed in files)
    (tmp_path / "pidrp.toml").write_text(f"[plan]\nhorizon_days = 3\n[feeds]\n{feeds}")
    sql = "UPDATE orders SET latest_date = date + 1, late_cost = 10; UPDATE fleet SET peak_cost = 6"
    tonight, changed = problems(tmp_path, changed=sql)
    later = replace(tonight.order_lines[0], latest_date=DAY + dt.timedelta(1), late_cost=10)
    assert changed.order_lines == (later,) and changed.fleet[0].peak_cost == 6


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
