import numpy as np
import pytest

from pidrp import Problem, VehicleType
from pidrp.model.rules.shortage_risk import PERSISTENCE, ForecastError, shortage_risk


def risk(demand, std, opening, received):
    rows = [[0] * len(demand), demand]
    problem = Problem(
        demand=rows,
        demand_std=[rows[0], std],
        opening_stock=[0, opening],
        distance=np.ones((2, 2)),
        fleet=[VehicleType(count=1, capacity=1000)],
    )
    return shortage_risk(problem, np.array([rows[0], received], dtype=float))[1]


def test_the_chance_is_what_a_simulation_of_the_plan_counts():
    rng, received = np.random.default_rng(0), [0, 0, 0, 330, 0, 0]
    shared, own = rng.normal(size=(20_000, 1)), rng.normal(size=(20_000, 6))
    scores = PERSISTENCE**0.5 * shared + (1 - PERSISTENCE) ** 0.5 * own
    stock, short = np.full(20_000, 350.0), []
    for day, demand in enumerate(100 * np.exp(0.29 * scores - 0.29**2 / 2).T):
        stock += received[day] - demand
        short.append((stock < 0).mean())
        stock = stock.clip(0)
    assert risk([100] * 6, [30] * 6, 350, received) == pytest.approx(short, abs=0.04)


def test_days_without_error_are_certain():
    assert risk([10, 10, 0, 10], [0] * 4, 10, [0, 0, 0, 10]).tolist() == [0, 1, 0, 0]


def test_the_error_has_a_mean_of_zero_and_its_three_views_agree():
    error = ForecastError(np.array(100.0), np.array(50.0))
    assert error.expected_above(np.array(-100.0)) == pytest.approx(100)
    margin = error.margin_for(np.array(0.05))
    assert error.chance_above(margin) == pytest.approx(0.05)
    slope = error.expected_above(margin - 0.5) - error.expected_above(margin + 0.5)
    assert slope == pytest.approx(0.05, rel=1e-3)
