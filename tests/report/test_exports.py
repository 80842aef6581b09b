import datetime as dt
import json
import re
import zipfile
from importlib import import_module

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from pidrp import Plan, Problem, VehicleType, check
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip
from tests.problems import workspace_problem
from tests.report.drinks import HOUR, drinks_problem
from tests.report.pages import FITS_THE_SCREEN, cells
from tests.report.runs import ODD_NAMES, large_network, new_workspace, pidrp, publish, rough_plan

# The width between the margins.
A4_PIXELS = 680


@pytest.fixture(scope="module")
def exported(oddly_named, tmp_path_factory):
    out = tmp_path_factory.mktemp("export")
    pidrp("export", oddly_named, "--out", out)
    return out


def test_the_csv_files_are_the_plan(exported):
    result = check(workspace_problem("all_rules"), Plan.read(exported))
    assert result.ok
    assert result.total_cost == pytest.approx(2607.60)


def test_csv_cells_never_start_a_formula(exported):
    names = set(pl.read_csv(exported / "deliveries.csv", infer_schema=False)["name"])
    assert names == {"'=1+1", *ODD_NAMES[1:]}


def test_the_workbook_keeps_types_and_text(exported, best_plan):
    sheet = pl.read_excel(exported / "plan.xlsx", sheet_name="deliveries")
    assert set(sheet["name"]) == set(ODD_NAMES)
    assert_frame_equal(sheet.drop("name"), best_plan.deliveries, check_dtypes=False)
    with zipfile.ZipFile(exported / "plan.xlsx") as book:
        assert not any(re.search(b"<f[ >]", book.read(part)) for part in book.namelist())


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(monkeypatch):
    workbook = import_module("pidrp.report.exports.workbook")  # its function hides the name
    monkeypatch.setattr(workbook, "MOST_ROWS_PER_SHEET", 2)
    sheets = pl.read_excel(workbook.workbook({"t": pl.DataFrame({"n": [1, 2, 3]})}), sheet_id=0)
    assert {name: sheet["n"].to_list() for name, sheet in sheets.items()} == {
        "t": [1, 2],
        "t 2": [3],
    }


def test_geojson_routes_are_round_trips_in_longitude_and_latitude(tmp_path):
    folder, problem = new_workspace(tmp_path), large_network(60, 3)
    plan = rough_plan(problem)
    run_id = publish(folder, problem, plan)
    path = folder / "exports" / run_id / "routes.geojson"
    assert pidrp("export", folder, "--format", "geojson") == f"{path}\n"

    features = json.loads(path.read_bytes())["features"]
    assert len(features) == plan.routes.height + 61
    line, stops = features[0]["geometry"]["coordinates"], plan.deliveries.filter(route_id=1)
    assert line[0] == line[-1] == [10, 51]
    assert len(line) == stops.height + 2
    assert features[0]["properties"]["site_ids"] == stops["site_id"].to_list()


def test_route_sheets_print_one_page_per_route(exported, best_plan, visit):
    def printed_pages():
        return len(re.findall(rb"/Type /Page\b", page.pdf()))

    page = visit(exported / "route_sheets.html")
    assert printed_pages() == best_plan.routes.height
    for name in ODD_NAMES:
        assert name in page.inner_text("body")
    page.select_option("#day", "2027-03-10")
    assert printed_pages() == best_plan.routes.filter(period=3).height
    first_stop = page.locator("article:visible tbody tr").first.locator("td").all_inner_texts()
    assert first_stop == ["1", f"{ODD_NAMES[1]} 017", "102", "64", "38", ""]


@pytest.fixture(scope="module")
def exported_drinks(drinks, tmp_path_factory):
    out = tmp_path_factory.mktemp("export")
    pidrp("export", drinks, "--out", out)
    return out


def test_a_sheet_says_what_to_load_and_what_to_drop_when(exported_drinks, visit):
    page = visit(exported_drinks / "route_sheets.html")
    first, second, _ = page.locator("article").all()
    facts = ["truck #1", "1 of 2", "06:10", "06:30", "96 of 120", "174 of 200"]
    assert first.locator("dd").all_inner_texts()[1:7] == facts
    assert first.locator("dt").all_inner_texts()[3:6] == ["Loading at", "Leaves at", "Room taken"]
    assert second.locator("dd").all_inner_texts()[1:4] == ["truck #1", "2 of 2", "09:45"]
    to_load = "64 Cola (007) 10 Lime (7) 12 Water (W)"
    assert first.locator(".to-load").inner_text().split() == to_load.split()
    assert [" ".join(" ".join(row).split()) for row in cells(first, "tbody tr")] == [
        "1 Abbey A 06:00–07:00 07:00 07:15 30 40 Cola 10 Lime Room 60",
        "2 Bridge B 09:00–12:00 07:45 wait to 09:00 09:15 30 24 Cola 12 Water Room 36",
        "Back to Plant 09:45 30",
    ]


