from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from pidrp import OrderLine, Problem, Product, Production, VehicleType, check, solve
from pidrp.model.diagnosis import with_shortage_reasons
from pidrp.model.diagnosis.bottlenecks import bottlenecks
from pidrp.model.diagnosis.limits import delivery_limits
from pidrp.model.diagnosis.proofs import best_case
from pidrp.model.plan.decisions import stock_of
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip
from pidrp.model.settings import Freeze
from tests.problems import random_problem

VAN = VehicleType(count=1, capacity=100, speed=60)


def network(customers=1, days=2, **changes):
    """Each customer is 10 from everywhere and uses 10 a day; nothing is scarce."""
    sites = customers + 1
    arguments = {
        "demand": [[0] * days] + [[10] * days] * customers,
        "distance": 10 - 10 * np.eye(sites),
        "fleet": [VehicleType(count=2, capacity=100)],
        "opening_stock": [500] + [0] * customers,
    }
    return Problem(**arguments | changes)


def two_products(customers=1, days=1, product=None, **changes):
    """Each customer uses 10 a day of both."""
    return network(
        customers,
        products=[Product(id=name, **product or {}) for name in "ab"],
        demand=[[[0] * days] * 2] + [[[10] * days] * 2] * customers,
        **changes,
    )


def reasons(problem, *trips, made=None, optimal=False, frozen_days=0, rescue_trips=False):
    """Each trip is a day and {site: quantity}, or a quantity per product."""
    trips = [Trip(day, 0, tuple(s), tuple(np.hstack(list(s.values())))) for day, s in trips]
    plan = plan_from_decisions(problem, trips, np.array(made or 0 * problem.receipts))
    plan = replace(plan, lower_bound=plan.total_cost if optimal else 0)
    plan = with_shortage_reasons(problem, plan, Freeze(frozen_days, frozen_days, rescue_trips))
    assert check(problem, plan).ok
    return set(plan.shortages.select("reason", "proven").rows())


def test_closed():
    assert reasons(network(closed=[[0, 0], [1, 0]]), (1, {1: 10})) == {("closed", True)}
    assert reasons(network(closed=[[1, 0], [0, 0]]), (1, {1: 10})) == {("closed", True)}


def test_a_closure_that_an_earlier_delivery_could_bridge_proves_nothing():
    problem = network(closed=[[0, 0], [0, 1]])
    assert reasons(problem, (0, {1: 10})) == {("none_better_found", False)}


def test_small_storage_limits_only_stock_on_delivery():
    problem, trips = network(storage_capacity=[999, 6]), [(0, {1: 6}), (1, {1: 6})]
    assert reasons(problem, *trips) == {("storage_too_small", True)}
    problem = problem.replace(storage_limit="end_of_day")
    assert reasons(problem, *trips) == {("none_better_found", False)}


def test_a_limit_that_causes_most_of_a_loss_is_named_but_not_proven():
    problem = network(days=1, storage_capacity=[999, 4])
    assert reasons(problem, (0, {1: 3})) == {("storage_too_small", False)}


def test_out_of_reach_is_proven_only_if_no_way_round_is_quicker():
    van = VehicleType(count=1, capacity=100, max_minutes=60)
    minutes = [[0, 10, 90], [10, 0, 10], [10, 10, 0]]
    problem = network(2, 1, fleet=[van], minutes=minutes)
    assert reasons(problem, (0, {1: 10})) == {("none_better_found", False)}
    slow_stop = problem.replace(service_minutes=[0, 31, 0])
    assert reasons(slow_stop, (0, {1: 10})) == {("out_of_reach", True)}


def test_truck_capacity_for_one_site_and_for_all():
    fleet = [VehicleType(count=1, capacity=6)]
    assert reasons(network(1, 1, fleet=fleet), (0, {1: 6})) == {("truck_capacity", True)}
    fleet = [VehicleType(count=1, capacity=15)]
    assert reasons(network(2, 1, fleet=fleet), (0, {1: 10, 2: 5})) == {("truck_capacity", True)}


def test_full_trucks_are_no_proof_when_others_stood_idle_before():
    problem = network(2, fleet=[VehicleType(count=[2, 1], capacity=15)])
    trips = [(0, {1: 10}), (0, {2: 10}), (1, {1: 10, 2: 5})]
    assert reasons(problem, *trips) == {("none_better_found", False)}


def test_trucks_that_cannot_be_packed_better_are_named_without_proof():
    problem = network(3, 1, fleet=[VehicleType(count=2, capacity=15)])
    assert reasons(problem, (0, {1: 10, 3: 5}), (0, {2: 10})) == {("truck_capacity", False)}


