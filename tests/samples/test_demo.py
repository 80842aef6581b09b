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
from pidrp.model.rules.trips import Trip
from pidrp.samples import (
    advance_stock,
    close_orders,
    demo,
    starter,
    write_demo,
    write_full_demo,
    write_plain_demo,
    write_starter,
)
from pidrp.samples.demo import DAYS_SINCE_STOCKTAKE
from pidrp.samples.steady import Scale, steady_settings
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
    assert problem.demand_std[problem.demand > 0].all() and not problem.safety_stock[:, 0].any()
    assert problem.closed[0].tolist() == [date.weekday() == 6 for date in problem.dates]
    assert np.count_nonzero(problem.orders > 0) == 1
    by_day = problem.demand.sum(axis=0)
    assert by_day[5] > 1.5 * by_day[0]


def test_some_of_the_demos_customers_order_on_any_night(tmp_path):
    workspace = write_full_demo(tmp_path, MONDAY, customers=20)
    problem = problem_on(workspace, MONDAY)
    extras = [line for line in problem.order_lines if line.kind == "extra"]
    assert {line.site_id for line in extras} == set(problem.site_ids[-2:])
    assert not problem.demand[problem.items_of([19, 20])].any()
    assert all(line.order_id and line.last_date > line.date for line in extras)
    assert any(line.note for line in problem.order_lines)
    assert problem.is_bought.sum() == 1 and all(product.unit for product in problem.products)
    assert pl.read_csv(tmp_path / "feeds" / "orders.csv")["date"].max() > str(
        MONDAY + dt.timedelta(70)
    )


@pytest.mark.slow
def test_a_delivered_order_is_not_planned_again(tmp_path):
    workspace = write_full_demo(tmp_path, MONDAY, customers=10)
    problem = problem_on(workspace, MONDAY)
    due = [(n, line.quantity) for n, line in enumerate(problem.order_lines) if line.date == MONDAY]
    trip = Trip(0, 0, (10,), (0,) * len(problem.items_of([10])), lines=tuple(due))
    plan = plan_from_decisions(problem, [trip], np.zeros_like(problem.product_receipts))
    advance_stock(tmp_path, plan.inventory, TUESDAY)
    before = len(problem_on(workspace, TUESDAY).order_lines)
    close_orders(tmp_path, plan.order_status, MONDAY)
    assert len(problem_on(workspace, TUESDAY).order_lines) == before - len(due) < before


@pytest.mark.parametrize("sample", [starter, demo], ids=["starter", "demo"])
@pytest.mark.sweep(quick=1)
def test_the_samples_have_the_steady_settings_for_their_own_prices(tmp_path, sample):
    workspace = write_full_demo(tmp_path) if sample is demo else write_starter(tmp_path)
    problem, config = problem_on(workspace, workspace.today()), workspace.config
    assert list(Scale.of(problem)) == pytest.approx(list(sample.SCALE), rel=0.2)
    assert config.plan.frozen_days and config.plan.rescue_trips and config.plan.change_cost
    assert config.production.change_cost and config.feeds.inventory.estimate_missing
    assert problem.fair_share and all(vehicle.peak_cost for vehicle in problem.fleet)


def test_steady_prices_follow_the_currency_and_the_unit():
    def prices(*scale):
        return [
            setting.value for setting in steady_settings(Scale(*scale)) if "cost" in setting.key
        ]

    change, batch, peak = prices(100, 5000, 500)
    assert prices(100_000, 5000, 500_000) == pytest.approx([1e3 * change, 1e3 * batch, 1e3 * peak])
    assert prices(100, 5, 500) == pytest.approx([change, 1e3 * batch, peak])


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
