import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from pidrp import Plan, Problem, VehicleType, check
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip

VAN = VehicleType(
    name="van", count=1, capacity=10, fixed_cost=50, cost_per_minute=2, speed=60, max_trips=2,
    shift_start=300, shift_end=525, max_minutes=145,
)  # fmt: skip
DISTANCE = np.array([[0, 10, 20], [10, 0, 15], [20, 15, 0]])
# The van loads at 380, is at site 1 from 400 to 405, loads again, and waits at site 2 until 500.
PROBLEM = Problem(
    demand=[[0, 0], [0, 10], [0, 10]],
    distance=DISTANCE,
    fleet=[VAN],
    opening_stock=[20, 0, 0],
    service_minutes=[10, 5, 5],
    window_start=[[0, 0], [0, 360], [0, 500]],
    window_end=[[0, 999], [0, 400], [0, 500]],
)
TRIPS = [Trip(1, 0, (1,), (10,), 0, 0), Trip(1, 0, (2,), (10,), 0, 1)]
PLAN = plan_from_decisions(PROBLEM, TRIPS, np.zeros(2))
DECISIONS = Plan(
    deliveries=PLAN.deliveries,
    routes=PLAN.routes.select("period", "route_id", "vehicle_type", "truck_id", "trip"),
)


def rules(problem=PROBLEM, plan=DECISIONS, **tables):
    return {violation.rule for violation in check(problem, replace(plan, **tables)).violations}


def van(**changes):
    return {"fleet": [replace(VAN, **changes)]}


def test_times_and_costs_match_a_sum_by_hand():
    assert PLAN.routes.select("trip", "start_minute", "end_minute", "cost").rows() == [
        (1, 380, 415, 50 + 20 + 2 * 35),
        (2, 415, 525, 40 + 2 * 110),
    ]
    times = PLAN.stops.select("arrival_minute", "start_minute", "departure_minute")
    assert times.rows() == [(400, 400, 405), (445, 500, 505)]
    assert not rules(plan=PLAN)
    assert check(PROBLEM, DECISIONS).total_cost == 50 + 60 + 2 * 145


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("window", {"window_start": [381, 360, 500]} | van()),
        ("window", {"window_end": [524, 400, 500]}),
        ("window", {"window_start": [0, 500, 0], "window_end": [999, 999, 544]}
         | van(shift_end=999)),
        ("window", van(shift_start=381)),
        ("shift", van(shift_end=524)),
        ("shift", van(max_minutes=144)),
        ("max_trips", van(max_trips=1)),
        ("access", van(allowed_sites=[True, True, False])),
        ("fleet_size", van(count=[1, 0])),
        ("no_road", {"minutes": DISTANCE, "distance": np.where(np.eye(3, k=-2), 999999, DISTANCE)}),
    ],
)  # fmt: skip
def test_rejects_a_plan_that_breaks_only_this_rule(rule, change):
    assert rules(PROBLEM.replace(**change)) == {rule}


def test_a_leg_of_infinite_length_is_reported_without_a_crash():
    distance = np.where(np.eye(3, k=1), math.inf, DISTANCE)
    assert "no_road" in rules(PROBLEM.replace(distance=distance), PLAN)


def test_the_trip_column_orders_a_trucks_trips():
    assert not rules(routes=DECISIONS.routes.reverse())
    assert "window" in rules(routes=DECISIONS.routes.with_columns(trip=pl.Series([2, 1])))


def test_without_that_column_the_start_orders_them():
    assert not rules(routes=PLAN.routes.drop("trip").reverse())


def test_a_route_without_a_truck_id_takes_and_pays_a_truck_of_its_own():
    apart = replace(DECISIONS, routes=DECISIONS.routes.drop("truck_id", "trip"))
    assert rules(plan=apart) == {"fleet_size"}
    assert check(PROBLEM, apart).total_cost == 2 * 50 + 60 + 2 * (35 + 55)


def test_a_truck_has_one_type():
    routes = DECISIONS.routes.with_columns(vehicle_type=pl.Series(["van", "car"]))
    assert "vehicle_type" in rules(
        PROBLEM.replace(fleet=[VAN, replace(VAN, name="car")]), routes=routes
    )


@pytest.mark.parametrize(
    ("max_stops", "tours", "broken"),
    [
        (2, [(1,), (1,)], set()),
        (1, [(1,), (1,)], {"one_stop_a_day"}),
        (2, [(1,), (1,), (1,)], {"max_stops"}),
        (2, [(1, 2, 1)], {"max_stops"}),
    ],
)
def test_several_stops_a_day_are_on_different_trips(max_stops, tours, broken):
    problem = PROBLEM.replace(max_stops=max_stops, window_end=999, **van(count=3))
    trips = [Trip(0, 0, tour, (1,) * len(tour)) for tour in tours]
    plan = plan_from_decisions(problem, trips, np.zeros(2))
    assert rules(problem, Plan(deliveries=plan.deliveries)) == broken


@pytest.mark.parametrize(
    ("table", "column"),
    [
        *(("routes", name) for name in ("trip", "start_minute", "end_minute", "weight", "cost")),
        *(("stops", name) for name in ("stop_number", "load", "route_id")),
        *(("stops", f"{name}_minute") for name in ("arrival", "start", "departure")),
    ],
)
def test_rejects_a_wrong_claim(table, column):
    frame = PLAN.tables[table].drop(pl.selectors.datetime()).with_columns(pl.col(column) + 1)
    assert rules(plan=PLAN, **{table: frame}) == {"tables"}


def test_a_stops_table_lists_every_stop_or_none():
    assert rules(stops=PLAN.stops.head(1)) == {"tables"}
    assert not rules(plan=PLAN, stops=PLAN.stops.clear())
    assert rules(stops=PLAN.stops.with_columns(start_minute=None)) == {"tables"}


@pytest.mark.parametrize("as_null", [False, True])
def test_a_plan_stored_without_the_later_columns_still_checks(as_null):
    problem = PROBLEM.replace(products=["bread"], **van(count=2))
    plan = plan_from_decisions(problem, [t._replace(truck=-1) for t in TRIPS], np.zeros(2))
    later = pl.selectors.matches("^(product|truck_id|trip|weight|.*_minute|shortage_risk)$")
    tables = {
        name: table.with_columns(pl.when(False).then(later).name.keep())
        if as_null
        else table.drop(later)
        for name, table in plan.tables.items()
        if name != "stops"
    }
    assert not rules(problem, Plan(**tables))
