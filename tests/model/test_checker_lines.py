"""Order lines: each rule of theirs rejects a plan that breaks it."""

import datetime as dt
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from pidrp import OrderLine, Plan, Problem, Product, VehicleType, check
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip

DAYS = [dt.date(2027, 3, 8) + dt.timedelta(days=day) for day in range(3)]
TRUCK = VehicleType(count=2, capacity=20, max_weight=50)


def line(**terms):
    usual = {"site_id": "1", "date": DAYS[0], "latest_date": DAYS[1], "quantity": 10}
    return OrderLine(**usual | terms)


def ordering(*lines, **changes):
    arguments = {
        "demand": np.zeros((3, 3)),
        "distance": [[0, 10, 10], [10, 0, 5], [10, 5, 0]],
        "fleet": [TRUCK],
        "opening_stock": [100, 0, 0],
        "max_stops": 2,
        "start_date": DAYS[0],
    }
    return Problem(**arguments | changes, order_lines=lines)


def trip(day, stocked, *lines):
    return Trip(day, 0, (1,), (stocked,), lines=lines)


def planned(problem, *trips):
    return plan_from_decisions(problem, trips, np.zeros_like(problem.product_receipts))


def rules(problem, *trips, **edits):
    """Of the plan with these trips, after `edits` to the columns of its `order_status`."""
    plan = planned(problem, *trips)
    plan = replace(plan, order_status=plan.order_status.with_columns(**edits))
    return {violation.rule for violation in check(problem, plan).violations}


def test_a_line_comes_on_one_day_of_its_range():
    problem = ordering(line())
    assert not rules(problem, trip(1, 10, (0, 10)))
    assert rules(problem, trip(2, 10, (0, 10))) == {"order_dates"}
    assert rules(ordering(line(date=DAYS[1], kind="extra")), trip(0, 0, (0, 10))) == {"order_dates"}
    assert rules(problem, trip(0, 4, (0, 4)), trip(1, 6, (0, 6))) == {"order_dates"}


def test_lateness_and_priced_misses_are_the_cost_of_orders():
    overdue = line(date=DAYS[0] - dt.timedelta(days=2), late_cost=7)
    problem = ordering(overdue, line(site_id="2", shortage_cost=30), line(site_id="2"))
    plan = planned(problem, trip(1, 10, (0, 10)))
    result = check(problem, plan)
    assert result.ok
    assert result.costs["orders"] == 3 * 7 + 30
    free = problem.replace(order_lines=[replace(overdue, late_cost=0), *problem.order_lines[1:]])
    assert {violation.rule for violation in check(free, plan).violations} == {"cost"}


@pytest.mark.parametrize(
    ("terms", "stocked", "expected"),
    [
        ({}, 6, set()),
        ({"kind": "at_least"}, 6, set()),
        ({"kind": "extra"}, 0, {"order_quantity"}),
        ({"weight": 1}, 6, {"order_quantity"}),
        ({"shortage_cost": 0}, 6, {"order_quantity"}),
    ],
)
def test_only_some_lines_may_come_in_part(terms, stocked, expected):
    assert rules(ordering(line(**terms)), trip(0, stocked, (0, 6))) == expected


@pytest.mark.parametrize("quantity", [11, 0])
def test_a_line_gets_neither_more_than_it_asks_nor_a_stop_with_none_of_it(quantity):
    assert rules(ordering(line()), trip(0, quantity, (0, quantity))) == {"order_quantity"}


def test_a_stock_receives_exactly_its_exact_lines_unless_one_is_at_least():
    both = (0, 10), (1, 3)
    exact = ordering(line(), line(quantity=3))
    assert not rules(exact, trip(0, 13, *both))
    assert rules(exact, trip(0, 14, *both)) == {"firm_order"}
    assert "order_stop" in rules(exact, trip(0, 12, *both))
    open_ended = ordering(line(), line(quantity=3, kind="at_least"))
    assert not rules(open_ended, trip(0, 14, *both))
    assert rules(open_ended, trip(0, 14, (0, 10))) == {"firm_order"}


def test_a_plain_order_and_a_line_add_up():
    plain = line(quantity=4, latest_date=None)
    problem = ordering(line(), plain)
    assert not rules(problem, trip(0, 14, (0, 10)))
    assert rules(problem, trip(0, 15, (0, 10))) == {"firm_order"}
    assert rules(problem, trip(0, 10, (0, 10))) == {"firm_order"}
    assert not rules(ordering(line(kind="at_least"), plain), trip(0, 15, (0, 10)))


