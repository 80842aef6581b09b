import math

import numpy as np
import pytest

from pidrp import InputError, Problem, Product, VehicleType
from pidrp.model.problem.items import MAX_ITEM_DAYS, MAX_PRODUCTS
from pidrp.model.rules.storage import room_for
from tests.problems import random_problem

TRUCK = VehicleType(count=1, capacity=10, max_weight=100)
DENSE = {
    "products": ["a", "b"],
    "demand": [[[0, 0], [0, 0]], [[1, 2], [0, 0]], [[0, 0], [3, 4]]],
    "distance": 1,
    "fleet": [TRUCK],
}
SPARSE = DENSE | {
    "pairs": [[2, 1], [0, 1], [1, 0], [0, 0]],
    "demand": [[3, 4], [0, 0], [1, 2], [0, 0]],
}


def assert_same(one, other):
    arrays = {name: v for name, v in vars(one).items() if isinstance(v, np.ndarray)}
    np.testing.assert_equal({name: getattr(other, name) for name in arrays}, arrays)


def test_a_product_axis_and_pairs_in_any_order_give_the_same_items():
    dense = Problem(**DENSE, holding_cost=[[1, 2], [3, 0], [0, 4]], safety_stock=0)
    assert dense.pairs.tolist() == [[0, 0], [0, 1], [1, 0], [2, 1]]
    assert dense.items_of([2, 0]).tolist() == [3, 0, 1]
    assert_same(dense, Problem(**SPARSE, holding_cost=[4, 2, 3, 1]))
    assert Problem(**SPARSE, holding_cost=[5, 6, 7]).holding_cost.tolist() == [5, 5, 6, 7]


@pytest.mark.parametrize(
    "given",
    [
        {"opening_stock": [[0, 0], [0, 5], [0, 0]]},
        {"orders": [[math.nan] * 2, [math.nan, 0], [math.nan] * 2]},
    ],
)
def test_stock_or_an_order_makes_a_pair_exist(given):
    assert [1, 1] in Problem(**DENSE, **given).pairs.tolist()


def test_each_product_has_its_own_decimals():
    problem = Problem(**SPARSE, opening_stock=[0.25, 0, 0, 0], item_capacity=7.555)
    assert problem.product_decimals.tolist() == [0, 2]
    assert problem.item_capacity.tolist() == [7, 7.55, 7, 7.55]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pairs": None}, r"shape \(sites, 2 products, days\)"),
        ({"pairs": [[0, 0], [0, 1], [1, 0], [1, 0]]}, r"\[1, 0\] more than once"),
        ({"pairs": [[0, 0], [0, 1], [1, 0], [1, 2]]}, "2 products"),
        ({"pairs": [[1, 1], [0, 1], [1, 0], [2, 0]]}, "every product for the plant"),
        ({"demand": DENSE["demand"], "pairs": [[0, 0], [0, 1], [1, 0]]}, "outside `pairs`"),
        ({"products": ["a", "a"]}, "product 'a' appears more than once"),
        ({"receipts": [1, 2]}, "receipts has shape"),
        ({"products": ["a", Product(id="b", size=10.5)]}, "'b' has size 10.5, more than"),
        ({"products": ["a", Product(id="b", weight=101)]}, "'b' has weight 101, more than"),
        ({"window_end": 600}, "must keep time windows, but driving times are unknown"),
        ({"demand_std": -1}, "demand_std"),
        ({"max_stops": 0}, "max_stops must be at least 1"),
        ({"timezone": "Mars"}, "timezone is 'Mars'"),
    ],
)
def test_refuses_with_the_cause(change, message):
    with pytest.raises(InputError, match=message):
        Problem(**SPARSE | change)


@pytest.mark.parametrize(
    ("products", "days", "limit"),
    [(MAX_PRODUCTS + 1, 1, "1,000"), (MAX_PRODUCTS, MAX_ITEM_DAYS // 1000 + 1, "1,200,000")],
)
def test_refuses_more_than_the_stated_limits(products, days, limit):
    many = {"products": range(products), "demand": np.zeros((1, products, days))}
    with pytest.raises(InputError, match=f"above the limit of {limit}"):
        Problem(**DENSE | many)


@pytest.mark.parametrize("seed", range(8))
def test_copies_and_later_days_keep_every_rule_and_price(seed):
    problem = random_problem(seed, days=3, products=1 + seed % 3, clock=True).replace(demand_std=2)
    assert_same(problem, problem.replace())
    later = problem.days_from(1, 1)
    assert later.dates == problem.dates[1:2]
    by_day = "demand", "demand_std", "orders", "closed", "window_end", "vehicle_counts", "receipts"
    for name in (*by_day, "daily_capacity", "safety_stock_cost"):
        np.testing.assert_equal(getattr(later, name), getattr(problem, name)[..., 1:2])
    for name in ("shortage_cost", "item_capacity", "allowed", "no_road", "max_stops", "size"):
        np.testing.assert_equal(getattr(later, name), getattr(problem, name))


@pytest.mark.parametrize(
    ("storage_limit", "on_hand", "room"),
    [
        ("on_delivery", [4, 1], [3, 1]),
        ("end_of_day", [4, 1], [5, 4]),
        ("end_of_day", [0, 7], [0, 0]),
    ],
)
def test_room_is_what_the_other_products_and_the_shelf_leave(storage_limit, on_hand, room):
    problem = Problem(
        **DENSE | {"demand": [[[0], [0]], [[2], [2]]], "products": ["a", Product(id="b", size=3)]},
        storage_capacity=11,
        item_capacity=7,
        storage_limit=storage_limit,
    )
    assert room_for(problem, np.array([0, 0, *on_hand]), 0)[2:].tolist() == room
