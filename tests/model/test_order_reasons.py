"""Why an order is missed, or does not come earlier."""

import datetime as dt
import math
from dataclasses import replace

import numpy as np
import pytest

from pidrp import OrderLine, Problem, Production, VehicleType
from pidrp.model.diagnosis import with_shortage_reasons
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip
from pidrp.model.settings import Freeze

MONDAY, TUESDAY = dt.date(2027, 3, 8), dt.date(2027, 3, 9)
TRUCK = VehicleType(count=1, capacity=20, speed=60)
LINE = OrderLine(site_id="1", date=MONDAY, quantity=10, kind="extra")
ON_TUESDAY = Trip(1, 0, (1,), (0,), lines=((0, 10),))


def reasons(line, change, *trips, made=(0, 0), freeze=None):
    arguments = {
        "demand": np.zeros((3, 2)),
        "distance": 10 - 10 * np.eye(3),
        "fleet": [TRUCK],
        "opening_stock": [100, 0, 0],
        "start_date": MONDAY,
        "order_lines": [replace(LINE, **line)],
    }
    problem = Problem(**arguments | change)
    plan = plan_from_decisions(problem, trips, np.array(made, dtype=float))
    return with_shortage_reasons(problem, plan, freeze).order_status["reason"].to_list()


@pytest.mark.parametrize(
    ("reason", "line", "change"),
    [
        ("closed", {}, {"closed": [0, 1, 0]}),
        ("out_of_reach", {}, {"window_end": [math.inf, 5, 5]}),
        ("truck_capacity", {}, {"fleet": [replace(TRUCK, count=[0, 1])]}),
        ("truck_capacity", {"size": 21}, {}),
        ("truck_capacity", {"quantity": 0, "weight": 9}, {"fleet": [replace(TRUCK, max_weight=8)]}),
        ("storage_too_small", {"kind": "at_least", "size": 5}, {"storage_capacity": [100, 9, 9]}),
        ("production_or_stock", {}, {"opening_stock": [9, 0, 0]}),
        ("dearer_to_serve", {"shortage_cost": 19}, {}),
        ("none_better_found", {"shortage_cost": 21}, {}),
        ("none_better_found", {}, {"storage_capacity": [100, 0, 0]}),
        ("none_better_found", {"latest_date": TUESDAY}, {"closed": [[1, 0]] * 3}),
    ],
)
def test_a_missed_line_has_its_reason(reason, line, change):
    assert reasons(line, change) == [reason]


def test_a_line_needs_all_its_room_on_one_truck():
    nearly_full = [Trip(0, 0, (site,), (14,)) for site in (1, 2)]
    change = {"fleet": [replace(TRUCK, count=2)], "max_stops": 2}
    assert reasons({}, change, *nearly_full) == ["truck_capacity"]


def test_the_missed_part_of_a_plain_order_has_its_reason():
    change = {"order_lines": [], "orders": [[math.nan] * 2, [25, math.nan], [math.nan] * 2]}
    assert reasons({}, change, Trip(0, 0, (1,), (20,))) == [None, "truck_capacity"]


def test_a_frozen_day_bars_a_line_that_has_a_price_or_could_come_after_it():
    assert reasons({"shortage_cost": 99}, {}, freeze=Freeze(1, 1)) == ["frozen_day"]
    assert reasons({"shortage_cost": 19}, {}, freeze=Freeze(1, 1, True)) == ["dearer_to_serve"]
    can_wait = {"latest_date": TUESDAY, "late_cost": 99}
    assert reasons(can_wait, {}, ON_TUESDAY, freeze=Freeze(1, 1)) == ["frozen_day"]


@pytest.mark.parametrize(
    ("reason", "late_cost", "change", "made"),
    [
        ("closed", 99, {"closed": [[1, 0]] * 3}, 0),
        ("truck_capacity", 99, {"fleet": [replace(TRUCK, count=[0, 1])]}, 0),
        ("truck_capacity", 0, {"fleet": [replace(TRUCK, count=[0, 1])]}, 0),
        (
            "production_or_stock",
            99,
            {"opening_stock": 0, "production": Production(lead_time_days=1)},
            10,
        ),
        ("dearer_to_serve", 0, {"opening_stock": [10, 0, 0]}, 0),
        ("none_better_found", 99, {"opening_stock": [10, 0, 0]}, 0),
    ],
)
def test_a_late_line_says_why_it_is_not_earlier(reason, late_cost, change, made):
    line = {"latest_date": TUESDAY, "late_cost": late_cost}
    assert reasons(line, change, ON_TUESDAY, made=(0, made)) == [reason]


def test_a_line_that_comes_as_early_as_it_may_has_no_reason():
    assert reasons({"date": TUESDAY, "latest_date": TUESDAY}, {}, ON_TUESDAY) == [None]
    overdue = {"date": MONDAY - dt.timedelta(days=1), "latest_date": TUESDAY}
    assert reasons(overdue, {}, ON_TUESDAY._replace(day=0)) == [None]