def test_production_or_stock():
    line = Production(daily_capacity=4, lead_time_days=1)
    problem = network(2, opening_stock=[12, 0, 0], production=line)
    trips = [(0, {1: 10, 2: 2}), (1, {2: 4})]
    assert reasons(problem, *trips, made=[0, 4]) == {("production_or_stock", True)}
    assert ("production_or_stock", False) in reasons(problem, trips[0])


def test_firm_order():
    problem = network(days=1, orders=[np.nan, 4])
    assert reasons(problem, (0, {1: 4})) == {("firm_order", True)}


@pytest.mark.parametrize("optimal", [False, True])
def test_dearer_to_serve_is_proven_only_by_an_optimal_plan(optimal):
    assert reasons(network(shortage_cost=0.5), optimal=optimal) == {("dearer_to_serve", optimal)}


@pytest.mark.filterwarnings("error")
def test_a_site_that_may_lose_nothing_is_always_worth_serving():
    problem = network(shortage_cost=np.inf)
    plan = with_shortage_reasons(problem, plan_from_decisions(problem, [], np.zeros(2)))
    assert set(plan.shortages["reason"]) == {"none_better_found"}


def test_frozen_day():
    assert reasons(network(), (1, {1: 10}), frozen_days=1) == {("frozen_day", False)}


def test_trucks_that_are_missing_after_a_frozen_day_are_the_reason():
    line = Production(lead_time_days=1, setup_cost=50)
    problem = network(2, 4, opening_stock=[60, 0, 0], production=line, closed=[[0, 0, 1, 0]] * 3)
    problem = problem.replace(fleet=[VehicleType(count=[2, 0, 2, 2], capacity=100)])
    # The stock that waits for them goes out later, and a batch could replace it.
    trips = (0, {1: 10, 2: 10}), (3, {1: 10, 2: 10})
    assert reasons(problem, *trips, frozen_days=1) == {("truck_capacity", False)}


def test_a_little_spare_room_does_not_hide_that_trucks_are_short():
    problem = network(2, 1, fleet=[VehicleType(count=1, capacity=11)], shortage_cost=9)
    assert reasons(problem, (0, {1: 10})) == {("truck_capacity", False)}


def test_with_rescue_trips_a_frozen_day_bars_only_where_no_truck_is_idle():
    frozen = {"frozen_days": 1, "rescue_trips": True}
    assert reasons(network(2, 1), (0, {1: 10}), **frozen) == {("none_better_found", False)}
    assert reasons(network(1, 1), (0, {1: 4}), **frozen) == {("frozen_day", False)}


def test_a_frozen_line_is_a_frozen_day():
    problem = network(days=1, opening_stock=0, production=Production())
    plan = plan_from_decisions(problem, [], np.zeros(1))
    for line_days, reason in (1, "frozen_day"), (0, "none_better_found"):
        shortages = with_shortage_reasons(problem, plan, Freeze(0, line_days)).shortages
        assert shortages["reason"].to_list() == [reason]


def test_full_trucks_are_no_second_cause_if_their_load_can_wait():
    fleet = [VehicleType(count=1, capacity=20)]
    problem = network(2, 3, fleet=fleet, closed=[[0, 0, 0], [0, 0, 0], [1, 0, 0]])
    problem = problem.replace(demand=[[0, 0, 0], [10, 10, 0], [10, 0, 0]])
    assert reasons(problem, (0, {1: 20})) == {("closed", True)}
    one_day = problem.replace(fleet=[VehicleType(count=[1, 0, 0], capacity=20)])
    assert reasons(one_day, (0, {1: 20})) == {("closed", False)}


def test_a_loss_with_two_causes_is_not_proven():
    problem = network(days=1, closed=[0, 1], opening_stock=0)
    assert reasons(problem) == {("closed", False)}


def test_more_trucks_are_no_remedy_for_what_is_not_worth_bringing():
    problem = network(2, 1, fleet=[VehicleType(count=1, capacity=10)], shortage_cost=[0, 9, 0.1])
    assert reasons(problem, (0, {1: 10})) == {("dearer_to_serve", False)}


def test_a_purchase_helps_only_after_its_lead_time():
    bought = Product(id="a", made=False, purchase_lead_days=1)
    found = reasons(network(opening_stock=0, products=[bought]))
    assert found == {("production_or_stock", True), ("none_better_found", False)}


