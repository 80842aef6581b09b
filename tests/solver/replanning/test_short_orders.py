"""A firm order that cannot be met in full gets what there is, and an exception for the rest."""

import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from pidrp import Plan, Problem, Product, Production, VehicleType, check, solve
from pidrp.model.plan import dated_table
from pidrp.model.plan.decisions import made_by_product, trips_of
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip
from pidrp.model.settings import SolverSettings
from pidrp.solver.budget import Budget
from pidrp.solver.replanning.commitments import Commitments
from pidrp.solver.task import Decisions, MethodResult
from tests.problems import around_the_clock, random_problem

FREE = math.nan
TRUCK = VehicleType(count=1, capacity=200, speed=60)
SMALL = replace(TRUCK, capacity=100)
ARGUMENTS = {
    "demand": np.zeros((3, 2)),
    "distance": [[0, 10, 10], [10, 0, 5], [10, 5, 0]],
    "fleet": [TRUCK],
    "opening_stock": [500, 0, 0],
    "holding_cost": [0, 1, 1],
    "orders": [[FREE, FREE], [101, FREE], [FREE, FREE]],
}
TWO_ORDERS = [[FREE, FREE], [61, FREE], [40, FREE]]
# Each lets 100 of the 101 units through.
LIMITS = {
    "can go there takes 100": {"fleet": [SMALL]},
    "there takes 100.": {
        "fleet": [replace(TRUCK, max_weight=200)],
        "products": [Product(id="a", weight=2)],
    },
    "2 stops can bring 100": {"fleet": [replace(TRUCK, count=3, capacity=50)], "max_stops": 2},
    "the site has room for 100": {"storage_capacity": [500, 100, 100]},
    "the plant can have 100": {"opening_stock": [100, 0, 0]},
    "the plant can have": {"opening_stock": [100, 0, 0], "orders": TWO_ORDERS},
    "other orders leave truck room": {"fleet": [SMALL], "orders": TWO_ORDERS},
    "of product big": {
        "products": [Product(id="big", size=2), Product(id="small")],
        "demand": np.zeros((3, 2, 2)),
        "opening_stock": [[500, 500], [0, 0], [0, 0]],
        "storage_capacity": [5000, 160, 0],
        "orders": [[[FREE] * 2] * 2, [[61, FREE], [40, FREE]], [[FREE] * 2] * 2],
    },
}
WAYS = {"exact": {"method": "exact"}, "search": {"iterations": 500}, "none": {"iterations": 0}}


def ordering(**changes):
    return Problem(**ARGUMENTS | changes)


def missed(plan):
    return plan.exceptions.filter(rule="firm_order")


@pytest.mark.parametrize("way", [*WAYS, "frozen"])
@pytest.mark.parametrize("cause", LIMITS)
def test_an_order_of_101_gets_100_and_an_exception_for_1(cause, way, caplog):
    problem = ordering(**LIMITS[cause])
    settings = WAYS.get(way) or {
        "previous": solve(problem.replace(orders=FREE), method="exact"),
        "frozen_days": 1,
        "method": "exact",
    }
    plan = solve(problem, workers=1, **settings)
    [(quantity, message)] = missed(plan).select("quantity", "message").rows()
    assert (plan.deliveries["quantity"].sum(), quantity) == (100, 1)
    assert "falls 1 short" in message
    assert cause in message
    assert plan.lower_bound <= plan.total_cost
    assert "fault in pidrp" not in caplog.text


@pytest.mark.parametrize("way", ["exact", "search"])
def test_the_ids_do_not_decide_which_order_has_the_truck(way):
    orders = [[FREE, FREE], [60, FREE], [100, FREE]]
    plan = solve(ordering(fleet=[replace(SMALL, max_minutes=20)], orders=orders), **WAYS[way])
    assert missed(plan).select("site_id", "quantity").rows() == [("1", 60)]


@pytest.mark.parametrize("way", WAYS)
def test_a_site_out_of_reach_misses_its_whole_order(way):
    plan = solve(ordering(fleet=[replace(TRUCK, max_minutes=19)]), **WAYS[way])
    assert plan.deliveries.is_empty()
    assert missed(plan)["quantity"].to_list() == [101]


@pytest.mark.parametrize(
    ("rest", "made", "overflow"), [({"receipts": [50, 0]}, 0, [40]), ({}, 50, [])]
)
def test_a_full_plant_forces_no_more_than_the_order_on_a_site(rest, made, overflow):
    problem = ordering(
        orders=[[FREE, FREE], [10, FREE], [FREE, FREE]],
        storage_capacity=[500, 500, 0],
        production=Production(),
        **rest,
    )
    too_much = Decisions([Trip(0, 0, (1,), (50,))], np.array([[made, 0.0]]))
    plan = Commitments(problem, None, Budget(SolverSettings())).complete(MethodResult(too_much, 0))
    assert plan.deliveries["quantity"].to_list() == [10]
    assert plan.exceptions["quantity"].to_list() == overflow
    assert check(problem, plan).ok


