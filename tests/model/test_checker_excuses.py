"""A row of `exceptions` excuses only its true quantity, and only what could not be helped."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pidrp import Problem, Product, Production, VehicleType, check
from pidrp.model.plan import dated_table
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip

FREE, INF = math.nan, math.inf
TRUCK = VehicleType(count=1, capacity=20, speed=60)
ARGUMENTS = {
    "demand": np.zeros((3, 2)),
    "distance": [[0, 10, 10], [10, 0, 5], [10, 5, 0]],
    "fleet": [TRUCK],
    "opening_stock": [100, 0, 0],
    "orders": [[FREE, FREE], [10, FREE], [FREE, FREE]],
}
ELSEWHERE, NINE, TOMORROW = Trip(0, 0, (2,), (5,)), Trip(0, 0, (1,), (9,)), Trip(1, 0, (1,), (5,))


def rules(changes, trips, rows, made=(0, 0)):
    problem = Problem(**ARGUMENTS | changes)
    plan = plan_from_decisions(problem, trips, np.array(made, dtype=float))
    listed = dated_table(problem, "exceptions", [(*row, "") for row in rows])
    return {
        violation.rule for violation in check(problem, replace(plan, exceptions=listed)).violations
    }


def truck(**changes):
    return {"fleet": [replace(TRUCK, **changes)]}


def heavy(limit):
    return truck(max_weight=limit) | {"products": [Product(id="a", weight=2)]}


def room(limit):
    return {"storage_capacity": [100, limit, 9]}


def unloading(max_minutes):
    return truck(max_minutes=max_minutes) | {"minutes_per_unit": [0.5, 0.5, 0.5]}


def finishing(end):
    return windows(0, end) | {"minutes_per_unit": [0, 1, 0], "finish_in_window": True}


def windows(start, end):
    return {"window_start": [0, start, 0], "window_end": [INF, end, 10]}


@pytest.mark.parametrize(
    ("trips", "short", "tight", "loose"),
    [
        ([], 10, {"closed": [0, 1, 0]}, {"closed": [0, 0, 1]}),
        ([], 10, {"closed": [1, 0, 0]}, {}),
        ([], 10, truck(count=[0, 1]), truck(count=[1, 0])),
        ([], 10, truck(allowed_sites=[1, 0, 1]), truck(allowed_sites=[1, 1, 0])),
        ([], 10, truck(max_minutes=19), truck(max_minutes=20)),
        ([], 10, {"distance": [[0, INF, 1], [1, 0, 1], [1, 1, 0]]}, {}),
        ([NINE], 1, truck(capacity=9), truck(capacity=10)),
        ([NINE], 1, heavy(19), heavy(20)),
        ([NINE], 1, truck(capacity=9, count=2), truck(capacity=9, count=2) | {"max_stops": 2}),
        ([NINE], 1, {"opening_stock": [9, 0, 0]}, {"opening_stock": [10, 0, 0]}),
        ([NINE], 1, room(9), room(10)),
        ([NINE], 1, {"item_capacity": [100, 9, 9]}, {"item_capacity": [100, 10, 9]}),
        ([NINE, TOMORROW], 1, {"opening_stock": [14, 0, 0]}, {"opening_stock": [15, 0, 0]}),
        ([NINE, TOMORROW], 1, room(14), room(15)),
        ([ELSEWHERE], 10, truck(capacity=5), truck(capacity=6)),
        ([ELSEWHERE], 10, truck(capacity=5), truck(capacity=5, max_trips=2)),
        ([ELSEWHERE], 10, truck(max_minutes=24), truck(max_minutes=25)),
        ([ELSEWHERE], 10, windows(0, 14), windows(15, 15)),
        ([NINE], 1, unloading(29), unloading(30)),
        ([], 10, unloading(20), unloading(21)),
        ([ELSEWHERE], 10, unloading(30), unloading(31)),
        ([NINE], 1, finishing(19), finishing(20)),
    ],
)
def test_a_missed_order_needs_a_limit_that_binds(trips, short, tight, loose):
    owned_up = [(0, "1", "firm_order", short)]
    assert not rules(tight, trips, owned_up)
    assert rules(loose, trips, owned_up) == {"firm_order"}


@pytest.mark.parametrize("stated", [10, 2, 0, -1, None, math.nan])
def test_a_missed_order_needs_its_true_shortfall(stated):
    assert rules(truck(capacity=9), [NINE], [(0, "1", "firm_order", stated)]) == {"firm_order"}


@pytest.mark.parametrize("stated", [1, -1, 10])
def test_nothing_excuses_more_than_the_order(stated):
    too_much = [Trip(0, 0, (1,), (11,))]
    assert rules(truck(capacity=11), too_much, [(0, "1", "firm_order", stated)]) == {"firm_order"}


@pytest.mark.parametrize("limit", ["storage_capacity", "item_capacity"])
def test_an_overflow_needs_its_true_quantity(limit):
    flooded = {"orders": FREE, limit: [100, 0, 0], "receipts": [30, 0]}
    assert not rules(flooded, [], [(0, "0", "plant_storage", 30)])
    assert rules(flooded, [], [(0, "0", "plant_storage", 1)]) == {"storage"}


@pytest.mark.parametrize(
    ("lead_time", "batch", "expected"), [(1, 30, set()), (1, 5, {"storage"}), (0, 30, {"storage"})]
)
def test_a_batch_may_overfill_the_plant_only_if_an_earlier_day_froze_it(lead_time, batch, expected):
    line = Production(lead_time_days=lead_time)
    full = {"orders": FREE, "storage_capacity": [100, 0, 0], "production": line}
    owned_up = [(1, "0", "plant_storage", 30), (1, "0", "frozen_day", batch)]
    assert rules(full, [], owned_up, made=(0, 30)) == expected
