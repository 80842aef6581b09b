"""The report of a plan with several products, a clock and a forecast."""

import datetime as dt
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from pidrp.benchmarks.generator import generate
from pidrp.warehouse.plan_tables import given_demand
from tests.problems import PLAN_DATE
from tests.report.drinks import drinks_plan, drinks_problem
from tests.report.pages import FITS_THE_SCREEN, cells, click_on_map, report, trace
from tests.report.runs import ODD_NAMES, new_workspace, publish, rough_plan


@pytest.fixture(scope="module")
def loaded(drinks, visit_once):
    return visit_once(report(drinks))


@pytest.fixture
def page(loaded):
    loaded.evaluate("() => { pickProduct(null); choose({ day: 0 }); }")
    return loaded


def test_the_top_counts_stops_and_trucks_and_names_products(page):
    assert "2 batches, 3 routes, 4 stops" in page.inner_text("#figures")
    assert "on 2 of 8 truck days" in page.inner_text("#figures")
    assert page.locator("#attention li").all_inner_texts() == [
        "Short by 3 units from Thu 11 Mar: Dock (Water).",
        "A 20% chance or more of running short by Wed 10 Mar: Dock (Water) and Castle (Lime).",
        "3 visits added or dropped today, against the previous plan.",
        "Start 2 batches: 64 of Cola and 34 of Lime, for Mon 8 Mar.",
        "Send 1 of 2 trucks on 2 trips, with 98 units for 3 stops. Loading starts at 06:10.",
    ]
    water = ["Water W", "2", "28", "–", "–", "–", "12", "3", "89.3%"]
    assert cells(page, "#product-rows tr")[2] == water


def test_all_products_add_up_by_room_and_one_is_shown_in_units(page):
    page.click("#customer-list >> text=Abbey")
    assert trace(page, "customer-chart", "Closing stock") == [60, 40, 20, 0]
    assert trace(page, "plant-chart", "Produced")[0] == 64 + 2 * 34

    page.select_option("#product", label="Lime (7)")
    assert trace(page, "customer-chart", "Closing stock") == [15, 10, 5, 0]
    assert trace(page, "plant-chart", "Produced")[0] == 34
    assert page.inner_text("#day-summary") == "2 routes on 1 truck · 3 stops · 22 units of Lime"
    assert page.locator("#customer-list .item").count() == 2
    assert {row[2] for row in cells(page, "#change-rows tr")} == {"Lime"}
    assert page.inner_text("#shortage-rows").strip() == "None: all demand for it is served."


def test_a_product_is_picked_in_the_table_or_at_a_customer(page):
    page.click("#product-rows >> text=Water")
    assert cells(page, "#shortage-rows tr")[0][:4] == ["Dock", "Water", "Thu 11 Mar", "3"]
    page.click("#customer-list >> text=Bridge")
    page.click("#customer-products >> text=Cola")
    assert page.input_value("#product") == "0"
    assert trace(page, "customer-chart", "Delivered")[0] == 24


def test_a_changed_visit_is_one_row_whatever_it_brings(page):
    assert ["Mon 8 Mar", "Abbey", "2 products", "visit added", "–", "50"] in cells(
        page, "#change-rows tr"
    )
    assert "visit added (4)" in page.inner_text("#change-kind")


def test_a_phone_shows_the_figures_that_matter_without_scrolling_sideways(page):
    page.set_viewport_size({"width": 375, "height": 900})
    hidden = "part => part.scrollWidth - part.clientWidth"
    widths = [page.locator(f"#{part} .scroll").evaluate(hidden) for part in ("products", "changes")]
    page.set_viewport_size({"width": 1280, "height": 900})
    assert widths == [0, 0]


def test_a_window_that_outlasts_the_timeline_stays_open(page):
    page.evaluate("() => { choose({ day: 0 }); pickSite(2); }")
    window = page.locator("#lanes .window")
    assert window.evaluate("box => getComputedStyle(box).borderRightWidth") == "2px"
    page.evaluate("() => drawTimeline([choice.route])")
    assert window.evaluate("box => getComputedStyle(box).borderRightWidth") == "0px"


