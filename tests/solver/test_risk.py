import numpy as np
import pytest

from pidrp import Problem, Production, VehicleType, solve
from pidrp.model.settings import Freeze
from pidrp.solver.risk import stock_tiers
from tests.problems import random_problem


def shops(std, **changes):
    """Two shops that sell 100 a day, supplied by a full warehouse."""
    arguments = {
        "demand": np.outer([0, 100, 100], np.ones(6)),
        "demand_std": np.outer([0, *std], np.ones(6)),
        "distance": [[0, 30, 30], [30, 0, 5], [30, 5, 0]],
        "fleet": [VehicleType(count=1, capacity=2000)],
        "opening_stock": [10_000, 0, 0],
        "storage_capacity": [np.inf, 800, 800],
        "holding_cost": [0, 0.05, 0.05],
        "shortage_cost": 3,
    }
    return Problem(**arguments | changes)


def planned(problem, method="default"):
    limit = {"iterations": 2000} if method == "default" else {}
    return solve(problem, method=method, workers=1, **limit)


def closing(plan):
    return plan.inventory["closing"].to_numpy().reshape(-1, 3).T


@pytest.mark.parametrize("seed", range(30))
def test_tiers_are_finite_convex_and_leave_the_stated_safety_stock(seed):
    certain = random_problem(seed, products=1 + seed % 2)
    stated = stock_tiers(certain)
    assert stated.levels.shape[2] == 1
    tiers = stock_tiers(
        certain.replace(demand_std=0.3 * certain.demand + 1), Freeze(seed % 3, seed % 3)
    )
    assert np.isfinite(tiers).all()
    assert (tiers.prices >= 0).all()
    assert (np.diff(tiers.levels[..., 1:]) >= 0).all()
    assert (tiers.levels[..., 0] == certain.safety_stock).all()


@pytest.mark.parametrize("method", ["default", "exact"])
def test_the_less_certain_shop_keeps_more_and_the_risk_is_no_cost(method):
    assert closing(planned(shops([0, 0]), method))[1:].min(axis=1).tolist() == [0, 0]
    plan = planned(shops([10, 40]), method)
    steady, erratic = closing(plan)[1:].min(axis=1)
    assert 10 <= steady < erratic / 2 < 120
    assert plan.total_cost == pytest.approx(
        plan.routes["cost"].sum() + 0.05 * closing(plan)[1:].sum()
    )


def test_dearer_shortages_buy_more_stock():
    cheap, dear = (closing(planned(shops([30, 30], shortage_cost=c)))[1:].min() for c in (0.6, 30))
    assert cheap < dear


def test_a_stated_safety_stock_still_counts():
    plan = planned(shops([10, 10], safety_stock=[0, 200, 0], safety_stock_cost=2))
    assert closing(plan)[1].min() >= 200 > closing(plan)[2].min()


def test_days_that_replanning_cannot_reach_cost_more():
    def price_of_ending_empty(problem, frozen_days=0):
        return stock_tiers(problem, Freeze(frozen_days, frozen_days)).prices[1, 3].sum()

    closed = np.outer([0, 1, 0], np.isin(np.arange(6), [2, 3]))
    usual = price_of_ending_empty(shops([30, 30]))
    assert price_of_ending_empty(shops([30, 30]), frozen_days=2) > usual
    assert price_of_ending_empty(shops([30, 30], closed=closed)) > usual


def test_the_plant_keeps_a_reserve_for_its_customers_errors():
    def least_at_plant(std):
        problem = shops(
            [std, std],
            production=Production(setup_cost=20, lead_time_days=2),
            opening_stock=[800, 150, 150],
            holding_cost=[0.01, 0.05, 0.05],
        )
        return closing(planned(problem))[0, 2:].min()

    assert least_at_plant(0) == 0
    assert least_at_plant(40) > 40


def test_a_truck_paid_by_the_minute_prices_risk_like_one_paid_by_distance():
    def tiers(**rates):
        truck = VehicleType(count=1, capacity=2000, speed=60, **rates)
        return np.array(stock_tiers(shops([10, 40], fleet=[truck])))

    by_minute = tiers(cost_per_distance=0, cost_per_minute=5)
    assert by_minute == pytest.approx(tiers(cost_per_distance=5))
    assert by_minute != pytest.approx(tiers(cost_per_distance=0))


@pytest.mark.parametrize("lead_time", [0, 1])
def test_a_closed_plant_answers_an_error_no_sooner_than_a_line_that_stands_still(lead_time):
    def plant_tiers(capacity, **changes):
        line = Production(setup_cost=1, daily_capacity=capacity, lead_time_days=lead_time)
        problem = shops([10, 40], production=line, holding_cost=[0.001, 0.05, 0.05], **changes)
        return np.array(stock_tiers(problem))[:, 0]

    is_shut = np.array([0, 0, 1, 1, 1, 0])
    closed = plant_tiers(500, closed=np.outer([1, 0, 0], is_shut))
    assert closed == pytest.approx(plant_tiers(500 * (1 - is_shut)))
    assert closed != pytest.approx(plant_tiers(500))
