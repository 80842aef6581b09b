from pidrp import feeds
from pidrp.config import load_workspace
from tests.commands import output_of
from tests.feeds.support import PLAN_DATE, Folder


def test_a_list_of_routes_is_no_catalogue_and_unknown_demand_gets_room(tmp_path):
    (exports := tmp_path / "exports").mkdir()
    (exports / "customers.csv").write_text(
        "CUSTOMER_CODE,CUSTOMER_LATITUDE,CUSTOMER_LONGITUDE\n1007,43.8,18.3\n1014,43.9,18.4\n"
    )
    (exports / "master_table.csv").write_text(
        "ROUTE_ID,ROUTE_DATE,ITERATIONS\n2946091,2018-12-03,25000\n2922001,2018-12-04,25000\n"
    )
    output_of("init", tmp_path / "net", "--from", exports)
    sources = load_workspace(tmp_path / "net").config.feeds
    assert sources.products is None
    assert float(sources.sites.defaults["storage_capacity"]) >= 1e9


def test_a_site_that_bars_every_truck_does_not_cost_the_night(tmp_path):
    folder = Folder(tmp_path, "plain")
    barred = folder.table("sites")["site_id"][-1]
    access = f"if(site_id = '{barred}', [], ['truck']) AS vehicle_types"
    folder.source("sites", f'query = "SELECT *, {access} FROM sites"')
    with feeds.read_feeds(load_workspace(folder.path), PLAN_DATE) as (staged, report):
        assert report.passed
        problem = feeds.build_problem(staged, PLAN_DATE)
    assert [problem.site_ids[site] for site in (~problem.allowed[0]).nonzero()[0]] == [barred]
