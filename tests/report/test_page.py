import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from pidrp import Problem, solve
from pidrp.cli.display import print_plan
from pidrp.config import load_workspace
from pidrp.feeds import read_feeds
from pidrp.warehouse.history import History
from tests.problems import PLAN_DATE, workspace_problem
from tests.report.pages import FITS_THE_SCREEN, click_on_map, report, routes_on_map, trace
from tests.report.runs import (
    ODD_NAMES,
    begin,
    large_network,
    new_workspace,
    pidrp,
    publish,
    rough_plan,
)


@pytest.mark.quick
def test_the_top_has_the_figures_and_what_needs_attention(planned, best_plan, visit):
    page = visit(report(planned))
    figures = ["2,607.60", "95.6%", "93.6%", f"{best_plan.routes['distance'].sum():,.0f}"]
    assert page.locator("#figures strong").all_inner_texts() == figures
    assert page.inner_text("#bound") == "equal to the cost, so no plan is cheaper"
    assert "Short by 23 units from Tue 9 Mar: Bäckerei Ost." in page.inner_text("#attention")
    assert "Start a batch of 112, for Tue 9 Mar." in page.inner_text("#attention")
    assert "920.00" in page.inner_text("#costs")
    assert "proven the site or the plant is closed" in page.inner_text("#shortage-rows")


@pytest.mark.parametrize("cut_short", [False, True])
def test_a_search_that_was_cut_short_is_stored_and_shown(tmp_path, best_plan, cut_short):
    folder = new_workspace(tmp_path)
    plan = replace(best_plan, record=replace(best_plan.record, cut_short=cut_short))
    publish(folder, workspace_problem("all_rules"), plan)
    assert ("Raise time_limit" in report(folder).read_text()) == cut_short


def test_a_loose_bound_is_no_headline_and_no_saving(tmp_path, best_plan, capsys):
    folder, plan = new_workspace(tmp_path), replace(best_plan, lower_bound=2000)
    publish(folder, problem := workspace_problem("all_rules"), plan)
    top, lineage = report(folder).read_text().split('<section id="lineage"')
    assert "bound" not in top.lower()
    assert "2,000.00; a loose floor" in lineage
    print_plan(problem, plan)
    printed = capsys.readouterr().out
    assert "2,000.00; a loose floor" in printed and "%" not in printed
    print_plan(problem, replace(best_plan, lower_bound=3000))
    assert "3,000.00; wrong, since it is above the cost" in capsys.readouterr().out


def test_the_day_selector_changes_the_map_and_the_list(planned, best_plan, visit):
    page = visit(report(planned))
    for period in range(1, 6):
        page.select_option("#day", index=period - 1)
        expected = [f"Route {n}" for n in best_plan.routes.filter(period=period)["route_id"]]
        assert routes_on_map(page) == expected
        assert page.locator("#route-list b").all_inner_texts() == expected
    assert page.is_disabled("#later")
    page.click("#earlier")
    assert page.inner_text("#route-list") == "The plant is closed."


def test_a_route_and_a_stop_can_be_picked_out(planned, visit):
    page = visit(report(planned))
    page.select_option("#day", label="Wed 10 Mar")
    page.click("#route-list .item >> nth=0")
    assert "1. Bäckerei Ost" in page.inner_text("#route-list")

    click_on_map(page, workspace_problem("all_rules").site_ids.index("A-4"))
    assert "Depot 4" in page.inner_text("#route-list .stop[aria-pressed=true]")
    assert "Bäckerei Ost" not in page.inner_text("#route-list")
    assert "Depot 4" in page.inner_text("#customer-name")


def test_charts_show_the_plan_and_customers_can_be_searched(planned, best_plan, visit):
    page = visit(report(planned))
    assert trace(page, "plant-chart", "Produced") == [None, 112, 192, None, None]
    page.fill("#customer-search", "cafe")
    assert page.locator("#customer-list .item").count() == 1
    closing = best_plan.inventory.filter(site_id="0017")["closing"].to_list()
    assert trace(page, "customer-chart", "Closing stock") == closing
    assert trace(page, "customer-chart", "Capacity 60") == [60] * 5
    assert trace(page, "customer-chart", "Safety stock") == [10] * 5
    page.fill("#customer-search", "017")
    assert "Bäckerei Ost" in page.inner_text("#customer-name")

    page.select_option("#change-kind", "visit_added")
    assert set(page.locator("#change-rows .tag").all_inner_texts()) == {"visit added"}


