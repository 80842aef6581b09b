import datetime as dt

import polars as pl
import pytest

from pidrp import InputError, Problem, Product, Production, VehicleType
from pidrp.model.plan.carryover import with_end_stock, with_started_batches

TONIGHT = dt.date(2027, 3, 8)
BATCHES = pl.DataFrame(
    {
        "date": [TONIGHT + dt.timedelta(days) for days in (-1, 1, 2)],
        "start_date": [TONIGHT + dt.timedelta(days) for days in (-3, -1, 0)],
        "quantity": [7.0, 100.0, 9.0],
    }
)


def problem(demand=((0, 0, 0), (10, 10, 10), (20, 20, 20)), **changes):
    return Problem(
        demand=demand,
        distance=10,
        fleet=[VehicleType(count=1, capacity=100)],
        production=Production(lead_time_days=2),
        start_date=TONIGHT,
        **changes,
    )


@pytest.mark.parametrize(
    ("rows", "arriving"),
    [
        ([], 100),
        ([(100, None)], 100),
        ([(30, None)], 100),
        ([(130, None)], 130),
        ([(30, "inbound")], 130),
        ([(80, "production")], 80),
        ([(0, "production")], 0),
        ([(80, "production"), (30, "inbound")], 110),
        ([(100, None), (30, "inbound")], 130),
    ],
)
def test_a_started_batch_arrives_once(rows, arriving):
    schema = {"quantity": pl.Float64, "kind": pl.String}
    feed = pl.DataFrame(rows, schema, orient="row").with_columns(date=BATCHES["date"][1])
    listed = problem(receipts=[0, feed["quantity"].sum(), 0])
    assert with_started_batches(listed, BATCHES, feed).receipts.tolist() == [0, arriving, 0]


def test_receipts_without_their_rows_count_toward_the_batch():
    carried = with_started_batches(problem(receipts=[5, 60, 5]), BATCHES)
    assert carried.receipts.tolist() == [5, 100, 5]


def test_end_stock_raises_the_last_day_as_far_as_storage_allows():
    before = problem(safety_stock=[0, 4, 4], storage_capacity=[99, 99, 50], safety_stock_cost=0)
    after = with_end_stock(before, 2)
    assert after.safety_stock.tolist() == [[0, 0, 0], [4, 4, 24], [4, 4, 30]]
    assert (after.safety_stock_cost[1:, -1] > 0).all()
    assert not after.safety_stock_cost[:, :-1].any()
    assert with_end_stock(before, 0) is before
    with pytest.raises(InputError, match="end_stock_days"):
        with_end_stock(before, -1)


def test_end_stock_is_never_worth_a_shortage():
    after = with_end_stock(problem(shortage_cost=0.1, safety_stock_cost=0), 2)
    assert 0 < after.safety_stock_cost.max() < 0.1


def of_products(*products, **changes):
    demand = [[[0] * 3] * len(products), *[[[10] * 3] * len(products)] * 2]
    return problem(products=products, demand=demand, **changes)


def batches_of(*products):
    return pl.concat(BATCHES.with_columns(product=pl.lit(each, pl.String)) for each in products)


def test_a_batch_arrives_as_its_own_product_unless_that_has_left():
    batches = batches_of("a", "b", "left")
    feed = batches_of("b")[1].with_columns(quantity=80.0, kind=pl.lit("production"))
    tonight = of_products("a", "b", "joined", receipts=[[0, 0, 0], [0, 80, 0], [0, 0, 0]])
    assert with_started_batches(tonight, batches, feed).receipts[:, 1].tolist() == [100, 80, 0]
    assert with_started_batches(tonight, batches).receipts[:, 1].tolist() == [100, 100, 0]
    assert with_started_batches(of_products("b"), batches).receipts.tolist() == [0, 100, 0]


def test_a_batch_without_a_product_is_of_the_only_one_made_or_else_is_warned_of(caplog):
    assert with_started_batches(of_products("a"), batches_of(None)).receipts[1] == 100
    bought = of_products(Product(id="a", made=False), "b")
    assert with_started_batches(bought, BATCHES).receipts[:, 1].tolist() == [0, 100]
    assert not caplog.messages
    assert not with_started_batches(of_products("a", "b"), BATCHES).receipts.any()
    assert "batch of 100 that is due on 2027-03-09 names no product" in caplog.text


def test_products_share_the_room_for_end_stock_in_whole_units():
    before = of_products(
        Product(id="a", size=2),
        "b",
        storage_capacity=[999, 30 + 31, 999],
        item_capacity=[[999, 999], [999, 999], [15, 999]],
    )
    assert with_end_stock(before, 2).safety_stock[2:, -1].tolist() == [10, 10, 5, 20]
