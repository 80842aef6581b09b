"""Firm orders, warm starts, frozen days and the cost of change."""

import datetime as dt
import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from pidrp import Problem, Production, VehicleType, check, solve
from pidrp.benchmarks.generator import generate
from pidrp.model.plan.changes import VISIT_CHANGES, plan_changes
from pidrp.model.settings import SolverSettings
from pidrp.solver import allocate
from tests.problems import random_problem, workspace_problem

TRUCK = VehicleType(count=1, capacity=20, speed=60, max_minutes=100)
SMALL = Problem(
    demand=[[0, 0], [5, 5], [5, 5]],
    distance=[[0, 10, 10], [10, 0, 5], [10, 5, 0]],
    fleet=[TRUCK],
    opening_stock=[100, 5, 5],
    storage_capacity=[200, 40, 40],
    holding_cost=[0, 1, 1],
)
NETWORK = generate(customers=25, days=7).replace(shortage_cost=None)


def ordering(*quantities):
    orders = np.full((3, 2), math.nan)
    orders[1 : 1 + len(quantities), 0] = quantities
    return orders


def first_days(plan, days=1):
    stops = plan.deliveries.join(plan.routes.select("route_id", "vehicle_type"), on="route_id")
    return stops.filter(pl.col("period") <= days).drop("route_id").sort(pl.all()).rows()


@pytest.fixture(scope="module")
def yesterday():
    return solve(NETWORK, iterations=5000)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"closed": [0, 1, 0]}, "the site is closed"),
        ({"closed": [1, 0, 0]}, "the plant is closed"),
        ({"fleet": [replace(TRUCK, count=[0, 1])]}, "no truck runs that day"),
        ({"fleet": [replace(TRUCK, max_minutes=19)]}, "out of reach"),
        ({"fleet": [replace(TRUCK, capacity=11)]}, "largest truck that can go there takes 11"),
        ({"storage_capacity": [200, 16, 40]}, "room for 11"),
        ({"opening_stock": [11, 5, 5]}, "the plant can have 11"),
        ({"orders": ordering(12, 9)}, "leave truck room for 8"),
    ],
)
def test_an_impossible_order_is_named_before_the_search(change, cause, caplog):
    problem = SMALL.replace(**{"orders": ordering(12)} | change)
    allocate(problem, SolverSettings(iterations=0))
    assert cause in caplog.text
    [(rule, message)] = solve(problem, iterations=500).exceptions.select("rule", "message").rows()
    assert rule == "firm_order"
    assert cause in message


@pytest.mark.parametrize("method", ["default", "exact"])
def test_orders_that_only_clash_together_are_owned_up_to(method):
    problem = SMALL.replace(orders=ordering(6, 7), fleet=[replace(TRUCK, max_minutes=20)])
    plan = solve(problem, method=method, iterations=2000)
    assert plan.exceptions.select("site_id", "rule").rows() == [("1", "firm_order")]


@pytest.mark.parametrize("method", ["default", "exact"])
def test_receipts_are_shipped_before_they_may_overflow_the_plant(method):
    plan = solve(SMALL.replace(receipts=[130, 0]), method=method, iterations=2000)
    assert plan.exceptions.select("rule", "quantity").rows() == [("plant_storage", 10)]


@pytest.mark.parametrize("seed", range(8))
def test_a_second_run_is_never_dearer(seed):
    problem = random_problem(seed, customers=15, days=7).replace(orders=math.nan, receipts=0)
    first = solve(problem, iterations=3000)
    for settings in {"iterations": 0}, {"iterations": 200, "frozen_days": 2, "change_cost": 5}:
        second = solve(problem, previous=first, seed=1, **settings)
        assert second.total_cost <= first.total_cost + 1e-6
        assert second.exceptions.is_empty()


@pytest.mark.parametrize("days", [2, 99])
def test_frozen_days_survive_new_demand(yesterday, days):
    busier = NETWORK.replace(demand=(NETWORK.demand * 1.1).round())
    plan = solve(busier, previous=yesterday, frozen_days=days, iterations=2000)
    assert first_days(plan, days) == first_days(yesterday, days)
    batches = (p.production.filter(pl.col("period") <= days).rows() for p in (plan, yesterday))
    assert next(batches) == next(batches)
    assert plan.exceptions.is_empty()


def test_a_frozen_batch_arrives_after_its_lead_time():
    problem = workspace_problem("all_rules")
    first = solve(problem, method="exact")
    quiet = problem.replace(demand=0 * problem.demand, orders=math.nan, storage_capacity=999)
    plan = solve(quiet, method="exact", previous=first, frozen_days=1)
    assert plan.production.rows() == first.production.head(1).rows()


@pytest.mark.parametrize(
    ("change", "words", "delivered"),
    [
        ({"closed": [0, 1, 0]}, "is dropped: the site is closed", 7),
        ({"fleet": [replace(TRUCK, count=0)]}, "no truck can leave", 0),
        ({"fleet": [replace(TRUCK, name="van")]}, "moves to a van", 13),
        ({"fleet": [replace(TRUCK, capacity=10)]}, "the truck is full", 10),
        ({"opening_stock": [100, 38, 5]}, "from 6 to 2: the site has no more room", 9),
        ({"opening_stock": [4, 5, 5]}, "the plant has no more stock", 4),
        ({"orders": ordering(8)}, "from 6 to 8: a firm order says so", 15),
        ({"site_ids": ["0", "1", "new"]}, "site 2 is no longer a customer", 6),
        ({"site_ids": ["0", "new", "2"], "orders": ordering(3)}, "from 0 to 3", 10),
        ({"service_minutes": [0, 40, 40]}, "the shift is too short", None),
    ],
)
def test_reality_changes_a_frozen_day_and_says_so(change, words, delivered):
    loaded = solve(SMALL.replace(orders=ordering(6, 7)), method="exact")
    plan = solve(SMALL.replace(**change), previous=loaded, frozen_days=1, iterations=500)
    assert words in " ".join(plan.exceptions.filter(rule="frozen_day")["message"])
    total = plan.deliveries.filter(period=1)["quantity"].sum()
    assert total == delivered if delivered is not None else total in (6, 7)


@pytest.mark.sweep(quick=2)
@pytest.mark.parametrize("seed", range(12))
def test_any_earlier_plan_can_be_followed(seed):
    """Other sites, trucks, rules and units, on a night that may have been skipped."""
    previous = solve(random_problem(seed, customers=8, days=5), iterations=300)
    problem = random_problem(100 + seed, customers=6 + seed % 5, days=4)
    problem = problem.replace(start_date=problem.start_date + dt.timedelta(days=seed % 7 - 1))
    plan = solve(problem, previous=previous, frozen_days=2, change_cost=3, iterations=300)
    assert check(problem, plan).ok


def test_change_cost_removes_churn_and_is_not_charged(yesterday):
    cheaper_trips = NETWORK.replace(
        fleet=[replace(NETWORK.fleet[0], cost_per_distance=5)], production=Production()
    )
    churn = []
    for change_cost in 0, 1e6:
        plan = solve(cheaper_trips, previous=yesterday, change_cost=change_cost, iterations=4000)
        assert plan.total_cost < yesterday.total_cost
        churn.append(plan_changes(yesterday, plan)["change"].is_in(VISIT_CHANGES).sum())
    assert churn[0] > 10
    assert churn[1] == 0
