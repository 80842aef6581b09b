"""Frozen days that tonight's facts overtake: what is cut, what is rescued, and what stays."""

import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from pidrp import OrderLine, Problem, Product, Production, VehicleType, solve
from tests.problems import random_problem

TRUCK = VehicleType(count=3, capacity=30, speed=60)
# Three shops in three directions, each with a truck of its own on the first day.
SHOPS = Problem(
    demand=[[0] * 3, *[[10] * 3] * 3],
    distance=20 * (1 - np.eye(4)) + 20 * np.outer([0, 1, 1, 1], [0, 1, 1, 1]) * (1 - np.eye(4)),
    fleet=[TRUCK],
    opening_stock=[200, 0, 0, 0],
    storage_capacity=[math.inf, 70, 70, 70],
    holding_cost=[0, 0.1, 0.1, 0.1],
    shortage_cost=50,
)
TODAY = SHOPS.start_date
METHODS = pytest.mark.parametrize("method", ["default", "exact"])


def planned(problem, previous=None, **settings):
    return solve(problem, previous=previous, iterations=1500, workers=1, **settings)


def with_trucks(problem, counts, **changes):
    return problem.replace(fleet=[replace(problem.fleet[0], count=counts, **changes)])


def first_day(plan):
    stops = plan.deliveries.join(plan.routes, on="route_id").filter(period=1)
    return {
        site: rest for site, *rest in stops["site_id", "quantity", "route_id", "truck_id"].rows()
    }


def lost(plan):
    return plan.shortages["quantity"].sum()


@pytest.fixture(scope="module")
def yesterday():
    plan = planned(SHOPS)
    assert [drop for drop, *_ in first_day(plan).values()] == [30] * 3
    return plan


@METHODS
@pytest.mark.parametrize("covered", ["1", "2", "3"])
def test_the_truck_that_stays_home_is_that_of_the_shop_with_cover(yesterday, covered, method):
    stock = [200, *(10 * (site == covered) for site in "123")]
    tonight = with_trucks(SHOPS, [2, 3, 3]).replace(opening_stock=stock)
    plan = planned(tonight, yesterday, frozen_days=1, method=method)
    assert lost(plan) == 0
    assert first_day(plan) == {s: kept for s, kept in first_day(yesterday).items() if s != covered}


@pytest.mark.parametrize("cheap", [1, 2, 3])
def test_of_shops_that_all_run_dry_the_cheapest_loses_its_truck(yesterday, cheap):
    prices = np.where(np.arange(4) == cheap, 20, 50)
    plan = planned(
        with_trucks(SHOPS, [2, 3, 3]).replace(shortage_cost=prices), yesterday, frozen_days=1
    )
    assert plan.shortages["site_id", "quantity"].rows() == [(str(cheap), 10)]


def test_a_search_overrules_the_estimate_of_a_cut(yesterday):
    """Shop 1 is the dearest to lose, but a van that no other shop admits can rescue it."""
    van = VehicleType(name="van", count=1, capacity=10, speed=60, allowed_sites=[1, 1, 0, 0])
    tonight = SHOPS.replace(
        fleet=[replace(TRUCK, count=[2, 3, 3]), van], shortage_cost=[0, 90, 50, 50]
    )
    assert lost(planned(tonight, yesterday, frozen_days=1)) == 0


def test_a_short_plant_gives_each_frozen_drop_what_is_needed_first(yesterday):
    tonight = SHOPS.replace(opening_stock=[30, 0, 0, 0], receipts=[0, 100, 0])
    plan = planned(tonight, yesterday, frozen_days=1)
    assert lost(plan) == 0
    assert [drop for drop, *_ in first_day(plan).values()] == [10] * 3


def test_a_drop_that_is_cut_to_nothing_takes_its_stop_with_it(yesterday):
    plan = planned(SHOPS.replace(opening_stock=[200, 70, 0, 0]), yesterday, frozen_days=1)
    assert sorted(first_day(plan)) == ["2", "3"]


@pytest.fixture(scope="module")
def without_shop_1():
    return planned(SHOPS.replace(opening_stock=[200, 30, 0, 0]))


@METHODS
@pytest.mark.parametrize(("count", "max_trips"), [(3, 1), (2, 2)])
def test_an_idle_truck_or_a_second_trip_rescues_a_shop(without_shop_1, count, max_trips, method):
    tonight = with_trucks(SHOPS, count, max_trips=max_trips)
    plan = planned(tonight, without_shop_1, frozen_days=1, rescue_trips=True, method=method)
    assert lost(plan) == 0
    assert first_day(without_shop_1).items() < first_day(plan).items()
    assert plan.exceptions.is_empty()
    route = first_day(plan)["1"][1]
    assert plan.notes == (f"The frozen day {TODAY} gains a rescue trip: route {route}.",)


def test_a_truck_without_the_time_rescues_nothing(without_shop_1):
    tonight = with_trucks(SHOPS, 2, max_trips=2, max_minutes=79)
    assert lost(planned(tonight, without_shop_1, frozen_days=1, rescue_trips=True)) == 10


def test_a_loss_to_the_freeze_says_what_lifting_it_would_save(without_shop_1):
    plan = planned(SHOPS, without_shop_1, frozen_days=1)
    saving = plan.total_cost - planned(SHOPS).total_cost
    (note,) = plan.notes
    assert note.startswith(
        f"Lifting the freeze would save 10 units that are lost, and about {saving:,.2f}."
    )


