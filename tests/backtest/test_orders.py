"""Order lines and purchases, which outlast a night."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from pidrp import OrderLine, Problem, Product, VehicleType
from pidrp.backtest import Disruptions, Scenario
from pidrp.backtest.nights import Replanner, roll
from pidrp.backtest.routes import solved_routes
from pidrp.backtest.tuning import FIRST_GUESSES
from pidrp.config.schema import PlanConfig, ProductionConfig
from pidrp.model.settings import SolverSettings
from tests.backtest.scenarios import EXACT, assert_keeps_every_rule, roughly, scenario
from tests.problems import ORDER_AND_STAFFING_FAMILIES, random_problem

START = dt.date(2027, 3, 8)


def line(first, last, **terms):
    dates = {"date": START + dt.timedelta(first), "latest_date": START + dt.timedelta(last)}
    return OrderLine(**{"site_id": "1", "quantity": 10, "kind": "extra"} | dates | terms)


def ordering(nights, *lines, trucks=1):
    history = Problem(
        demand=np.zeros((2, 8)),
        distance=[[0, 5], [5, 0]],
        fleet=[VehicleType(count=trucks, capacity=50)],
        opening_stock=[100, 0],
        start_date=START,
        order_lines=lines,
    )
    return Scenario(history, nights, PlanConfig(horizon_days=3))


POLICIES = {"pidrp": lambda played: roll(played, Replanner(played, EXACT)), "rule": roughly}


@pytest.mark.parametrize("play", POLICIES.values(), ids=POLICIES)
def test_a_line_comes_once_and_pays_its_lateness_or_its_miss_once(play):
    late, missed = line(0, 5, late_cost=3), line(0, 1, shortage_cost=70)
    outcome = play(ordering(6, late, missed, trucks=[0, 0, 1, 1, 1, 1, 1, 1]))
    assert_keeps_every_rule(outcome)
    assert outcome.plan.order_status["days_late"].to_list() == [2, None]
    assert (outcome.costs["orders"], outcome.plant_stock, outcome.lost_sales) == (76, 90, 10)


def test_a_line_that_can_still_come_is_not_missed():
    lines = line(0, 1, shortage_cost=70), line(1, 4, shortage_cost=500)
    outcome = roughly(ordering(2, *lines, trucks=0))
    assert outcome.missed_orders["line"].to_list() == [1]
    assert outcome.costs["orders"] == 70


def test_a_line_whose_delivery_is_missed_goes_again():
    played = ordering(3, line(0, 2, late_cost=30))
    played = played.with_disruptions(Disruptions(missed_deliveries=1e-9), 0)
    first, *later = played.mishaps
    played = replace(played, mishaps=[first._replace(receives_nothing=np.ones(2, bool)), *later])
    outcome = roll(played, Replanner(played, EXACT))
    assert (outcome.costs["routing"], outcome.costs["orders"]) == (20, 30)


def test_a_rush_order_needs_no_stock_where_there_are_only_orders():
    played = ordering(1, line(0, 0, quantity=100 / 4))
    played = replace(played, history=played.history.replace(opening_stock=[25, 0]))
    outcome = roughly(played.with_disruptions(Disruptions(rush_orders=1), 0))
    assert outcome.plan.routes["load"].to_list() == [50]


@pytest.mark.parametrize("play", POLICIES.values(), ids=POLICIES)
def test_purchases_arrive_once_after_their_own_lead_time(play):
    played = scenario(10, lead_time=0)
    bought = Product(id="water", made=False, purchase_lead_days=3, setup_cost=40)
    history = played.history.replace(products=[bought], opening_stock=[90, 25, 30])
    outcome = play(replace(played, history=history))
    assert_keeps_every_rule(outcome)
    purchases = outcome.plan.purchases
    assert set(purchases["date"] - purchases["order_date"]) == {dt.timedelta(3)}
    assert outcome.closing_stock.sum() == 145 + purchases["quantity"].sum() - 240


@pytest.mark.parametrize("line", [{"frozen_days": 3}, {"change_cost": 50}], ids=str)
def test_the_lines_own_settings_steady_its_batches(line):
    def swing(**settings):
        played = scenario(6, lead_time=1).with_forecast_error(0.1, seed=0)
        played = replace(played, line=ProductionConfig(**settings))
        return roll(played, Replanner(played, EXACT)).changed.week_units

    assert swing(**line) < swing()


@pytest.mark.parametrize("family", ORDER_AND_STAFFING_FAMILIES)
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.sweep(quick=5)
def test_the_rules_of_thumb_keep_the_rules_of_orders_and_staffing(seed, family):
    history = random_problem(seed, customers=3, days=5, **ORDER_AND_STAFFING_FAMILIES[family])
    # Receipts can flood the plant, and a commitment can be out of reach, whatever a rule does.
    history = history.replace(
        orders=np.nan,
        order_lines=[replace(each, shortage_cost=400) for each in history.order_lines],
        shortage_cost=50,
        storage_capacity=np.append(np.inf, history.storage_capacity[1:]),
        item_capacity=np.where(history.item_site == 0, np.inf, history.item_capacity),
        fair_share=True,
    )
    played = Scenario(history, 5, PlanConfig(horizon_days=3))
    searched = solved_routes(SolverSettings(iterations=50, workers=1), 3)
    for rule in FIRST_GUESSES:
        assert_keeps_every_rule(roughly(played, rule))
    assert_keeps_every_rule(roll(played, FIRST_GUESSES[seed % 2].decider(played, searched)))
