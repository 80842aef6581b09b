"""The default search from night to night, with every rule in play at once."""

import datetime as dt
import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from pidrp import check, solve
from pidrp.benchmarks.generator import generate
from pidrp.model.plan.changes import VISIT_CHANGES, plan_changes
from tests.problems import random_problem

SHAKES = 3000
# One site orders more than a truck holds, and one closes before any truck can be there.
ORDERING, UNREACHABLE = 1, 2


def network():
    problem = generate(customers=14, days=5, products=3, products_each=3, clock=True)
    item = problem.first_item[ORDERING]
    orders = np.full(problem.demand.shape, math.nan)
    orders[item, 2] = 11_000 // problem.size[problem.item_product[item]]
    sites = np.arange(problem.n_sites)
    is_ordering, is_unreachable = (sites[:, None] == site for site in (ORDERING, UNREACHABLE))
    return problem.replace(
        orders=orders,
        max_stops=np.where(sites == ORDERING, 3, 1),
        storage_capacity=np.where(sites <= ORDERING, math.inf, problem.storage_capacity),
        opening_stock=problem.opening_stock + 2000 * (problem.item_site == 0),
        production=replace(problem.production, lead_time_days=1, daily_capacity=math.inf),
        fleet=[replace(truck, count=2, allowed_sites=None) for truck in problem.fleet],
        window_start=np.where(is_ordering | is_unreachable, 0, problem.window_start),
        window_end=np.where(is_unreachable, 60, np.where(is_ordering, 1440, problem.window_end)),
    )


NETWORK = network()


@pytest.fixture(scope="module")
def yesterday():
    return solve(NETWORK, iterations=SHAKES)


def frozen_part(plan, days=2):
    stops = plan.deliveries.join(plan.routes.select("route_id", "vehicle_type", "trip"), "route_id")
    stops = stops.filter(pl.col("period") <= days, pl.col("quantity") > 0).drop("route_id")
    batches = plan.production.filter(pl.col("period") <= days + NETWORK.lead_time_days)
    return stops.sort(pl.all()).rows(), batches.rows()


def test_an_order_beyond_one_truck_comes_on_several(yesterday):
    assert yesterday.exceptions.is_empty()
    assert yesterday.stops.filter(period=3, site_id=str(ORDERING)).height > 1


def test_only_the_site_out_of_reach_runs_short(yesterday):
    reasons = yesterday.shortages.select("site_id", "reason", "proven").unique().rows()
    assert reasons == [(str(UNREACHABLE), "out_of_reach", True)]


@pytest.mark.parametrize("settings", [{"iterations": 200, "frozen_days": 2}])
def test_a_second_run_is_never_dearer(yesterday, settings):
    second = solve(NETWORK, previous=yesterday, seed=1, **settings)
    assert second.exceptions.is_empty()
    assert second.total_cost <= yesterday.total_cost + 1e-6


def test_frozen_trips_and_batches_under_way_survive_new_demand(yesterday):
    busier = NETWORK.replace(demand=(NETWORK.demand * 1.1).round())
    plan = solve(busier, previous=yesterday, frozen_days=2, iterations=SHAKES)
    assert all(frozen_part(yesterday))
    assert frozen_part(plan) == frozen_part(yesterday)
    assert plan.exceptions.is_empty()


def test_a_change_cost_keeps_the_visits(yesterday):
    cheap_stock = NETWORK.replace(holding_cost=0)
    churn = []
    for change_cost in 0, 1e5:
        plan = solve(cheap_stock, previous=yesterday, change_cost=change_cost, iterations=SHAKES)
        churn.append(plan_changes(yesterday, plan)["change"].is_in(VISIT_CHANGES).sum())
    assert churn[0] > churn[1] == 0


def test_a_product_takes_the_place_of_another(yesterday):
    *kept, last = NETWORK.products
    renamed = NETWORK.replace(products=[*kept, replace(last, id="new")], orders=math.nan)
    plan = solve(renamed, previous=yesterday, frozen_days=1, iterations=SHAKES)
    delivered = plan.deliveries.filter(pl.col("quantity") > 0)
    assert delivered.filter(product="new")["period"].min() == 2
    assert last.id not in delivered["product"]
    assert set(plan.exceptions["rule"]) <= {"frozen_day"}


@pytest.mark.parametrize("seed", range(4))
def test_the_days_after_a_frozen_one_are_planned_as_well_as_by_exact(seed):
    problem = random_problem(seed, customers=3, days=3, products=2, clock=True)
    settings = {"previous": solve(problem, method="exact"), "frozen_days": 1}
    busier = problem.replace(demand=2 * problem.demand)
    optimum = solve(busier, method="exact", **settings).total_cost
    cost = solve(busier, iterations=10_000, workers=1, **settings).total_cost
    assert optimum - 1e-5 <= cost <= 1.005 * optimum


@pytest.mark.sweep(quick=2)
@pytest.mark.parametrize("seed", range(6))
def test_any_earlier_plan_can_be_followed(seed):
    """Other sites, products, trucks and windows, on a night that may have been skipped."""
    before = random_problem(seed, customers=12, days=5, products=2 + seed % 3, clock=True)
    problem = random_problem(100 + seed, customers=11 + seed % 3, days=6, products=3, clock=True)
    problem = problem.replace(start_date=problem.start_date + dt.timedelta(days=seed % 3))
    previous = solve(before, iterations=300)
    plan = solve(problem, previous=previous, frozen_days=seed % 3, change_cost=3, iterations=300)
    assert check(problem, plan).ok
