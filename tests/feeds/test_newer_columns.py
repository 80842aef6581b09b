"""Columns that older files may have with another meaning."""

import polars as pl
import pytest

from pidrp import feeds
from pidrp.config import load_workspace
from tests.feeds.support import PLAN_DATE, Folder


@pytest.fixture
def plain(tmp_path):
    return Folder(tmp_path, "plain")


def planned(folder):
    with feeds.read_feeds(load_workspace(folder.path), PLAN_DATE) as (staged, report):
        assert list(report.lines("blocking")) == []
        return feeds.build_problem(staged, PLAN_DATE), "\n".join(report.lines("warning"))


def test_a_site_that_is_not_trading_sells_nothing_and_needs_no_row(plain):
    usual, _ = planned(plain)
    closures = "017,2027-03-09,no\n017,2027-03-10,No\n017,2027-03-11,yes\n017,2027-03-12,Acme Ltd"
    plain.write("closures", f"site_id,date,trading\n{closures}\n")
    plain.source("closures")
    rows = plain.text("demand").splitlines(keepends=True)
    plain.write("demand", "".join(row for row in rows if not row.startswith("017,2027-03-10")))
    problem, warnings = planned(plain)
    site = problem.site_ids.index("017")
    assert usual.demand[site].all()
    assert problem.demand[site].tolist() == (usual.demand[site] * [1, 0, 0, 1, 1]).tolist()
    assert problem.demand.sum() == usual.demand.sum() - usual.demand[site, 1:3].sum()
    assert 'found "Acme Ltd"' in warnings


def test_two_phones_and_a_remark_below_the_notes_cost_no_night(plain):
    header, *rows = plain.text("sites").splitlines()
    lines = [f"{row},0121 {n},07700 {n}," for n, row in enumerate(rows)]
    remark = "," * (header.count(",") + 3) + "Checked in May"
    plain.write("sites", "\n".join([f"{header},Phone,Phone,Note", *lines, remark, ""]))
    problem, warnings = planned(plain)
    assert problem.site_details[rows[1].split(",")[0]] == {"phone": "0121 1"}
    assert "one column named phone, but there are 2" in warnings


def test_an_address_in_parts_is_left_out(plain):
    sites = plain.table("sites").with_columns(address=["1 High St", "Leeds"], note=pl.lit("Ring"))
    sites.write_parquet(plain.path / "feeds/sites.csv")
    assert planned(plain)[0].site_details["017"] == {"note": "Ring"}


def test_values_that_mean_something_else_are_named_and_count_as_blank(plain):
    plain.write("fleet", plain.table("fleet").with_columns(peak_cost=pl.lit("high")).write_csv())
    plain.write("sites", plain.table("sites").with_columns(minutes_per_unit=-1).write_csv())
    plain.write("orders", "site_id,date,quantity,kind,size\n017,2027-03-09,5,standard,XL\n")
    plain.source("orders")
    problem, warnings = planned(plain)
    assert problem.orders[problem.site_ids.index("017"), 1] == 5
    assert all(f'found "{value}"' in warnings for value in ("high", "-1", "standard", "XL"))
    assert plain.read("sites")["minutes_per_unit"].is_null().all()
