"""What the search makes of order lines, scarce goods, peaks and unloading time."""

import datetime as dt
import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from pidrp import InputError, OrderLine, Problem, Product, Production, VehicleType, solve

MONDAY = dt.date(2027, 3, 8)
TUESDAY, WEDNESDAY = MONDAY + dt.timedelta(1), MONDAY + dt.timedelta(2)


def planned(problem, iterations=3000, **settings):
    return solve(problem, iterations=iterations, **{"workers": 1} | settings)


def on_a_circle(count):
    angles = np.arange(count) * math.tau / count
    xy = np.vstack([[0, 0], 10 * np.column_stack([np.cos(angles), np.sin(angles)])])
    return np.hypot(*(xy[:, None] - xy).T)


def router(orders, days=1, sites=None, **fleet):
    ids = sorted({order["site_id"] for order in orders})
    places = {"site_id": ["depot", *ids], "kind": ["plant"] + ["customer"] * len(ids)}
    places |= {"x": [0, *[10] * len(ids)], "y": [0, *range(len(ids))]} | (sites or {})
    truck = {"vehicle_type": "van", "count": 1, "capacity": 10, "cost_per_distance": 1} | fleet
    rows = [{"date": MONDAY, "kind": "extra"} | order for order in orders]
    return Problem.from_frames(
        sites=pl.DataFrame(places),
        fleet=pl.DataFrame([truck]),
        orders=pl.DataFrame(rows, infer_schema_length=None),
        start_date=MONDAY,
        horizon_days=days,
    )


def dates(plan):
    return dict(plan.order_status["order_id", "date"].rows())


def cost(plan, component):
    return plan.costs.filter(component=component)["amount"].item()


@pytest.mark.parametrize("as_lines", [False, True])
def test_with_too_few_trucks_the_cheapest_firm_orders_go(as_lines):
    prices = np.random.default_rng(0).permutation(30) + 1.0
    kinds = {"orders": np.array([[math.nan], *[[10]] * 30])}
    if as_lines:
        day = Problem(demand=[[0]], distance=[[0]], fleet=[]).start_date
        lines = [
            OrderLine(site_id=str(s + 1), date=day, quantity=10, kind="extra") for s in range(30)
        ]
        kinds = {"order_lines": lines}
    problem = Problem(
        demand=np.zeros((31, 1)),
        distance=on_a_circle(30),
        fleet=[VehicleType(count=4, capacity=50)],
        opening_stock=[300, *[0] * 30],
        shortage_cost=[1, *prices],
        **kinds,
    )
    missed = planned(problem, 20_000).exceptions.filter(rule="firm_order")["site_id"]
    assert sorted(prices[missed.cast(int).to_numpy() - 1]) == list(range(1, 11))


@pytest.mark.parametrize(("price", "missed"), [(500, "firm"), (25, "priced")])
def test_a_line_s_own_price_competes_with_another_site_s(price, missed):
    orders = [
        {"site_id": "a", "order_id": "firm", "quantity": 10},
        {"site_id": "b", "order_id": "priced", "quantity": 10, "shortage_cost": price},
    ]
    plan = planned(router(orders, sites={"shortage_cost": [None, 4, 4]}))
    assert [order for order, date in dates(plan).items() if date is None] == [missed]
    assert cost(plan, "orders") == price * (missed == "priced")
    assert plan.exceptions.height == (missed == "firm")


@pytest.mark.parametrize(("late_cost", "comes"), [(3, TUESDAY), (30, MONDAY)])
def test_an_order_waits_for_a_neighbour_if_that_is_cheaper(late_cost, comes):
    orders = [
        {
            "site_id": "a",
            "order_id": "a",
            "quantity": 2,
            "latest_date": WEDNESDAY,
            "late_cost": late_cost,
        },
        {"site_id": "b", "order_id": "b", "quantity": 2, "date": TUESDAY},
    ]
    plan = planned(router(orders, days=3))
    assert dates(plan) == {"a": comes, "b": TUESDAY}
    assert cost(plan, "orders") == late_cost * (comes == TUESDAY)


def test_orders_that_find_no_truck_come_on_the_idle_days_after():
    orders = [
        {"site_id": s, "order_id": s, "quantity": 10, "latest_date": WEDNESDAY} for s in "abc"
    ]
    assert sorted(dates(planned(router(orders, days=3))).values()) == [MONDAY, TUESDAY, WEDNESDAY]


def test_an_order_of_weight_but_no_volume_gets_a_stop():
    orders = [{"site_id": site, "order_id": site, "weight": 60} for site in "ab"]
    plan = planned(router(orders, count=2, max_weight=100))
    assert plan.routes["weight"].to_list() == [60, 60]
    assert sorted(plan.stops["site_id"]) == ["a", "b"]


def test_each_order_stays_on_one_stop_and_one_larger_than_a_truck_is_split():
    orders = [{"site_id": "a", "order_id": o, "quantity": 3} for o in "112233"]
    orders += [{"site_id": "b", "order_id": "large", "quantity": 16}]
    many = router(orders, count=5, sites={"max_stops": [1, 3, 2]})
    status = planned(many).order_status
    assert status["date"].null_count() == 0
    routes = status.group_by("order_id").agg(pl.col("route_id").n_unique())
    assert dict(routes.rows()) == {"1": 1, "2": 1, "3": 1, "large": 2}


