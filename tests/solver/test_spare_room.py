"""Drops are split to fill trucks. In each case all goods fit, but not as whole drops."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pidrp import Problem, Product, Production, VehicleType, solve
from pidrp.solver import spare_room

TRUCKS = VehicleType(count=20, capacity=30, speed=60)
UNEVEN = np.random.default_rng(0).integers(16, 29, 30)
TWO_PRODUCTS = {"products": ["milk", "cream"], "opening_stock": [[9999] * 2] + [[0, 0]] * 30}


def crowded(drops=(20,) * 30, fleet=(TRUCKS,), days=1, seed=0, **changes):
    """No site can store anything, so every day's drops are given."""
    drops = np.array([np.zeros_like(drops[0]), *drops], float)
    xy = np.random.default_rng(seed).uniform(0, 50, (len(drops), 2))
    arguments = {
        "demand": np.repeat(drops[..., None], days, axis=-1),
        "distance": np.hypot(*(xy[:, None] - xy).T).round(),
        "fleet": fleet,
        "opening_stock": [99_999] + [0] * (len(drops) - 1),
        "storage_capacity": [math.inf] + [0] * (len(drops) - 1),
        "storage_limit": "end_of_day",
        "max_stops": 2,
    }
    return Problem(**arguments | changes)


def trucks(**changes):
    return [replace(TRUCKS, **changes)]


CASES = {
    "halves": lambda: crowded([20] * 60, trucks(count=40)),
    "chains": lambda: crowded(fleet=trucks(count=24, capacity=25)),
    "small drops": lambda: crowded([7] * 30, trucks(count=7)),
    "decimals": lambda: crowded([0.2] * 30, trucks(capacity=0.3)),
    "uneven": lambda: crowded(UNEVEN, trucks(count=math.ceil(UNEVEN.sum() / 30))),
    "mixed fleet": lambda: crowded(
        fleet=[*trucks(count=12, capacity=35), *trucks(name="van", count=12, capacity=15)]
    ),
    "weight": lambda: crowded(
        fleet=trucks(capacity=99, max_weight=60), products=[Product(id="lead", weight=2)]
    ),
    "products and days": lambda: crowded([[12, 8]] * 30, days=3, **TWO_PRODUCTS),
    "production": lambda: crowded(days=3, opening_stock=0, production=Production(setup_cost=50)),
    "storage": lambda: crowded(days=3, storage_capacity=[math.inf] + [25] * 30),
    "a closed day": lambda: crowded(
        [10] * 30, days=2, storage_capacity=math.inf, closed=[[False, True]] * 31
    ),
    "firm orders": lambda: crowded(
        [0] * 30, orders=[[math.nan]] + [[20]] * 30, storage_capacity=math.inf
    ),
    "second trips": lambda: crowded(fleet=trucks(count=10, max_trips=2, max_minutes=600)),
    "three stops": lambda: crowded(
        [24] * 18 + [18] * 6, trucks(count=18), max_stops=[1] * 19 + [3] * 6
    ),
    "larger than a truck": lambda: crowded([50] * 12, max_stops=3),
    "some sites": lambda: crowded(max_stops=[1] + [1, 1, 2] * 10),
    "shortages forbidden": lambda: crowded(shortage_cost=math.inf),
}


@pytest.mark.parametrize("case", CASES)
def test_all_that_fits_is_delivered(case):
    plan = solve(CASES[case](), iterations=1000, workers=1)
    assert plan.shortages.is_empty()
    assert plan.exceptions.is_empty()


def test_a_fleet_that_is_too_small_leaves_full():
    plan = solve(crowded(fleet=trucks(count=18)), iterations=1000, workers=1)
    assert plan.shortages["quantity"].sum() == 30 * 20 - 18 * 30


def test_a_timed_search_with_split_drops_is_repeated_by_its_trace():
    timed = solve(crowded(), time_limit=1, workers=1)
    assert solve(crowded(), trace=timed.record.trace).stops.equals(timed.stops)


@pytest.mark.parametrize("stock", [600, 450])
def test_ample_trucks_cost_no_search_for_splits(monkeypatch, stock):
    monkeypatch.delattr(spare_room._Day, "fill")
    problem = crowded(fleet=trucks(count=40), opening_stock=[stock] + [0] * 30)
    assert solve(problem, iterations=500, workers=1).shortages["quantity"].sum() == 600 - stock
