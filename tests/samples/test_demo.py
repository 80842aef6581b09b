import datetime as dt
import re
import tomllib

import numpy as np
import polars as pl
import pytest

from pidrp import InputError
from pidrp.config.schema import Config
from pidrp.feeds import build_problem, read_feeds
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.samples import (
    advance_stock,
    write_demo,
    write_full_demo,
    write_plain_demo,
    write_starter,
)
from pidrp.samples.demo import DAYS_SINCE_STOCKTAKE
from tests.samples.nights import problem_on

MONDAY = dt.date(2027, 3, 8)
TUESDAY = MONDAY + dt.timedelta(1)


def test_the_demo_uses_the_rules_and_starts_from_sales_alone(tmp_path):
    workspace = write_full_demo(tmp_path, MONDAY)
    assert pl.read_csv(tmp_path / "feeds" / "demand.csv")["date"].max() < str(MONDAY)
    problem = problem_on(workspace, MONDAY)
    assert (problem.n_sites, problem.n_days, len(set(problem.site_names))) == (61, 14, 61)
    assert problem.n_products == 4 and problem.n_items < 4 * 61 and not problem.is_made.all()
    assert problem.has_windows and not problem.allowed.all() and problem.weight.all()
    assert [vehicle.max_trips for vehicle in problem.fleet] == [2, 2]
    assert problem.demand_std[4:].all() and not problem.safety_stock[:, 0].any()
    assert problem.closed[0].tolist() == [date.weekday() == 6 for date in problem.dates]
    assert np.count_nonzero(problem.orders > 0) == 1
    by_day = problem.demand.sum(axis=0)
    assert by_day[5] > 1.5 * by_day[0]


def test_the_one_product_demo_needs_no_forecast(tmp_path):
    with read_feeds(write_demo(tmp_path, MONDAY, customers=5), MONDAY) as (staged, report):
        assert report.table["passed"].all()
        problem = build_problem(staged, MONDAY + dt.timedelta(28))
    assert problem.n_products == 1 and problem.demand[1:].all() and not problem.has_windows


def test_a_backtest_can_start_from_the_stocktake(tmp_path):
    stocktake = MONDAY - dt.timedelta(DAYS_SINCE_STOCKTAKE)
    with read_feeds(write_full_demo(tmp_path, MONDAY, customers=5), stocktake) as (_, report):
        assert report.passed


@pytest.mark.parametrize("write", [write_full_demo, write_plain_demo])
@pytest.mark.sweep(quick=1)
def test_the_next_nights_stock_follows_from_the_sales(tmp_path, write):
    workspace = write(tmp_path, MONDAY, customers=5)
    problem = problem_on(workspace, MONDAY)
    idle = plan_from_decisions(problem, [], np.zeros_like(problem.product_receipts))
    for _ in range(2):
        advance_stock(tmp_path, idle.inventory, TUESDAY)
    sold = pl.read_csv(tmp_path / "feeds" / "demand.csv").filter(date=str(MONDAY))["quantity"]
    used = problem.opening_stock - problem_on(workspace, TUESDAY).opening_stock
    assert sorted(used[problem.n_products :]) == sorted(sold)
    assert (used[: problem.n_products] == -problem.product_receipts[:, 0]).all()


@pytest.mark.parametrize("write", [write_full_demo, write_demo])
def test_the_demo_leaves_a_used_folder_alone(tmp_path, write):
    (tmp_path / "notes.txt").touch()
    with pytest.raises(InputError, match="not empty"):
        write(tmp_path)


def test_the_starter_shows_products_and_the_clock_in_four_files(tmp_path):
    workspace = write_starter(tmp_path)
    problem = problem_on(workspace, workspace.today())
    assert len(workspace.config.feeds.sources) == 4
    assert problem.product_ids == ("COLA", "LEMON") and problem.n_items < 2 * problem.n_sites
    assert problem.has_windows and problem.fleet[0].has_shift and problem.fleet[0].max_trips == 2


def test_the_starter_offers_the_optional_feeds_and_only_valid_settings(tmp_path):
    write_starter(tmp_path)
    text = (tmp_path / "pidrp.toml").read_text()
    switched_on = tomllib.loads(re.sub(r"(?m)^# (?=\[|\w+ = )", "", text))
    assert {"products", "site_products", "windows"} <= set(switched_on["feeds"])
    # These stand in for each other.
    del switched_on["feeds"]["distances"]
    config = Config.model_validate(switched_on)
    assert config.forecast and config.roads
