import datetime as dt

import polars as pl
import pytest

from pidrp.config import load_workspace
from pidrp.feeds import read_feeds
from pidrp.pipeline.inputs.demand import checked_forecast, recent_sales
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.pending import PendingRun
from pidrp.warehouse.tables import PLAN_SCHEMAS, conformed
from pidrp.what_if.problems import build_requests
from pidrp.what_if.scenarios import Scenario
from tests.commands import output_of
from tests.feeds.support import Folder
from tests.pipeline.history import sales

DAY = dt.date(2027, 3, 8)


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path, "plain")
    folder.configure("[forecast]")
    sales(until=8).write_csv(folder.path / "feeds/demand.csv")
    return folder


def test_forecasts_that_keep_missing_the_sales_are_a_warning(folder):
    warehouse = Warehouse(folder.path / "warehouse")

    def warnings_after_assuming(factor, day):
        run = PendingRun.begin(warehouse, dt.date(2027, 3, day))
        assumed = sales(until=8, days=7).with_columns(pl.col("quantity") * factor)
        run.add_table("forecasts", conformed(assumed, PLAN_SCHEMAS["forecasts"]))
        history = run.commit(History(warehouse), "published")
        results = checked_forecast(staged, DAY, history).results
        return {result.rule: str(result.sample[0]) for result in results if result.fault_count}

    with read_feeds(load_workspace(folder.path), DAY) as (staged, _):
        assert warnings_after_assuming(1.05, day=1) == {}
        [(rule, words)] = warnings_after_assuming(2.0, day=1).items()
    sold = sales(until=8, days=7)["quantity"].sum()
    assert rule == "forecast_drift"
    assert f"came to {2 * sold} and the sales to {sold}" in words


def test_validate_names_the_fallback_for_a_short_history(folder):
    sales(until=8, days=9).write_csv(folder.path / "feeds/demand.csv")
    output = output_of("validate", folder.path, "--date", DAY)
    assert "enough_history (warning)" in output and "the fallback is the mean" in output


def test_days_without_a_line_are_stored_as_no_sale(folder):
    folder.source("demand", 'rows = "transactions"', "lines.csv")
    lines = "0017,2027-03-04,2\n0017,2027-03-04,3\n017,2027-03-06,1\n"
    (folder.path / "lines.csv").write_text(f"site_id,date,quantity\n{lines}")
    with read_feeds(load_workspace(folder.path), DAY) as (staged, _):
        stored = recent_sales(staged, DAY).select("site_id", pl.col("date").dt.day(), "quantity")
    assert stored.rows() == [("0017", 4, 5), ("0017", 5, 0), ("0017", 6, 0), ("017", 6, 1)]


def test_a_scenario_can_change_the_forecast_and_what_it_rests_on(folder):
    sql = """
        UPDATE demand SET quantity = 2 * quantity WHERE site_id = '017' AND date = '2027-03-09';
        INSERT INTO closures (site_id, date) VALUES ('0017', '2027-03-10')
    """
    requests = build_requests(load_workspace(folder.path), DAY, [Scenario("promotion", sql, {})])
    tonight, changed = (request.problem for request in requests.values())
    promoted, closed = (tonight.site_ids.index(site) for site in ("017", "0017"))
    assert changed.demand[promoted, 1] == 2 * tonight.demand[promoted, 1] > 0
    assert changed.demand[closed, 2] == 0 < tonight.demand[closed, 2]
