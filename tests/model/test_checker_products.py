import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from pidrp import InputError, Plan, Problem, Product, Production, VehicleType, check
from pidrp.model.plan import dated_table
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip

BREAD = Product(id="007", size=0.1, weight=2, setup_cost=30, line_use=2, setup_use=5)
MILK = Product(id="7", size=2, weight=1, unit_cost=3, setup_use=1)
TRUCK = VehicleType(count=1, capacity=10.9, max_weight=23)
LINE = Production(setup_cost=100, unit_cost=1, daily_capacity=30)
# The plan just fills the truck, the line, both stores and each limit of an item.
PROBLEM = Problem(
    products=[BREAD, MILK],
    pairs=[[0, 0], [0, 1], [1, 0], [1, 1], [2, 0]],
    demand=[[0, 0], [0, 0], [3, 3], [2, 4], [3, 0]],
    distance=[[0, 10, 20], [10, 0, 5], [20, 5, 0]],
    fleet=[TRUCK],
    production=LINE,
    storage_capacity=[2, 10.6, 0.3],
    item_capacity=[0, 1, 6, 5, 3],
    holding_cost=[1, 2, 3, 4, 5],
    shortage_cost=[1, 1, 1, 50, 1],
    safety_stock=[0, 0, 1, 0, 0],
    safety_stock_cost=7,
)
TRIPS, MADE = [Trip(0, 0, (1, 2), (6, 5, 3))], np.array([[9.0, 0], [6, 0]])
PLAN = plan_from_decisions(PROBLEM, TRIPS, MADE)


def rules(problem=PROBLEM, trips=TRIPS, made=MADE, **tables):
    plan = replace(plan_from_decisions(problem, trips, made), **tables)
    return {violation.rule for violation in check(problem, plan).violations}


def owning_up(*rows):
    listed = [
        (day, site, rule, quantity, "", product) for day, site, rule, quantity, product in rows
    ]
    return dated_table(PROBLEM, "exceptions", listed)


def test_costs_match_a_sum_by_hand():
    result = check(PROBLEM, PLAN)
    assert result.violations == ()
    assert list(result.costs.values()) == [130, 9 + 18, 35, 2 * 2 + 3 * 3 + 3 * 4, 7, 50]
    assert PLAN.routes.select("load", "weight").rows() == [(10.9, 23)]
    assert PLAN.stops["load"].to_list() == [10.6, 0.3]


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("truck_capacity", {"fleet": [replace(TRUCK, capacity=10.899999)]}),
        ("weight", {"fleet": [replace(TRUCK, max_weight=22.9)]}),
        ("storage", {"storage_capacity": [2, 10.59, 0.3]}),
        ("storage", {"storage_capacity": [1.9, 10.6, 0.3]}),
        ("storage", {"storage_capacity": [2, 6.2, 0], "storage_limit": "end_of_day"}),
        ("storage", {"item_capacity": [0, 1, 5, 5, 3]}),
        ("storage", {"item_capacity": [0, 0, 6, 5, 3]}),
        ("storage", {"item_capacity": [0, 1, 6, 2, 0], "storage_limit": "end_of_day"}),
        ("production_capacity", {"production": replace(LINE, daily_capacity=29.9)}),
        ("not_made", {"products": [BREAD, replace(MILK, made=False)]}),
        ("firm_order", {"orders": [[math.nan] * 2] * 3 + [[4, math.nan], [math.nan] * 2]}),
    ],
)
def test_rejects_a_plan_that_breaks_only_this_rule(rule, change):
    assert rules(PROBLEM.replace(**change)) == {rule}


def test_one_unit_too_many_overfills_a_truck_however_small_it_is():
    dust = {"products": [replace(BREAD, size=1e-8), MILK]}
    assert not rules(PROBLEM.replace(**dust, fleet=[replace(TRUCK, capacity=10 + 9e-8)]))
    tighter = PROBLEM.replace(**dust, fleet=[replace(TRUCK, capacity=10 + 8e-8)])
    assert rules(tighter) == {"truck_capacity"}