@pytest.mark.quick
def test_names_stay_text(oddly_named, visit):
    page = visit(report(oddly_named))
    for name in ODD_NAMES:
        assert name in page.inner_text("#customer-list")
        assert name in page.inner_text("#attention")
    assert ODD_NAMES[2] in click_on_map(page, 3)
    assert ODD_NAMES[2] in page.locator("#map .annotation-text").text_content()
    assert page.locator("img").count() == 0


def test_two_thousand_customers_on_a_narrow_screen(tmp_path, visit):
    folder, problem = new_workspace(tmp_path), large_network(2000, 7)
    plan = rough_plan(problem)
    publish(folder, problem, plan)
    page = visit(report(folder), width=375)
    assert page.evaluate(FITS_THE_SCREEN)
    page.select_option("#day", index=5)
    assert len(routes_on_map(page)) == plan.routes.filter(period=6).height > 10
    page.click("#customer-list .link")
    assert page.locator("#customer-list .item").count() == 200
    page.fill("#customer-search", "store 1999")
    assert "S1999" in page.inner_text("#customer-name")


@pytest.mark.parametrize("demand", [[[0]], [[0, 0], [1.5, 0]]])
def test_a_plan_without_coordinates_trucks_or_customers(tmp_path, visit, demand):
    folder, problem = new_workspace(tmp_path), Problem(demand=demand, distance=1, fleet=[])
    publish(folder, problem, solve(problem, method="exact"))
    assert "A map needs coordinates" in visit(report(folder)).inner_text("#routes")
    assert "no GeoJSON" in pidrp("export", folder)
    assert "needs coordinates" in pidrp("export", folder, "--format", "geojson", exit_code=2)
    assert "makes nothing" in pidrp("explain", folder, "0")


def test_a_rejected_run_leads_with_the_faulty_rows(tmp_path, best_plan, visit):
    folder = new_workspace(tmp_path)
    in_force = publish(folder, workspace_problem("all_rules"), best_plan)
    demand = folder / "feeds" / "demand.csv"
    demand.write_text(demand.read_text().replace("2027-03-10,13", "2027-03-10,<i>13"))
    run = begin(folder)
    with read_feeds(load_workspace(folder), PLAN_DATE) as (_, contracts):
        run.add_table("contract_results", contracts.table)
    run.commit(History(run.warehouse), "rejected")

    page = visit(report(folder, "--run", run.run_id), width=375)
    cells = page.locator("main > section >> nth=0").locator("td").all_inner_texts()
    assert cells[:4] == ["feeds/demand.csv", "4", "quantity", "<i>13"]
    assert in_force in page.inner_text("header")
    assert page.evaluate(FITS_THE_SCREEN)
    assert "rejected" in pidrp("export", folder, "--run", run.run_id, exit_code=2)


def test_a_failed_run_says_why(tmp_path):
    folder = new_workspace(tmp_path)
    run = begin(folder)
    run.commit(History(run.warehouse), "failed", error="no space <left>")
    text = report(folder).read_text()
    assert "no space &lt;left&gt;" in text
    assert "No plan is in force." in text


def test_an_older_plan_says_that_it_is_not_in_force(tmp_path, best_plan):
    folder, problem = new_workspace(tmp_path), workspace_problem("all_rules")
    first, _ = (publish(folder, problem, best_plan) for _ in range(2))
    assert "is not in force" in report(folder, "--run", first).read_text()
    assert "is not in force" not in report(folder).read_text()


def test_mistakes_get_a_message(planned, tmp_path):
    assert "no runs yet" in pidrp("report", new_workspace(tmp_path), exit_code=2)
    assert "no run 'x'" in pidrp("report", planned, "--run", "x", exit_code=2)
    (tmp_path / "file").touch()
    assert "cannot write" in pidrp("report", planned, "--out", tmp_path / "file/a", exit_code=2)


def test_a_run_of_version_0_1_has_no_timeline_and_no_forecast(stored_by_0_1, visit):
    page = visit(report(stored_by_0_1))
    assert page.inner_text("#figures strong") == "2,607.60"
    page.click("#route-list .item")
    page.click("#route-list .stop")
    assert "Show its stock" in page.inner_text("#route-list")
    assert page.locator("#timeline:visible, #forecast, #product").count() == 0
    assert "None" not in page.inner_text("#lineage")


def test_no_key_hides_a_site_in_the_corner_of_the_map(tmp_path, visit):
    folder = shutil.copytree(Path(__file__).parents[1] / "released/workspace", tmp_path / "old")
    page = visit(report(folder))
    assert "Route 1, stop 1" in click_on_map(page, page.evaluate("plan.routes[0].sites[0]"))
    assert page.locator("#map-key").bounding_box()["y"] > page.locator("#scale").bounding_box()["y"]