def test_an_order_that_no_truck_can_carry_costs_the_others_nothing():
    orders = [{"site_id": s, "order_id": s, "quantity": q} for s, q in (("a", 11), ("b", 5))]
    plan = planned(router(orders))
    assert dates(plan) == {"a": None, "b": MONDAY}
    assert "no truck that may stop there can carry it" in plan.exceptions["message"].item()


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        ([{"site_id": "a", "date": TUESDAY, "latest_date": MONDAY}], "before its date"),
        (
            [{"site_id": "a", "order_id": "7"}, {"site_id": "b", "order_id": "7"}],
            "also at site 'b'",
        ),
        ([{"site_id": "a", "kind": "rush"}], "expected exact, at_least or extra"),
    ],
)
def test_orders_that_make_no_sense_are_refused_by_name(orders, words):
    with pytest.raises(InputError, match=words):
        router([{"quantity": 1} | order for order in orders], days=2)


@pytest.mark.parametrize(
    ("kind", "dropped", "stocked"), [("exact", 4, 4), ("at_least", 9, 9), ("extra", 13, 9)]
)
def test_an_order_s_kind_says_what_else_comes(kind, dropped, stocked):
    problem = Problem(
        demand=[[0], [9]],
        distance=[[0, 1], [1, 0]],
        fleet=[VehicleType(count=1, capacity=50)],
        opening_stock=[50, 0],
        holding_cost=[0, 1],
        start_date=MONDAY,
        order_lines=[OrderLine(site_id="1", date=MONDAY, quantity=4, kind=kind)],
    )
    plan = planned(problem, 200)
    assert plan.deliveries["quantity"].item() == dropped
    assert plan.inventory["received"].to_list() == [0, stocked]
    assert plan.inventory["closing"][0] == 50 - dropped


def test_workers_that_share_the_days_keep_each_order_together():
    rng = np.random.default_rng(0)
    orders = [
        {"site_id": f"s{site}", "order_id": f"{site}", "quantity": 2, "shortage_cost": 6.0}
        | {
            "date": MONDAY + dt.timedelta(site % 5),
            "latest_date": MONDAY + dt.timedelta(5 + site % 3),
        }
        for site in range(120)
        for _ in range(2)
    ]
    places = {axis: [0.0, *rng.uniform(-30, 30, 120)] for axis in "xy"}
    status = planned(router(orders, 8, places, count=2, capacity=30), workers=2).order_status
    assert 0 < status["date"].null_count() < 240
    assert status.drop_nulls("date").group_by("order_id").n_unique()["route_id"].max() == 1


def scarce(prices=50, **changes):
    demand = np.outer([0, *np.random.default_rng(1).integers(10, 40, 20)], np.ones(5))
    return Problem(
        demand=demand,
        distance=on_a_circle(20),
        fleet=[VehicleType(count=4, capacity=400)],
        opening_stock=[round(0.9 * demand.sum()), *[0] * 20],
        holding_cost=0.01,
        shortage_cost=prices,
        fair_share=True,
    ).replace(**changes)


def shares_lost(problem):
    lost = planned(problem).shortages.group_by("site_id").agg(pl.col("quantity").sum())
    by_site = np.bincount(lost["site_id"].cast(int), lost["quantity"], problem.n_sites)
    return by_site[1:] / np.bincount(problem.item_site, problem.demand.sum(axis=1))[1:]


def test_a_scarce_product_is_shared_fairly_and_none_of_it_is_wasted():
    fair, unfair = shares_lost(scarce()), shares_lost(scarce(fair_share=False))
    assert fair == pytest.approx(0.1, abs=0.02)
    assert unfair.max() > 0.3
    weights = scarce().demand[1:].sum(axis=1)
    assert fair @ weights == pytest.approx(unfair @ weights)


def test_only_the_cheapest_customers_share_a_loss():
    shares = shares_lost(scarce(prices=[1, *[50, 90] * 10]))
    assert not shares[1::2].any()
    assert np.ptp(shares[::2]) < 0.03 < shares[::2].min()


def test_a_line_that_products_share_is_shared_fairly_too():
    one = scarce()
    problem = Problem(
        products=[Product(id="a"), Product(id="b")],
        demand=np.stack([one.demand] * 2, axis=1),
        distance=one.distance,
        fleet=one.fleet,
        production=Production(daily_capacity=1.6 * one.demand[:, 0].sum()),
        shortage_cost=50,
        fair_share=True,
    )
    assert shares_lost(problem) == pytest.approx(0.2, abs=0.05)


def test_a_peak_cost_levels_the_trucks_out():
    def trucks_out(peak_cost):
        problem = Problem(
            demand=np.outer([0, *[10] * 24], np.ones(8)),
            distance=on_a_circle(24),
            fleet=[VehicleType(count=8, capacity=120, fixed_cost=20, peak_cost=peak_cost)],
            opening_stock=[9000, *[30] * 24],
            holding_cost=[0, *[0.05] * 24],
        )
        plan = planned(problem, 20_000)
        assert plan.shortages.is_empty()
        return plan.routes.group_by("period").len()["len"].max()

    assert trucks_out(0) > trucks_out(200) == 2


@pytest.mark.parametrize(("finishes", "dropped"), [(False, 30), (True, 20)])
def test_a_drop_is_as_large_as_there_is_time_to_unload(finishes, dropped):
    truck = VehicleType(count=1, capacity=50, speed=60, max_minutes=80)
    problem = Problem(
        demand=[[0], [50]],
        distance=[[0, 10], [10, 0]],
        fleet=[truck],
        opening_stock=[50, 0],
        minutes_per_unit=[0, 2],
        window_end=[math.inf, 50],
        finish_in_window=finishes,
    )
    assert planned(problem, 200).deliveries["quantity"].item() == dropped
    paid = problem.replace(fleet=[replace(truck, cost_per_minute=1, paid_minutes=300)])
    assert cost(planned(paid, 200), "routing") == 20 + 300