def test_a_truck_without_the_time_to_unload_more_is_short():
    problem = network(1, 1, fleet=[replace(VAN, max_minutes=26)], minutes_per_unit=[0, 1])
    assert reasons(problem, (0, {1: 6})) == {("truck_capacity", False)}
    assert reasons(problem.replace(minutes_per_unit=0), (0, {1: 6})) == {
        ("none_better_found", False)
    }


def test_a_service_that_cannot_end_within_the_window_is_out_of_reach():
    problem = network(1, 1, fleet=[VAN], window_end=[999, 19], service_minutes=[0, 10])
    assert reasons(problem) == {("none_better_found", False)}
    assert reasons(problem.replace(finish_in_window=True)) == {("out_of_reach", True)}


def test_one_more_driver_can_make_a_site_dearer_to_serve():
    problem = network(1, 1, fleet=[replace(VAN, peak_cost=11)], shortage_cost=3)
    assert reasons(problem) == {("dearer_to_serve", False)}


@pytest.mark.parametrize(
    ("terms", "change"),
    [
        ({"kind": "at_least"}, {"orders": [np.nan, 4]}),
        ({"shortage_cost": 1}, {"orders": [np.nan, 4]}),
        ({"size": 1, "kind": "at_least"}, {"fleet": [replace(VAN, capacity=5)]}),
    ],
)
def test_no_proof_overlooks_what_an_order_line_could_bring(terms, change):
    problem = network(days=1, **change)
    assert best_case(problem, delivery_limits(problem)).lost.sum() > 0
    line = OrderLine(site_id="1", date=problem.start_date, quantity=6, **terms)
    problem = problem.replace(order_lines=[line])
    trip = Trip(0, 0, (1,), (10,), lines=((0, 6),))
    assert check(problem, plan_from_decisions(problem, [trip], np.zeros(1))).ok
    assert best_case(problem, delivery_limits(problem)).lost.sum() == 0


def test_no_trucks_at_all():
    assert reasons(network(fleet=[])) == {("truck_capacity", True)}


@pytest.mark.parametrize(
    "change",
    [
        {"distance": [[0, np.inf], [10, 0]]},
        {"distance": [[0, 10], [999_999, 0]]},
        {"fleet": [replace(VAN, allowed_sites=[True, False])]},
        {"fleet": [VAN], "window_end": [999, 9]},
        {"fleet": [VAN], "window_start": [300, 0], "window_end": [999, 309]},
        {"fleet": [replace(VAN, shift_end=509)], "window_start": [0, 500]},
        {
            "fleet": [
                replace(VAN, allowed_sites=[True, False]),
                replace(VAN, name="late", shift_start=600),
            ],
            "window_end": [999, 540],
        },
    ],
)
def test_a_site_that_no_allowed_truck_reaches_in_time_is_out_of_reach(change):
    assert reasons(network(**change)) == {("out_of_reach", True)}


def test_a_window_is_judged_by_its_day():
    problem = network(fleet=[VAN], window_end=[[999, 999], [9, 10]])
    assert reasons(problem) == {("out_of_reach", True), ("none_better_found", False)}


def test_a_way_round_a_missing_road_counts_only_through_sites_that_admit_the_truck():
    problem = network(2, 1, distance=[[0, 10, np.inf], [10, 0, 10], [10, 10, 0]])
    assert reasons(problem, (0, {1: 10})) == {("none_better_found", False)}
    barred = problem.replace(fleet=[replace(VAN, allowed_sites=[True, False, True])])
    assert reasons(barred) == {("out_of_reach", True)}


def test_windows_that_one_truck_cannot_combine_leave_too_few_trucks():
    problem = network(2, 1, fleet=[VAN], window_start=[0, 60, 60], window_end=[999, 60, 69])
    assert reasons(problem, (0, {1: 10})) == {("truck_capacity", False)}


def test_a_second_trip_helps_only_with_time_for_it_and_a_second_stop():
    van, first = replace(VAN, capacity=6, max_trips=2), (0, {1: 6})
    assert reasons(network(1, 1, fleet=[van]), first) == {("truck_capacity", True)}
    problem = network(1, 1, fleet=[van], max_stops=2)
    assert reasons(problem, first) == {("none_better_found", False)}
    hurried = problem.replace(fleet=[replace(van, max_minutes=39)])
    assert reasons(hurried, first) == {("truck_capacity", True)}