def test_broken_commitments_are_summed_up_by_the_names_of_their_sites(tmp_path, visit):
    folder, problem = new_workspace(tmp_path), drinks_problem()
    plan = drinks_plan(problem)
    broken = [
        (1, PLAN_DATE, site, "frozen_day", 1, "Less fits.", product)
        for site, product in [("A", "007"), ("A", "7"), ("B", "W")]
    ]
    exceptions = pl.DataFrame(broken, plan.exceptions.schema, orient="row")
    publish(folder, problem, replace(plan, exceptions=exceptions))
    page = visit(report(folder))
    notice = "3 commitments (frozen day) cannot be kept: Abbey and Bridge."
    assert page.inner_text("#attention li") == notice
    assert cells(page, "#exceptions tr")[1][1].split() == ["Abbey", "Lime", "Less", "fits."]


def test_the_timeline_is_to_scale_and_picks_stops(page):
    def span(selector):
        """In minutes after midnight, read off the axis."""
        six, noon = (
            page.locator(f".tick:text('{t}')").bounding_box()["x"] for t in ("06:00", "12:00")
        )
        box = page.locator(f"#lanes {selector}").bounding_box()
        edges = np.array([box["x"], box["x"] + box["width"]])
        return pytest.approx(360 + 360 * (edges - six) / (noon - six), abs=1)

    assert page.locator(".lane:not(.axis) .truck").all_inner_texts() == ["truck #1"]
    assert span(".loading >> nth=1") == [585, 605]
    assert span(".waiting") == [465, 540]
    assert span(".unloading >> nth=1") == [540, 555]
    page.click("#lanes .unloading >> nth=1")
    assert span(".window") == [540, 720]
    details = "Arrives 07:45, waits until 09:00, leaves 09:15 Window 09:00–12:00 Cola 24 Water 12"
    assert " ".join(page.inner_text(".stop-details").split()).startswith(details)
    page.click("#later")
    assert page.is_hidden("#timeline")


def test_the_forecast_has_history_a_band_the_risks_and_its_record(page):
    assert page.inner_text("#risk-list .item").split() == ["Dock", "Water", "44%", "risk"]
    page.click("#risk-list >> text=Abbey Cola")
    assert trace(page, "forecast-chart", "Sales") == [20] * 10
    assert trace(page, "forecast-chart", "Past forecast") == [None] * 9 + [10]
    assert trace(page, "forecast-chart", "Low") == pytest.approx([10 - 1.28 * 5] * 4)
    assert trace(page, "forecast-chart", "Likely on 4 days in 5") == [10 + 1.28 * 5] * 4
    assert cells(page, "#accuracy-rows tr") == [["Day 1", "6", "22%", "22% low", "83%"]]
    page.select_option("#product", label="Cola (007)")
    assert trace(page, "total-chart", "Forecast") == [18] * 4
    assert cells(page, "#accuracy-rows tr") == [["Day 1", "2", "36%", "36% low", "50%"]]


def test_names_of_products_and_trucks_stay_text(odd_drinks, visit):
    page = visit(report(odd_drinks))
    assert ODD_NAMES[2] in click_on_map(page, 1)
    for part in "product", "products", "attention", "route-list", "lanes", "customers", "risk-list":
        assert ODD_NAMES[2] in page.inner_text(f"#{part}")
    page.select_option("#product", index=1)
    assert ODD_NAMES[1] in page.inner_text("#day-summary")
    assert page.locator("img").count() == 0


def test_500_customers_with_20_products_on_a_narrow_screen(tmp_path, visit):
    folder, problem = new_workspace(tmp_path), generate(500, 14, products=20, clock=True)
    problem = problem.replace(demand_std=np.sqrt(problem.demand))
    sales = pl.concat(
        given_demand(problem).with_columns(pl.col("date") - dt.timedelta(days))
        for days in (14, 28, 42)
    )
    plan = rough_plan(problem)
    publish(folder, problem, plan, demand_history=sales.drop("std", "source"))
    path = report(folder)
    assert path.stat().st_size < 8e6

    page = visit(path, width=375)
    page.select_option("#product", label="P20")
    assert page.evaluate(FITS_THE_SCREEN)
    closing = plan.inventory.filter(site_id="0", product="P20")["closing"].to_list()
    assert trace(page, "plant-chart", "Closing stock") == closing
    trucks = plan.routes.filter(period=1)["truck_id"].n_unique()
    assert page.locator(".lane:not(.axis)").count() == trucks > 5