def test_a_frozen_day_says_so_when_it_gains_a_stop_for_the_rest_of_an_order():
    fleet, orders = [replace(SMALL, count=2)], [[FREE, FREE], [50, FREE], [50, FREE]]
    before = solve(ordering(fleet=fleet, orders=orders), method="exact")
    problem = ordering(fleet=fleet, orders=[[FREE, FREE], [70, FREE], [70, FREE]], max_stops=2)
    plan = solve(problem, method="exact", previous=before, frozen_days=1)
    assert plan.deliveries["quantity"].sum() == 140
    assert set(plan.exceptions["rule"]) == {"frozen_day"}
    assert any("from 30 to 70" in message for message in plan.exceptions["message"])


@pytest.mark.parametrize("frozen_days", [1, 2])
def test_an_order_gets_the_room_that_a_frozen_delivery_leaves(frozen_days):
    problem = ordering(orders=[[FREE] * 2, [FREE, 101], [FREE] * 2], storage_capacity=[500, 120, 0])
    before = plan_from_decisions(problem, [Trip(0, 0, (1,), (30,))], np.zeros(2))
    plan = solve(problem, previous=before, frozen_days=frozen_days, iterations=50)
    [message] = missed(plan)["message"]
    assert "falls 11 short: the site has room for 90" in message


@pytest.mark.parametrize("frozen_days", [0, 1])
def test_a_stored_plan_that_lists_the_whole_order_can_be_followed(frozen_days, tmp_path):
    """Earlier releases dropped such an order, and delivered freely in its place."""
    problem = ordering(fleet=[SMALL])
    old = plan_from_decisions(problem, [Trip(0, 0, (1,), (7,))], np.zeros(2))
    listed = dated_table(problem, "exceptions", [(0, "1", "firm_order", 101, "cannot be met")])
    replace(old, exceptions=listed).write(tmp_path)
    plan = solve(problem, previous=Plan.read(tmp_path), frozen_days=frozen_days, iterations=50)
    assert missed(plan)["quantity"].to_list() == [1]


def with_many_orders(seed):
    rng = np.random.default_rng([seed, 2])
    problem = random_problem(seed, customers=8, days=4, products=1 + seed % 3, clock=seed % 4 > 0)
    problem = around_the_clock(problem, seed) if seed % 4 == 3 else problem
    is_ordered = (rng.random(problem.demand.shape) < 0.5) & (problem.item_site > 0)[:, None]
    sizes = rng.integers(0, 4 * problem.demand.max() + 2, problem.demand.shape)
    return problem.replace(orders=np.where(is_ordered, sizes, FREE), shortage_cost=50)


def is_held_to_its_orders(seed):
    """The plan passes, and fails once a trip's firm drops are cut and listed. Counts the cuts."""
    problem = with_many_orders(seed)
    previous = solve(problem.replace(orders=FREE), iterations=0, workers=1) if seed % 2 else None
    plan = solve(problem, iterations=0, workers=1, previous=previous, frozen_days=seed % 3)
    trips, made, cuts = trips_of(problem, plan), made_by_product(problem, plan), 0
    for index, trip in enumerate(trips[:3]):
        items = problem.items_of(trip.sites)
        kept = np.where(np.isnan(problem.orders[items, trip.day]), trip.quantities, 0)
        if kept.sum() == sum(trip.quantities):
            continue
        edited = [*trips[:index], trip._replace(quantities=tuple(kept)), *trips[index + 1 :]]
        edited = plan_from_decisions(problem, edited, made)
        short = pl.Series(problem.orders.T.ravel()) - edited.inventory["received"]
        rows = edited.inventory.with_columns(rule=pl.lit("firm_order"), quantity=short)
        rows = rows.filter(pl.col("quantity").fill_nan(0) > 0)
        found = check(problem, replace(edited, exceptions=rows)).violations
        assert any("could bring more" in violation.message for violation in found)
        cuts += 1
    return cuts


def test_the_solver_brings_all_that_the_checker_asks_for():
    assert sum(map(is_held_to_its_orders, range(4))) > 4


@pytest.mark.slow
def test_the_solver_brings_all_that_the_checker_asks_for_on_many_nights():
    assert sum(map(is_held_to_its_orders, range(4, 24))) > 20
