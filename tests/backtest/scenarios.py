"""A small network to play nights on."""

import numpy as np

from pidrp import Problem, Production, VehicleType, check
from pidrp.backtest.nights import roll
from pidrp.backtest.routes import nearest_neighbour_routes
from pidrp.backtest.scenario import Scenario
from pidrp.backtest.tuning import FIRST_GUESSES
from pidrp.config.schema import PlanConfig
from pidrp.model.settings import SolverSettings

EXACT = SolverSettings(method="exact")


def scenario(nights, lead_time=2, **rules):
    days = nights + 4
    history = Problem(
        demand=np.outer([0, 10, 14], np.ones(days)),
        distance=[[0, 20, 25], [20, 0, 8], [25, 8, 0]],
        fleet=[VehicleType(count=1, capacity=80)],
        production=Production(setup_cost=60, daily_capacity=90, lead_time_days=lead_time),
        opening_stock=[50, 25, 30],
        storage_capacity=[300, 50, 60],
        safety_stock=[0, 5, 5],
        safety_stock_cost=10,
        holding_cost=0.2,
        shortage_cost=100,
        closed=np.outer([1, 0, 0], np.arange(days) % 7 == 6),
    )
    return Scenario(history, nights, PlanConfig(horizon_days=5, **rules))


def assert_keeps_every_rule(outcome):
    result = check(outcome.problem, outcome.plan)
    assert result.violations == ()


def roughly(played, rule=FIRST_GUESSES[0]):
    return roll(played, rule.decider(played, nearest_neighbour_routes))
