"""`pidrp init --from`, as a newcomer would use it."""

import re

import polars as pl
import pytest

from pidrp import feeds
from pidrp.config import load_workspace
from pidrp.onboarding import write_workspace_for
from pidrp.pipeline.inputs.demand import forecast_demand
from tests.commands import output_of
from tests.feeds.support import WORKSPACES
from tests.onboarding import companies
from tests.onboarding.companies import IN_STORES, PLAN_DATE, SOLD, STORES, text_file
from tests.problems import workspace_problem


def onboard(exports):
    return write_workspace_for(exports.parent / "net", [exports], PLAN_DATE)


def problem_of(folder):
    with feeds.read_feeds(load_workspace(folder), PLAN_DATE) as (staged, report):
        assert list(report.lines("blocking")) == []
        forecast = forecast_demand(staged, PLAN_DATE).rows
        return feeds.build_problem(staged, PLAN_DATE, demand=forecast), staged.frame("demand")


@pytest.mark.parametrize(
    ("company", "plant", "at_plant", "products"),
    [
        ("british", "PLANT", 0, 2),
        ("american", "900", 1250, 2),
        ("german", "900", 1250, 2),
        ("french", "ENT", 1250, 2),
        ("spanish", "PLANT", 0, 2),
        ("sap", "900", 1250, 2),
        ("polish", "PLANT", 0, 2),
        ("web_shop", "PLANT", 0, 2),
        ("finnish", "PLANT", 0, 1),
    ],
)
@pytest.mark.sweep(quick=2)
def test_stores_sales_and_stock_make_a_problem(exports, company, plant, at_plant, products):
    getattr(companies, company)(exports)
    outcome = onboard(exports)
    assert outcome.draft.missing == [] and outcome.plan_date == PLAN_DATE
    assert {"latitude", "longitude"} <= outcome.matches["sites"].columns.keys()
    assert load_workspace(exports.parent / "net").config.forecast
    problem, demand = problem_of(exports.parent / "net")
    assert list(problem.site_ids) == [plant, *(store for store, *_ in STORES)]
    assert problem.n_products == products and demand["quantity"].sum() == SOLD
    assert problem.opening_stock.sum() == IN_STORES + at_plant
    assert problem.demand.sum() == pytest.approx(SOLD / 4, rel=0.2)


@pytest.mark.parametrize("name", ["all_rules", "products_and_clock"])
@pytest.mark.sweep(quick=1)
def test_files_in_our_own_spelling_are_all_found(tmp_path, name):
    files = sorted((WORKSPACES / name / "feeds").iterdir())
    outcome = write_workspace_for(tmp_path / "net", files, PLAN_DATE)
    assert {feed: match.table.path for feed, match in outcome.matches.items()} == {
        path.stem: path for path in files
    }
    problem, _ = problem_of(tmp_path / "net")
    assert (problem.demand == workspace_problem(name).demand).all()
    assert load_workspace(tmp_path / "net").config.forecast is None


def test_what_is_assumed_and_what_is_missing_is_shown(exports):
    companies.british(exports)
    text_file(exports / "Store List.csv", "Store No,Store Name", [(s, "x" + s) for s, *_ in STORES])
    (exports / "export (4).csv").write_bytes(b"\x89PNG\r\n\x1a\n\0\0")
    shown = output_of("init", exports.parent / "net", "--from", *sorted(exports.iterdir()))
    _, unused, assumed, edit, missing, then = re.split(
        "Not used:|Assumed:|Edit:|Missing:|Then:", shown
    )
    assert "date = Delivery Date" in shown and "export (4).csv" in unused
    assert "have the day first" in assumed and "PLANT is added" in assumed
    assert "fleet.csv" in edit and "holding_cost" in edit
    assert "latitude and longitude" in missing and "inventory" in missing
    assert "pidrp run" in then


def test_a_date_that_reads_both_ways_follows_the_other_files(exports):
    companies.british(exports)
    stock = [("08/03/2027", *line) for line in companies.STOCK]
    text_file(exports / "export (4).csv", "Date,Store No,SKU,Stock", stock)
    assert onboard(exports).plan_date == PLAN_DATE


def test_odd_headers_stay_text(exports):
    companies.british(exports)
    header = '"Store ""No""\n# [plan]",Lat,Long'
    text_file(exports / "Store List.csv", header, STORES)
    onboard(exports)
    assert problem_of(exports.parent / "net")[0].n_sites == 4


def test_nothing_is_written_over_or_for_nothing(exports):
    folder = exports.parent / "net"
    pl.DataFrame({"Author": ["x"], "Title": ["y"]}).write_csv(exports / "books.csv")
    assert "books.csv" in output_of("init", folder, "--from", exports, exit_code=2)
    assert not folder.exists()
    companies.british(exports)
    (folder / "feeds").mkdir(parents=True)
    (folder / "feeds" / "fleet.csv").write_text("mine")
    assert "there already" in output_of("init", folder, "--from", exports, exit_code=2)
    assert [path.name for path in folder.rglob("*.*")] == ["fleet.csv"]