def test_a_missed_line_binds_nothing():
    assert not rules(ordering(line()), trip(0, 17))


def test_an_extra_leaves_the_plant_and_enters_no_stock():
    problem = ordering(line(kind="extra"), storage_capacity=[100, 2, 0], holding_cost=1)
    result = check(problem, planned(problem, trip(0, 2, (0, 10))))
    assert result.ok
    assert result.costs["holding"] == 3 * (88 + 2)
    assert rules(problem, trip(0, 3, (0, 10))) == {"storage"}
    assert rules(problem.replace(opening_stock=[11, 0, 0]), trip(0, 2, (0, 10))) == {"plant_stock"}


@pytest.mark.parametrize(("kind", "stocked"), [("extra", 0), ("exact", 10)])
@pytest.mark.parametrize(
    ("measures", "expected"),
    [
        ({"size": 20, "weight": 50}, set()),
        ({"size": 21}, {"truck_capacity"}),
        ({"weight": 51}, {"weight"}),
    ],
)
def test_a_line_takes_its_own_room_and_weight(kind, stocked, measures, expected):
    problem = ordering(line(kind=kind, **measures), products=[Product(id="a", weight=1)])
    assert rules(problem, trip(0, stocked, (0, 10))) == expected


def test_a_parcel_needs_its_stop():
    parcel = line(quantity=0, weight=5)
    problem = ordering(parcel, demand=np.zeros((3, 2, 3)), opening_stock=0, products=["a", "b"])
    there = Trip(0, 0, (1,), (0,) * len(problem.items_of([1])), lines=((0, 0),))
    assert not rules(problem, there)
    assert "order_stop" in rules(problem, there, route_id=pl.lit(2))


def test_the_lines_of_an_order_travel_together():
    half = {"order_id": "A", "quantity": 5}
    extras = ordering(line(kind="extra", **half), line(kind="extra", **half))
    assert not rules(extras, trip(1, 0, (0, 5), (1, 5)))
    assert not rules(extras, trip(1, 0, (0, 5)))
    assert rules(extras, trip(0, 0, (0, 5)), trip(1, 0, (1, 5))) == {"order_together"}
    assert rules(extras, trip(0, 0, (0, 5)), trip(0, 0, (1, 5))) == {"order_together"}
    stocked = ordering(line(**half), line(**half))
    assert not rules(stocked, trip(0, 5, (0, 5)), trip(0, 5, (1, 5)))
    assert rules(stocked, trip(0, 5, (0, 5)), trip(1, 5, (1, 5))) == {"order_together"}


@pytest.mark.parametrize(("quantity", "expected"), [(20, {"order_together"}), (22, set())])
def test_only_an_extra_that_is_too_large_is_divided(quantity, expected):
    half = trip(0, 0, (0, quantity / 2))
    assert rules(ordering(line(kind="extra", quantity=quantity)), half, half) == expected


def test_a_missed_commitment_must_be_owned_up_to():
    problem = ordering(line())
    assert not rules(problem)
    assert rules(problem, quantity=pl.lit(9.0)) == {"firm_order"}
    assert [violation.rule for violation in check(problem, Plan()).violations] == ["firm_order"]


def test_a_plan_without_order_status_misses_every_line():
    problem = ordering(line(shortage_cost=30))
    result = check(problem, Plan(deliveries=planned(problem, trip(0, 10, (0, 10))).deliveries))
    assert result.ok
    assert result.costs["orders"] == 30


@pytest.mark.parametrize("terms", [{}, {"latest_date": None}])
@pytest.mark.parametrize(
    "edit",
    [
        {"days_late": pl.lit(1)},
        {"site_id": pl.lit("2")},
        {"order_id": pl.lit("other")},
        {"line": pl.lit(2)},
        {"route_id": pl.lit(2)},
        {"quantity": pl.lit(9.0)},
        {"date": pl.lit(DAYS[1])},
        {"date": pl.lit(DAYS[0] + dt.timedelta(days=3))},
    ],
)
def test_order_status_must_be_true(terms, edit):
    problem = ordering(line(**terms))
    served = trip(0, 10, *([] if terms else [(0, 10)]))
    assert not rules(problem, served)
    assert rules(problem, served, **edit)