def test_a_sheet_fits_a_phone_and_leaves_names_room_on_paper(exported_drinks, visit):
    page = visit(exported_drinks / "route_sheets.html", width=375)
    drops = page.locator("td.drops").first.bounding_box()
    assert drops["x"] + drops["width"] <= 375
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_PIXELS, "height": 900})
    assert page.locator("td.customer").first.bounding_box()["width"] > 120
    assert page.evaluate(FITS_THE_SCREEN)


def test_the_workbook_shows_few_digits_of_what_is_worked_out(exported_drinks):
    with zipfile.ZipFile(exported_drinks / "plan.xlsx") as book:
        assert b'formatCode="#,##0.0"' in book.read("xl/styles.xml")


def test_the_tables_have_loads_and_local_times(exported_drinks):
    sheets = pl.read_excel(exported_drinks / "plan.xlsx", sheet_id=0)
    loads = sheets["loads"].filter(route_id=1).select("product", "product_name", "quantity")
    assert loads.rows() == [("007", "Cola", 64), ("7", "Lime", 10), ("W", "Water", 12)]
    stop = sheets["stops"].row(1, named=True)
    assert (stop["arrival_time"], stop["window"]) == (dt.datetime(2027, 3, 8, 7, 45), "09:00–12:00")
    assert sheets["routes"]["start_time"][1] == dt.datetime(2027, 3, 8, 9, 45)
    assert "2027-03-08T07:45:00+01:00" in (exported_drinks / "stops.csv").read_text("utf-8")
    assert check(drinks_problem(), Plan.read(exported_drinks)).total_cost == 430


def test_geojson_routes_have_trips_times_and_products(exported_drinks):
    route = json.loads((exported_drinks / "routes.geojson").read_bytes())["features"][0]
    properties = [route["properties"][name] for name in ("truck", "trip", "arrivals", "products")]
    assert properties == [
        "truck #1",
        1,
        ["07:00", "07:45"],
        [{"007": 40, "7": 10}, {"007": 24, "W": 12}],
    ]


def test_names_of_products_and_trucks_stay_text(odd_drinks, tmp_path, visit):
    pidrp("export", odd_drinks, "--out", tmp_path)
    loads = pl.read_csv(tmp_path / "loads.csv", infer_schema=False)
    assert set(loads["product_name"]) == {"'=1+1", *ODD_NAMES[1:3]}
    assert set(pl.read_excel(tmp_path / "plan.xlsx", sheet_name="loads")["product_name"]) == set(
        ODD_NAMES[:3]
    )
    text = visit(tmp_path / "route_sheets.html").inner_text("article")
    assert all(name in text for name in (*ODD_NAMES[:3], f"{ODD_NAMES[2]} #1"))


@pytest.mark.parametrize(
    ("date", "arrival"),
    [(dt.date(2027, 3, 28), "03:00:00+02:00"), (dt.date(2027, 10, 31), "02:30:00+02:00")],
)
def test_sheets_and_tables_agree_when_the_clocks_change(tmp_path, date, arrival):
    problem = Problem(
        demand=[[0], [1]],
        distance=[[0, 20], [20, 0]],
        fleet=[VehicleType(count=1, capacity=1, speed=60, shift_start=2 * HOUR)],
        opening_stock=[1, 0],
        service_minutes=[10, 0],
        start_date=date,
        timezone="Europe/Berlin",
    )
    folder = new_workspace(tmp_path)
    publish(folder, problem, plan_from_decisions(problem, [Trip(0, 0, (1,), (1,))], np.zeros(1)))
    pidrp("export", folder, "--out", tmp_path)
    assert pl.read_csv(tmp_path / "stops.csv")["arrival_time"][0] == f"{date}T{arrival}"
    sheets = (tmp_path / "route_sheets.html").read_text("utf-8")
    assert re.search(r'"Arrive"><b>(.*?)<', sheets)[1] == arrival[:5]
    assert re.search(r"Leaves at</dt><dd>(.*?)<", sheets)[1] <= arrival[:5]


def test_a_run_of_version_0_1_is_exported(stored_by_0_1, tmp_path):
    pidrp("export", stored_by_0_1, "--out", tmp_path)
    result = check(workspace_problem("all_rules"), Plan.read(tmp_path))
    assert result.total_cost == pytest.approx(2607.60)
    assert "truck #1" in (tmp_path / "route_sheets.html").read_text("utf-8")
