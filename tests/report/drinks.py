"""A plan written by hand, with products, a clock, a second trip and an uncertain forecast."""

import datetime as dt
import math

import numpy as np
import polars as pl

from pidrp import Problem, Product, Production, VehicleType, check
from pidrp.model.diagnosis import with_shortage_reasons
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip
from tests.problems import PLAN_DATE
from tests.report.runs import new_workspace, publish

HOUR = 60
NAMES = "Cola", "Lime", "Water"
# Site, product, daily demand, opening stock. No truck reaches the last site in its window.
ITEMS = np.array(
    [
        (0, 0, 0, 0), (0, 1, 0, 0), (0, 2, 0, 30),
        (1, 0, 10, 0), (1, 1, 5, 10),
        (2, 0, 8, 8), (2, 2, 4, 4),
        (3, 1, 6, 0),
        (4, 2, 3, 9),
    ]
)  # fmt: skip
TRIPS = [
    Trip(0, 0, (1, 2), (40, 10, 24, 12), truck=0, turn=0),
    Trip(0, 0, (3,), (12,), truck=0, turn=1),
    Trip(2, 1, (3,), (12,)),
]
MADE = [[64, 0, 0, 0], [34, 0, 0, 0], [0, 0, 0, 0]]


def drinks_problem(names=NAMES, truck="truck", **changes):
    demand = np.repeat(ITEMS[:, 2:3], 4, axis=1)
    shift = {"speed": 60, "shift_start": 5 * HOUR, "shift_end": 18 * HOUR}
    window_end = np.repeat([[math.inf], [7 * HOUR], [12 * HOUR], [math.inf], [5 * HOUR]], 4, axis=1)
    window_end[1, 3] = 8 * HOUR
    arguments = {
        "products": [
            Product(id="007", name=names[0], weight=2),
            Product(id="7", name=names[1], size=2, weight=1),
            Product(id="W", name=names[2], weight=3, made=False),
        ],
        "pairs": ITEMS[:, :2],
        "demand": demand,
        "demand_std": demand / 2,
        "opening_stock": ITEMS[:, 3],
        "storage_capacity": [500, 80, 100, 100, 100],
        "distance": 30 * (1 - np.eye(5)),
        "coordinates": [(0, 0), (30, 0), (20, 20), (-30, 0), (0, -30)],
        "fleet": [
            VehicleType(
                name=truck, count=1, capacity=120, max_trips=2, max_weight=200,
                allowed_sites=[True, True, True, True, False], **shift,
            ),
            VehicleType(name="van", count=1, capacity=24, **shift),
        ],
        "production": Production(setup_cost=50, daily_capacity=98),
        "service_minutes": [20, 15, 15, 15, 15],
        "window_start": [0, 6 * HOUR, 9 * HOUR, 0, 4 * HOUR],
        "window_end": window_end,
        "shortage_cost": 40,
        "site_ids": ["P", "A", "B", "C", "D"],
        "site_names": ["Plant", "Abbey", "Bridge", "Castle", "Dock"],
        "start_date": PLAN_DATE,
        "timezone": "Europe/Berlin",
    }  # fmt: skip
    return Problem(**arguments | changes)


def drinks_plan(problem):
    plan = with_shortage_reasons(problem, plan_from_decisions(problem, TRIPS, np.array(MADE)))
    assert check(problem, plan).ok
    return plan


def two_nights(parent, **names):
    """Every day, Abbey sold 20 Cola against a forecast of 10; all else sold as forecast."""
    folder, problem = new_workspace(parent), drinks_problem(**names)
    yesterday = problem.replace(start_date=PLAN_DATE - dt.timedelta(1))
    previous = drinks_plan(yesterday)
    publish(folder, yesterday, previous)
    sales = [
        (problem.site_ids[site], problem.product_ids[product], PLAN_DATE - dt.timedelta(ago), sold)
        for site, product, daily, _ in ITEMS[3:].tolist()
        for sold in [20.0 if (site, product) == (1, 0) else float(daily)]
        for ago in range(1, 11)
    ]
    history = pl.DataFrame(sales, ["site_id", "product", "date", "quantity"], orient="row")
    publish(folder, problem, drinks_plan(problem), previous, demand_history=history)
    return folder