@pytest.mark.parametrize("kind", ["exact", "extra"])
@pytest.mark.parametrize(
    ("count", "rescues", "is_added"), [(2, True, False), (1, True, True), (2, False, True)]
)
def test_a_rush_order_joins_a_loaded_truck_only_if_no_rescue_can_bring_it(
    kind, count, rescues, is_added
):
    near = np.array([[0, 20, 20, 20], [20, 0, 1, 40], [20, 1, 0, 40], [20, 40, 40, 0]])
    calm = with_trucks(SHOPS, count, capacity=40).replace(
        distance=near, opening_stock=[200, 0, 30, 30]
    )
    rushed = calm.replace(order_lines=[OrderLine(site_id="2", date=TODAY, quantity=5, kind=kind)])
    plan = planned(rushed, planned(calm), frozen_days=1, rescue_trips=rescues)
    assert plan.order_status["date"].to_list() == [TODAY]
    assert (first_day(plan)["1"][1] == first_day(plan)["2"][1]) == is_added


def test_a_new_line_with_a_price_changes_no_loaded_truck(yesterday):
    line = OrderLine(site_id="1", date=TODAY, quantity=5, kind="extra", shortage_cost=2000)
    roomy = with_trucks(SHOPS, 3, capacity=40)
    plan = planned(roomy.replace(order_lines=[line]), yesterday, frozen_days=1, rescue_trips=True)
    assert first_day(plan) == first_day(yesterday)
    assert plan.order_status["date", "reason"].rows() == [(None, "frozen_day")]


def test_a_loaded_extra_order_stays_on_its_truck_and_a_cancelled_one_goes():
    lines = [OrderLine(site_id=s, date=TODAY, quantity=7, kind="extra", order_id=s) for s in "12"]
    both = with_trucks(SHOPS, 3, capacity=37).replace(order_lines=lines)
    plan = planned(both.replace(order_lines=lines[1:]), planned(both), frozen_days=1)
    assert [first_day(plan)[site][0] for site in "123"] == [30, 37, 30]
    assert plan.order_status["order_id", "date"].rows() == [("2", TODAY)]


@METHODS
def test_change_cost_is_not_dodged_by_a_token_drop(method):
    """The detour to shop 2 is cheaper than the change, but it has room for only one unit."""
    pair = Problem(
        demand=[[0], [10], [10]],
        distance=[[0, 20, 20], [20, 0, 1], [20, 1, 0]],
        fleet=[TRUCK],
        opening_stock=[200, 0, 0],
        storage_capacity=[math.inf, 30, 30],
        holding_cost=[0, 0.1, 0.1],
    )
    tonight = pair.replace(opening_stock=[200, 0, 29])
    plan = planned(tonight, planned(pair), change_cost=8, method=method)
    assert plan.stops["site_id"].to_list() == ["1"]


MADE = SHOPS.replace(opening_stock=0, production=Production(setup_cost=1), holding_cost=0.1)


@METHODS
@pytest.mark.parametrize(
    ("settings", "made"),
    [
        ({}, 60),
        ({"production_frozen_days": 1}, 90),
        ({"production_change_cost": 5}, 90),
        ({"production_change_cost": 0.01}, 60),
    ],
)
def test_the_line_keeps_a_batch_that_is_frozen_or_dear_to_change(settings, made, method):
    tonight = MADE.replace(opening_stock=[0, 30, 0, 0])
    plan = planned(tonight, planned(MADE), method=method, **settings)
    assert plan.production["quantity"].to_list() == [made]


@METHODS
def test_a_line_that_is_not_frozen_makes_what_frozen_trips_lack(yesterday, method):
    settings = {"frozen_days": 1, "production_frozen_days": 0, "method": method}
    plan = planned(MADE, yesterday, **settings)
    assert first_day(plan) == first_day(yesterday)
    assert plan.production["quantity"].to_list() == [90]


def test_a_purchase_may_be_ordered_on_a_frozen_day(yesterday):
    bought = Product(id=None, made=False, purchase_lead_days=1, setup_cost=5)
    tonight = SHOPS.replace(products=[bought], opening_stock=[90, 0, 0, 0])
    plan = planned(tonight.replace(demand=SHOPS.demand * [1, 3, 1]), yesterday, frozen_days=1)
    assert lost(plan) == 0
    assert plan.purchases["order_date", "quantity"].rows() == [(TODAY, 60)]


@pytest.mark.sweep(quick=8)
@pytest.mark.parametrize("seed", range(80))
def test_any_bad_day_gets_a_valid_plan_that_keeps_what_it_does_not_list(seed, caplog):
    rng = np.random.default_rng(seed)

    def happens(chance=0.5):
        return bool(rng.random() < chance)

    rules = {rule: happens() for rule in ("clock", "orders", "staffing", "unloading", "purchases")}
    calm = random_problem(seed, 6, 4, products=1 + happens(), **rules).replace(fair_share=happens())
    calm = calm.replace(max_stops=2) if happens(0.3) else calm
    before = solve(calm, iterations=200, workers=1)
    counts = (calm.vehicle_counts - (rng.random(calm.vehicle_counts.shape) < 0.3)).clip(0)
    tonight = calm.replace(
        fleet=[replace(v, count=count) for v, count in zip(calm.fleet, counts, strict=True)],
        opening_stock=(calm.opening_stock * rng.uniform(0, 1.5, calm.n_items)).round(),
    )
    plan = solve(
        tonight,
        previous=before,
        iterations=200,
        workers=1,
        frozen_days=2,
        rescue_trips=happens(),
        production_frozen_days=int(rng.integers(0, 4)),
        change_cost=8,
    )
    assert "ERROR" not in caplog.text
    changed = plan.exceptions.filter(rule="frozen_day")
    key = ["period", "route_id", "site_id", "product", "quantity"]
    due = before.deliveries.filter(pl.col("period") <= 2, pl.col("quantity") > 0)
    gone = due.join(plan.deliveries, on=key, how="anti", nulls_equal=True)
    assert gone.join(changed, on=["period", "site_id"], how="anti").is_empty()
