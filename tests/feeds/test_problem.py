import datetime as dt

import pytest

from pidrp import solve
from tests.feeds.support import Folder, failures


@pytest.mark.parametrize(("name", "optimum"), [("plain", 1393.15), ("all_rules", 2607.60)])
@pytest.mark.sweep(quick=1)
def test_every_feed_reaches_the_problem(tmp_path, name, optimum):
    plan = solve(Folder(tmp_path, name).problem(), method="exact")
    assert plan.total_cost == pytest.approx(optimum)


@pytest.mark.slow
def test_a_sparse_feed_says_that_missing_means_zero(plain):
    plain.write("demand", "site_id,date,quantity\n017,2027-03-09,5\n")
    plain.source("demand", "missing_is_zero = true")
    problem = plain.problem()
    assert problem.demand.sum() == problem.demand[problem.site_ids.index("017"), 1] == 5
    assert list(failures(plain.validate(), "warning")) == ["demand.sparse_reaches_horizon"]
    plain.edit("demand", "03-09", "03-07")
    assert list(failures(plain.validate())) == ["demand.reaches_horizon"]


def test_each_date_takes_the_latest_reading_up_to_it(plain):
    later = "P1,2027-03-09,1\nP1,2027-03-10,2\ngone,2027-03-01,3\n"
    plain.write("inventory", plain.text("inventory") + later)
    plain.source("demand", "missing_is_zero = true")
    plain.configure("[contracts.inventory.fresh_stock]\nmax_value = 1")
    first, second = plain.problem(), plain.problem(dt.date(2027, 3, 9))
    assert second.opening_stock.tolist() == [1, *first.opening_stock[1:]]
    assert (second.demand[:, :-1] == first.demand[:, 1:]).all()


@pytest.mark.slow
def test_closed_weekdays_blanks_and_spare_distances(plain):
    header, *rows = plain.text("sites").splitlines()
    ends = ["NULL,Thu-Fri", *["-,"] * 5]
    rows = [f"{row},{end}" for row, end in zip(rows, ends, strict=True)]
    plain.write("sites", "\n".join([f"{header},shortage_cost,closed_weekdays", *rows]))
    plain.write("distances", plain.text("distances") + "P1,gone,1,1\n")
    assert plain.problem().closed.sum(axis=0).tolist() == [0, 0, 0, 1, 1]
    plain.edit("sites", "Thu-Fri", "6")
    assert list(failures(plain.validate())) == ["sites.closed_weekdays_valid"]


def test_receipts_keep_their_kind(folder):
    rows = "2027-03-08,20,Inbound\n2027-03-08,5,production\n2027-03-09,1,"
    folder.write("receipts", f"date,quantity,kind\n{rows}")
    assert folder.read("receipts")["kind"].to_list() == ["inbound", "production", None]
    assert folder.problem().receipts.tolist() == [25, 1, 0, 0, 0]
