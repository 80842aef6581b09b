from dataclasses import replace

import numpy as np
import pytest

from pidrp import VehicleType
from pidrp.backtest import backtest
from pidrp.backtest.nights import Replanner, roll
from pidrp.backtest.rules import FixedDays
from pidrp.backtest.scenario import Scenario
from pidrp.backtest.tuning import FIRST_GUESSES, shortlist
from pidrp.backtest.valuation import stock_values
from pidrp.config.schema import PlanConfig
from pidrp.forecasting.method import Prediction
from tests.backtest.scenarios import EXACT, assert_keeps_every_rule, roughly, scenario
from tests.problems import random_problem


@pytest.mark.parametrize("end_stock_days", [0, 1])
@pytest.mark.sweep(quick=1)
def test_rolling_nights_do_not_drain_the_network(end_stock_days):
    played = scenario(21, frozen_days=1, end_stock_days=end_stock_days)
    outcome = roll(played, Replanner(played, EXACT))
    assert_keeps_every_rule(outcome)
    assert outcome.fill_rate == 1
    # The first week lives off the opening stock; after it, stock must hold steady.
    _, second_week, third_week = outcome.plan.inventory["closing"].to_numpy().reshape(3, 7, 3)
    assert third_week.sum() > 0.9 * second_week.sum()
    assert third_week[:, 1:].min() >= 5


def test_started_batches_arrive_exactly_once():
    played = scenario(8)
    replanner, started, arrived = Replanner(played, EXACT), [], []

    def decide(problem):
        arrived.append(problem.receipts[0])
        decision = replanner(problem)
        started.append(decision.batches[0])
        return decision

    outcome = roll(played, decide)
    assert np.count_nonzero(started[:-2]) >= 2
    assert arrived == [0, 0, *started[:-2]]
    consumed = played.history.demand[:, :8].sum()
    closing = outcome.plant_stock + outcome.customer_stock
    assert closing == played.history.opening_stock.sum() + sum(arrived) - consumed


def test_forecast_error_is_seeded_unbiased_and_of_the_stated_size():
    exact = scenario(2000)

    def factors(seed):
        forecasts = exact.with_forecast_error(0.3, seed).forecasts
        return np.array([night.mean[1:, 0] for night in forecasts]) / [10, 14]

    assert (factors(1).mean(), factors(1).std()) == pytest.approx((1, 0.3), abs=0.02)
    assert (factors(1) == factors(1)).all()
    assert (factors(1) != factors(2)).any()
    assert not exact.with_forecast_error(0, seed=1).forecasts


def test_the_real_demand_is_what_counts():
    played = scenario(6)
    blind = replace(played, forecasts=[Prediction(*np.zeros((2, 3, 5)))] * 6)
    outcome = roll(blind, Replanner(played, EXACT))
    assert_keeps_every_rule(outcome)
    assert outcome.fill_rate < 1
    assert roll(blind.with_foresight(), Replanner(played, EXACT)).fill_rate == 1


def test_change_cost_removes_churn():
    def churn(change_cost):
        played = scenario(6, change_cost=change_cost).with_forecast_error(0.3, seed=0)
        return roll(played, Replanner(played, EXACT)).churn

    assert churn(200) < churn(0)


def test_the_rules_are_fair_rivals():
    played = scenario(7)
    result = backtest(played, EXACT)
    planned = result.replanned.net_cost(result.stock_values)
    assert [rule.name for rule in result.rules] == ["Reorder point", "Fixed days"]
    for outcome in result.rules.values():
        assert_keeps_every_rule(outcome)
        assert outcome.fill_rate == 1
        assert outcome.net_cost(result.stock_values) < 1.3 * planned


def test_tuning_improves_on_the_first_guess():
    played, guess, values = scenario(6), FIRST_GUESSES[0], np.ones(3)
    tuned = roughly(played, shortlist(played, guess, values)[0])
    assert tuned.net_cost(values) < roughly(played, guess).net_cost(values)


@pytest.mark.parametrize(
    ("staggered", "first", "second"), [(False, [1, 4, 8], [1, 4, 8]), (True, [2, 5, 8], [3, 6, 9])]
)
def test_fixed_days_wait_for_the_next_open_day(staggered, first, second):
    played = scenario(9, lead_time=0)
    fleet = [VehicleType(count=1, capacity=200)]
    played = replace(
        played, history=played.history.replace(opening_stock=[300, 25, 30], fleet=fleet)
    )
    settings = {"buffer_days": 0, "order_days": 3, "plant_buffer_days": 0, "batch_days": 3}
    stops = roughly(played, FixedDays(**settings, staggered=staggered)).plan.stops
    assert [stops.filter(site_id=site)["period"].to_list() for site in "12"] == [first, second]


def test_stock_is_worth_what_it_cost_to_make_and_bring():
    played = scenario(10)
    outcome = roughly(played, FIRST_GUESSES[0])
    plan, values = outcome.plan, stock_values(played.played, outcome.plan)
    making = 60 * plan.production.height / plan.production["quantity"].sum()
    bringing = plan.routes["cost"].sum() / plan.deliveries["quantity"].sum()
    assert values == pytest.approx([making, making + bringing, making + bringing])
    credit = making * (outcome.plant_stock - 50) + values[1] * (outcome.customer_stock - 55)
    assert outcome.net_cost(values) == pytest.approx(plan.total_cost - credit)


@pytest.mark.parametrize("seed", [*range(8), 24])
@pytest.mark.sweep(quick=3)
def test_the_rules_keep_every_rule_of_products_and_the_clock(seed):
    history = random_problem(seed, customers=4, days=5, products=3, clock=seed % 3 > 0)
    # Receipts can flood the plant, whatever a rule does.
    room = np.append(np.inf, history.storage_capacity[1:])
    shelves = np.where(history.item_site == 0, np.inf, history.item_capacity)
    history = history.replace(
        orders=np.nan, shortage_cost=50, storage_capacity=room, item_capacity=shelves
    )
    played = Scenario(history, 5, PlanConfig(horizon_days=3))
    for rule in FIRST_GUESSES:
        assert_keeps_every_rule(roughly(played, rule))
