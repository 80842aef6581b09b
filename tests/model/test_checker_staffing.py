"""Purchases, and what a driver's day takes and costs."""

import datetime as dt
import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from pidrp import Plan, Problem, Product, Production, VehicleType, check
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip, timetable_of
from tests.model.twins import random_tours
from tests.problems import around_the_clock, random_problem

TRUCK = VehicleType(count=3, capacity=20, speed=60, max_trips=2)
BOUGHT = Product(id="a", made=False, purchase_lead_days=1, setup_cost=40, unit_cost=2)
TO_ONE, TO_TWO = Trip(0, 0, (1,), (10,)), Trip(0, 0, (2,), (4,))


def network(truck=None, **changes):
    arguments = {
        "demand": np.zeros((3, 3)),
        "distance": 10 - 10 * np.eye(3),
        "fleet": [replace(TRUCK, **truck or {})],
        "opening_stock": [100, 0, 0],
    }
    return Problem(**arguments | changes)


def planned(problem, *trips, made=(0, 0, 0)):
    return plan_from_decisions(problem, trips, np.array(made, dtype=float))


def rules(problem, plan):
    return {violation.rule for violation in check(problem, plan).violations}


def test_a_purchase_pays_for_its_order_and_takes_no_line():
    line = Production(daily_capacity=1, setup_cost=999)
    problem = network(products=[BOUGHT], production=line, opening_stock=0, closed=[[1, 0, 0]] * 3)
    result = check(problem, planned(problem, Trip(1, 0, (1,), (10,)), made=(0, 10, 5)))
    assert result.ok
    assert (result.costs["setup"], result.costs["production"]) == (2 * 40, 2 * 15)


def test_a_purchase_keeps_its_lead_time_and_the_store():
    problem = network(products=[BOUGHT], storage_capacity=110)
    assert rules(problem, planned(problem, made=(10, 0, 0))) == {"lead_time"}
    assert rules(problem, planned(problem, made=(0, 11, 0))) == {"storage"}


@pytest.mark.parametrize("edit", [{"site_id": pl.lit("1")}, {"order_date": pl.col("date")}])
def test_purchases_must_be_true(edit):
    plan = planned(problem := network(products=[BOUGHT]), made=(0, 10, 0))
    assert rules(problem, replace(plan, purchases=plan.purchases.with_columns(**edit))) == {
        "tables"
    }


def test_what_is_made_is_not_bought_nor_the_reverse():
    rows = pl.DataFrame({"period": [2], "quantity": [10.0]})
    problem = network(products=[BOUGHT], production=Production())
    assert not rules(problem, Plan(purchases=rows))
    assert rules(problem, Plan(production=rows)) == {"not_made"}
    for other in replace(BOUGHT, made=True), replace(BOUGHT, purchase_lead_days=None):
        assert rules(problem.replace(products=[other]), Plan(purchases=rows)) == {"not_bought"}


def test_the_peak_counts_trucks_on_the_busiest_day():
    problem = network({"peak_cost": 100})
    second_trip = [TO_ONE._replace(day=1, truck=0), TO_TWO._replace(day=1, truck=0, turn=1)]
    assert check(problem, planned(problem, TO_ONE, *second_trip)).costs["peak"] == 100
    result = check(problem, planned(problem, TO_ONE, TO_TWO, *second_trip))
    assert result.ok
    assert result.costs["peak"] == 200
    assert rules(problem, planned(network(), TO_ONE)) == {"cost"}


@pytest.mark.parametrize(("paid_minutes", "minutes"), [(30, 40), (90, 90)])
def test_a_truck_is_paid_for_at_least_its_paid_minutes(paid_minutes, minutes):
    problem = network({"cost_per_minute": 2, "paid_minutes": paid_minutes})
    trips = TO_ONE._replace(truck=0), TO_TWO._replace(truck=0, turn=1)
    result = check(problem, planned(problem, *trips))
    assert result.ok
    assert result.costs["routing"] == 40 + 2 * minutes


@pytest.mark.parametrize(("max_minutes", "expected"), [(60, set()), (59, {"shift"})])
def test_loading_and_unloading_take_time_by_the_room(max_minutes, expected):
    bulky = [Product(id="a", size=2)]
    problem = network({"max_minutes": max_minutes}, products=bulky, minutes_per_unit=[0.5, 1.5, 9])
    assert rules(problem, planned(problem, TO_ONE)) == expected


@pytest.mark.parametrize(("opens", "closes"), [(0, 25), (100, 115), (1430, 5)])
def test_a_service_can_have_to_end_within_the_window(opens, closes):
    def problem(service, finish):
        return network(
            window_start=[0, opens, 0],
            window_end=[math.inf, closes, math.inf],
            service_minutes=[0, service, 0],
            minutes_per_unit=[0, 1, 0],
            finish_in_window=finish,
        )

    for each, expected in (problem(5, True), set()), (problem(6, False), set()):
        assert rules(each, planned(each, TO_ONE)) == expected
    late = problem(6, True)
    assert rules(late, Plan(deliveries=planned(late, TO_ONE).deliveries)) == {"window"}


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.sweep(quick=8)
def test_the_checker_and_the_timetable_agree_on_handling_times(seed):
    rng, problem = np.random.default_rng(seed), random_problem(seed, customers=4, clock=True)
    problem = (around_the_clock(problem, seed) if seed % 2 else problem).replace(
        minutes_per_unit=rng.choice([0, 0.5, 3], problem.n_sites),
        finish_in_window=seed % 4 < 3,
        start_date=dt.date(2027, 6, 1),
    )
    for _ in range(6):
        truck = [
            Trip(0, 0, tour, tuple(rng.integers(1, 20, len(tour)).tolist()), 0, turn)
            for turn, tour in enumerate(random_tours(rng, problem))
        ]
        plan = plan_from_decisions(problem, truck, np.zeros(problem.n_days))
        broken = rules(problem, plan)
        is_drivable = not broken & {"window", "shift", "max_trips", "access", "no_road"}
        assert is_drivable == timetable_of(problem, truck).is_feasible
        assert not (is_drivable and "tables" in broken)