def test_end_of_day_counts_what_is_left_of_each_product():
    limits = {"storage_capacity": [2, 6.3, 0], "item_capacity": [0, 1, 3, 3, 0]}
    assert not rules(PROBLEM.replace(storage_limit="end_of_day", **limits))


def test_one_product_does_not_stand_in_for_another_at_the_plant():
    assert "plant_stock" in rules(made=np.array([[8.0, 0], [6, 0]]))


def test_a_full_shelf_bars_only_its_product_and_a_full_store_all():
    problem = PROBLEM.replace(opening_stock=[9, 0, 0, 6, 0], storage_capacity=99)
    bread = [Trip(0, 0, (1,), (1, 0))], 0 * MADE
    assert not rules(problem, *bread)
    overfull = problem.replace(storage_capacity=[99, 7, 99], storage_limit="end_of_day")
    assert rules(overfull, *bread) == {"storage"}


def test_only_a_product_with_whole_quantities_must_move_in_whole_units():
    trips, made = [Trip(0, 0, (1,), (0, 0.5))], np.array([[0, 0], [1.0, 0]])
    bare = {"inventory": PLAN.inventory.clear(), "costs": PLAN.costs.clear()}
    bare["shortages"] = PLAN.shortages.clear()
    assert rules(PROBLEM, trips, made, **bare) == {"whole_units"}
    assert rules(PROBLEM, [], made / 2, **bare) == {"whole_units"}
    assert not rules(PROBLEM.replace(opening_stock=[0, 0, 0, 0.5, 0]), trips, made)
    other = PROBLEM.replace(opening_stock=[0, 0, 0.5, 0, 0])
    assert rules(other, trips, made) == {"whole_units"}


def test_an_order_binds_and_is_excused_by_product():
    problem = PROBLEM.replace(orders=[[math.nan] * 2] * 2 + [[6, 1]] + [[math.nan] * 2] * 2)
    assert not rules(problem, exceptions=owning_up((1, "1", "firm_order", 1, "007")))
    assert rules(problem, exceptions=owning_up((1, "1", "firm_order", 1, "7"))) == {"firm_order"}


def test_an_overflow_of_receipts_is_excused_but_not_a_batch_that_adds_to_it():
    problem = PROBLEM.replace(receipts=[[0, 0], [20, 0]])
    bread_only = MADE * [[1], [0]]

    def overflow(milk):
        shared, own = 2 * milk - 2, milk - 1
        return owning_up(
            (0, "0", "plant_storage", shared, None), (0, "0", "plant_storage", own, "7")
        )

    assert rules(problem, made=bread_only) == {"storage"}
    assert not rules(problem, made=bread_only, exceptions=overflow(15))
    assert rules(problem, exceptions=overflow(21)) == {"storage"}


@pytest.mark.parametrize(
    ("rule", "table", "row", "product"),
    [
        ("not_stocked", "deliveries", 2, "7"),
        ("malformed", "deliveries", 0, "7"),
        ("unknown_product", "deliveries", 0, "07"),
        ("unknown_product", "deliveries", 0, None),
        ("unknown_product", "production", 0, "07"),
        ("tables", "inventory", 0, "7"),
        ("tables", "shortages", 0, "007"),
    ],
)
def test_rejects_a_row_with_the_wrong_product(rule, table, row, product):
    frame = PLAN.tables[table].clone()
    frame[row, "product"] = product
    assert rule in rules(**{table: frame})


def test_decisions_alone_can_be_checked_in_any_row_order():
    bare = Plan(deliveries=PLAN.deliveries.reverse(), production=PLAN.production)
    result = check(PROBLEM, bare)
    assert (result.violations, result.total_cost) == ((), PLAN.total_cost)
    with pytest.raises(InputError, match="no column 'product'"):
        check(PROBLEM, Plan(deliveries=PLAN.deliveries.drop("product")))


def test_rejects_a_row_that_is_listed_twice():
    assert rules(shortages=pl.concat([PLAN.shortages] * 2)) == {"tables"}
