"""Frozen days and firm orders with several products, windows, second trips and missing roads."""

import datetime as dt
import math
from dataclasses import replace

import numpy as np
import pytest

from pidrp import Problem, Product, Production, VehicleType, check, solve
from pidrp.model.settings import Freeze, Replanning, SolverSettings
from pidrp.solver.budget import Budget
from pidrp.solver.replanning.commitments import Commitments
from pidrp.solver.risk import stock_tiers
from tests.problems import random_problem

TRUCK = VehicleType(count=1, capacity=20, speed=60, max_trips=2)
BREAD, MILK = Product(id="bread"), Product(id="milk", size=2, weight=1)
# Each site takes a full trip a day, and site 1 comes first.
SHOPS = Problem(
    products=[BREAD, MILK],
    demand=[[[0, 0], [0, 0]], [[8, 8], [6, 6]], [[10, 10], [5, 5]]],
    distance=[[0, 10, 10], [10, 0, 5], [10, 5, 0]],
    fleet=[TRUCK],
    production=Production(setup_cost=1),
    holding_cost=1,
    window_end=[math.inf, 15, 60],
    shortage_cost=50,
)


def exact(problem, previous=None, **settings):
    return solve(problem, method="exact", previous=previous, **settings)


def first_day(plan):
    return plan.deliveries.filter(period=1).select("site_id", "product", "quantity").rows()


def ordering(item, quantity):
    orders = np.full(SHOPS.demand.shape, math.nan)
    orders[item, 0] = quantity
    return orders


def with_products(products, demand):
    return SHOPS.replace(
        products=products, demand=demand, pairs=None, opening_stock=0, safety_stock=0, receipts=0,
        orders=math.nan, holding_cost=1, shortage_cost=50,
    )  # fmt: skip


@pytest.fixture(scope="module")
def yesterday():
    return exact(SHOPS)


def test_the_start_carries_trucks_turns_and_batches(yesterday):
    start = Commitments(
        SHOPS, Replanning(previous=yesterday, frozen_days=1), Budget(SolverSettings())
    ).task.start
    first, second = start.trips
    assert [(t.day, t.turn, t.sites, t.quantities) for t in start.trips] == [
        (0, 0, (1,), (8, 6)),
        (0, 1, (2,), (10, 5)),
    ]
    assert first.truck == second.truck >= 0
    assert start.made.tolist() == [[18], [11]]


def test_risk_is_priced_from_tonights_reading_across_the_frozen_days(yesterday):
    unsure = SHOPS.replace(demand_std=2)
    task = Commitments(
        unsure, Replanning(previous=yesterday, frozen_days=1), Budget(SolverSettings())
    ).task
    assert (task.tiers.levels == stock_tiers(unsure, Freeze(1, 1)).levels[:, 1:]).all()
    assert task.tiers.levels.sum() > stock_tiers(task.problem).levels.sum()


@pytest.mark.parametrize(
    ("change", "words", "delivered"),
    [
        ({"window_end": [math.inf, 15, 25]}, "no longer fits the time windows", 15),
        ({"fleet": [replace(TRUCK, max_trips=1)]}, "no truck can leave", 14),
        ({"fleet": [replace(TRUCK, max_trips=1, count=2)]}, "moves to a truck", 29),
        ({"fleet": [replace(TRUCK, allowed_sites=[1, 0, 1])]}, "may not stop there", 15),
        ({"fleet": [replace(TRUCK, max_weight=5)]}, "milk to site 1 changes from 6 to 5", 28),
        ({"distance": [[0, 10, math.inf], [10, 0, 5], [10, 5, 0]]}, "road of its route", 14),
        ({"storage_capacity": [99, 15, 99]}, "from 6 to 3: the site has no more room", 26),
        ({"item_capacity": [99, 99, 7, 99, 99, 99]}, "from 8 to 7: the site has no more", 28),
        ({"production": Production(daily_capacity=25)}, "batch of product milk changes", 25),
        ({"products": [BREAD, replace(MILK, made=False)]}, "no more can be made", 18),
        ({"orders": ordering(3, 7)}, "bread to site 1 changes from 8 to 6: the truck is full", 27),
    ],
)
def test_a_new_rule_changes_a_frozen_day_and_says_so(yesterday, change, words, delivered):
    plan = exact(SHOPS.replace(**change), yesterday, frozen_days=1)
    assert words in " ".join(plan.exceptions.filter(rule="frozen_day")["message"])
    assert sum(quantity for *_, quantity in first_day(plan)) == delivered


def test_a_product_joins_and_another_leaves(yesterday):
    demand = [[[0, 0], [0, 0]], [[0, 2], [8, 8]], [[0, 0], [10, 10]]]
    plan = exact(with_products([Product(id="apples"), BREAD], demand), yesterday, frozen_days=1)
    assert first_day(plan) == [("1", "bread", 8), ("2", "bread", 10)]
    assert plan.shortages.is_empty()
    messages = " ".join(plan.exceptions["message"])
    assert "site 2 no longer stocks product milk" in messages
    assert "product milk is no longer made" in messages


def test_a_sole_product_needs_no_id_until_another_joins(caplog):
    demand = [[0, 0], [8, 8], [10, 10]]
    unnamed, named = exact(with_products(None, demand)), with_products([BREAD], demand)
    kept = exact(named.replace(demand=2 * named.demand), unnamed, frozen_days=1)
    assert [row[2] for row in first_day(kept)] == [row[2] for row in first_day(unnamed)]
    assert exact(SHOPS, unnamed, frozen_days=1).shortages.is_empty()
    assert "binds no day" in caplog.text


def test_an_order_beyond_one_truck_gets_a_second_stop_on_a_frozen_day():
    quiet = with_products(None, np.zeros((3, 2))).replace(opening_stock=[99, 0, 0])
    ordered = quiet.replace(orders=[[math.nan] * 2, [math.nan] * 2, [30, 0]], max_stops=2)
    plan = exact(ordered, exact(quiet), frozen_days=1)
    assert sorted(first_day(plan)) == [("2", None, 10), ("2", None, 20)]
    assert plan.exceptions.filter(rule="firm_order").is_empty()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"orders": ordering(3, 11)}, "can go there takes 10"),
        ({"fleet": [replace(TRUCK, max_weight=4)]}, "can go there takes 4"),
        ({"fleet": [replace(TRUCK, allowed_sites=[1, 0, 1])]}, "may stop there"),
        ({"window_end": [math.inf, 9, 60]}, "out of reach"),
    ],
)
def test_an_impossible_order_names_its_product(change, cause):
    plan = exact(SHOPS.replace(**{"orders": ordering(3, 6)} | change))
    [(product, message)] = plan.exceptions.select("product", "message").rows()
    assert product == "milk"
    assert cause in message


@pytest.mark.parametrize("seed", range(10))
def test_an_unchanged_night_keeps_its_cost_and_any_other_gets_a_valid_plan(seed):
    problem = random_problem(seed, customers=3, days=2, products=2, clock=True)
    previous = exact(problem)
    assert exact(problem, previous, frozen_days=1).total_cost == pytest.approx(previous.total_cost)
    other = random_problem(99 + seed, customers=2 + seed % 3, days=2, products=3, clock=True)
    other = other.replace(start_date=other.start_date + dt.timedelta(days=seed % 2))
    assert check(other, exact(other, previous, frozen_days=2, change_cost=3)).ok