def test_paid_minutes_can_make_a_site_dearer_to_serve():
    problem = network(1, 1, fleet=[VAN], shortage_cost=3)
    assert reasons(problem) == {("none_better_found", False)}
    paid = problem.replace(fleet=[replace(VAN, cost_per_minute=1)])
    assert reasons(paid) == {("dearer_to_serve", False)}


@pytest.mark.parametrize(
    ("reason", "product", "change"),
    [
        ("storage_too_small", {"size": 2}, {"storage_capacity": [9999, 30]}),
        ("storage_too_small", {}, {"item_capacity": [[999, 999], [10, 5]]}),
        ("truck_capacity", {"size": 2}, {"fleet": [VehicleType(count=5, capacity=30)]}),
        ("truck_capacity", {"weight": 3}, {"fleet": [replace(VAN, max_weight=45)]}),
        ("production_or_stock", {}, {"opening_stock": [[500, 5], [0, 0]]}),
    ],
)
def test_a_limit_on_several_products_is_proven(reason, product, change):
    problem = two_products(product=product, **change)
    assert reasons(problem, (0, {1: [10, 5]})) == {(reason, True)}
    assert reasons(problem, (0, {1: [10, 4]})) == {(reason, False)}


def test_a_firm_order_caps_only_its_own_product():
    problem = two_products(orders=[[np.nan, np.nan], [np.nan, 5]])
    found = reasons(problem, (0, {1: [4, 5]}))
    assert found == {("firm_order", True), ("none_better_found", False)}


def test_products_share_the_line():
    line, product = Production(daily_capacity=30), {"line_use": 2}
    problem = two_products(product=product, opening_stock=0, production=line)
    plan = {"made": [[10], [5]]}
    assert reasons(problem, (0, {1: [10, 5]}), **plan) == {("production_or_stock", True)}
    setups = problem.replace(products=[Product(id=name, setup_use=11) for name in "ab"])
    assert reasons(setups, (0, {1: [10, 0]}), made=[[10], [0]]) == {("production_or_stock", False)}


def test_a_product_that_is_not_made_lacks_stock_however_idle_the_line():
    problem = two_products(product={"made": False}, opening_stock=0, production=Production())
    assert reasons(problem) == {("production_or_stock", True)}


def test_a_store_that_another_product_fills_is_too_small():
    problem = two_products(days=2, storage_capacity=[9999, 20], closed=[[0, 0], [0, 1]])
    assert reasons(problem, (0, {1: [10, 10]})) == {("closed", True)}
    assert reasons(two_products(storage_capacity=[9999, 20]), (0, {1: [20, 0]})) == {
        ("storage_too_small", False)
    }


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.sweep(quick=8)
def test_no_plan_loses_less_than_what_is_proven(seed):
    problem = random_problem(seed, customers=3).replace(orders=np.nan)
    only_losses_count = problem.replace(
        distance=0,
        minutes=problem.distance if problem.minutes is None else problem.minutes,
        fleet=[replace(vehicle, fixed_cost=0) for vehicle in problem.fleet],
        production=problem.production and replace(problem.production, setup_cost=0, unit_cost=0),
        holding_cost=0,
        safety_stock=0,
        shortage_cost=1,
    )
    problem = problem.replace(minutes=only_losses_count.minutes)
    least = solve(only_losses_count, method="exact").shortages["quantity"].sum()
    nothing_done = plan_from_decisions(problem, [], np.zeros(problem.n_days))
    for plan in solve(problem, method="exact"), with_shortage_reasons(problem, nothing_done):
        assert not plan.shortages["reason"].has_nulls()
        forced = plan.shortages.filter("proven", pl.col("reason") != "dearer_to_serve")
        assert forced["quantity"].sum() <= least + 1e-6


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sweep(quick=4)
@pytest.mark.parametrize("rules", [{}, dict.fromkeys(["orders", "purchases", "unloading"], True)])
def test_a_plan_that_serves_all_it_can_keeps_within_every_proof(seed, rules):
    problem = random_problem(seed, customers=2, products=2 + seed % 2, clock=seed % 3 > 0, **rules)
    problem = problem.replace(
        demand=2 * problem.demand,
        orders=np.nan,
        shortage_cost=1e4 * problem.size[problem.item_product],
    )
    lost, limits = stock_of(problem, solve(problem, method="exact")).lost, delivery_limits(problem)
    best = best_case(problem, limits)
    assert (lost >= best.lost).all()
    for neck in bottlenecks(problem, limits, best):
        further = neck.sharing.totals(lost - best.lost)[neck.groups, neck.days].sum(axis=1)
        assert (further >= neck.lost - 1e-9).all()
