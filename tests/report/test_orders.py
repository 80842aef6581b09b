"""Orders, purchases, peaks and units: on the page, on the sheets and in the exports."""

import json

import polars as pl
import pytest

import pidrp.report
from pidrp.cli.display import print_plan
from pidrp.report.page import write_report
from pidrp.report.wording import quantity
from pidrp.warehouse import load_run
from tests.commands import output_of
from tests.report.pages import FITS_THE_SCREEN, cells, report, trace
from tests.report.wholesaler import ODD_ID, ODD_NOTE


@pytest.fixture(scope="module")
def page(with_orders, visit_once):
    return visit_once(report(with_orders))


@pytest.fixture(scope="module")
def exported(with_orders, tmp_path_factory):
    output_of("export", with_orders, "--out", out := tmp_path_factory.mktemp("export"))
    return out


def words(locator):
    return " ".join(locator.inner_text().split())


def test_missed_and_late_orders_come_first(page):
    missed, late, parcel, extra, at_least = cells(page, "#order-rows tr")
    assert missed[:6] == ["missed", "SO-3", "Kiosk", "extra: 1 case of Cola", "Tue 9 Mar", "–"]
    assert missed[6].startswith("bringing it costs more than missing it")
    assert late[0] == "1 day late" and late[6].endswith("is closed until then\nSide door")
    assert (parcel[3], at_least[3]) == ("extra: a parcel", "at least 10 kg of Flour")
    assert (extra[1], extra[5], extra[6]) == (ODD_ID, "Mon 8 Mar, route 7", ODD_NOTE)
    assert "3 of 4 2 on time, 1 late, 1 missed" in words(page.locator("#figures"))
    assert words(page.locator("#attention li").first).endswith("in whole or in part: Kiosk.")


def test_an_order_is_found_and_leads_to_its_stop(page):
    page.fill("#order-search", "so-2")
    assert len(cells(page, "#order-rows tr")) == 2
    page.locator("#order-rows button").first.click()
    assert "Order SO-2: a parcel, room 3, weight 20" in words(page.locator(".stop-details"))
    page.fill("#order-search", "")


def test_purchases_peaks_and_their_costs(page):
    assert cells(page, "#purchases tbody tr") == [
        ["Mon 8 Mar today", "Flour (F)", "12 kg", "Wed 10 Mar"]
    ]
    assert "Order today: 12 kg of Flour for Wed 10 Mar." in words(page.locator("#attention"))
    assert cells(page, "#trucks tbody tr") == [["van", "150.00", "1", "1", "1", "1", "–"]]
    costs = {row[0]: row[2] for row in cells(page, "#costs tr")}
    assert (costs["Orders"], costs["Peak"]) == ("16.00", "150.00")
    assert trace(page, "plant-chart", "Bought") == [None, None, 6, None]


def test_extras_are_shipped_but_in_no_stock(page):
    assert trace(page, "plant-chart", "Shipped")[0] == 45
    assert trace(page, "customer-chart", "Delivered")[0] == 40
    assert words(page.locator("#customer-list")) == "Abbey A"


def test_a_router_shows_no_stock(only_routed, visit):
    page = visit(report(only_routed), width=375)
    links = ["Orders", "Routes", "Trucks", "Changes", "Contracts", "Lineage"]
    assert page.locator("nav a").all_inner_texts() == links
    assert page.locator("#plant, #customers, #shortages").count() == 0
    assert "Fill rate" not in words(page.locator("#figures"))
    assert "with 4 units and 1 parcel for 2 stops" in words(page.locator("#attention"))
    assert [row[0] for row in cells(page, "#order-rows tr")] == ["missed", "on time", "on time"]
    assert page.evaluate(FITS_THE_SCREEN)


def test_a_sheet_has_each_order_with_its_note(exported, visit):
    first, second, _ = visit(exported / "route_sheets.html").locator("article").all()
    assert words(first.locator("h1")) == "Route 7 Monday, 8 March 2027"
    assert words(first.locator("tbody tr").first) == (
        f"1 Abbey A Part of the delivery: Order {ODD_ID}: 5 cases of Cola {ODD_NOTE} "
        "30 45 cases Cola Room 45"
    )
    assert words(second.locator(".to-load")) == "8 cases Cola (C) a parcel Order SO-2"
    assert "11 of 60" in words(second) and "Room 11" in words(second)
    assert words(second).count("Side door") == 1


def test_the_exports_have_orders_and_units(exported):
    status = pl.read_csv(exported / "order_status.csv")
    assert status["order_id"].to_list() == ["SO-3", "SO-2", "SO-2", f"'{ODD_ID}", None]
    loads = pl.read_csv(exported / "loads.csv").select("route_id", "quantity", "unit")
    assert loads.rows() == [(7, 45, "case"), (1, 8, "case"), (2, 12, "kg")]
    assert pl.read_csv(exported / "stops.csv").select("order_ids", "notes").row(1) == (
        "SO-2",
        "Side door",
    )
    first, *_, kiosk = json.loads((exported / "routes.geojson").read_bytes())["features"]
    assert first["properties"]["order_ids"] == [[ODD_ID]]
    assert first["properties"]["units"] == {"C": "case"}
    assert kiosk["properties"]["missed_order_lines"] == 1


def test_the_summary_of_a_run(with_orders, capsys):
    stored = load_run(with_orders / "warehouse")
    print_plan(stored.problem, stored.plan)
    assert {
        "Trucks out by day: 1, 1, 1, 0; peak 1",
        "Orders: 2 on time, 1 late, 1 missed",
        "To buy: 12 kg of Flour by Mon 8 Mar",
    } <= set(capsys.readouterr().out.splitlines())


def test_only_a_unit_known_to_be_english_gets_a_plural():
    texts = [quantity(*given) for given in ((1, "case"), (2, "box"), (2, "Kiste"), (2, None))]
    assert texts == ["1 case", "2 boxes", "2 Kiste", "2"]


def test_the_package_offers_write_report():
    assert pidrp.report.write_report is write_report
