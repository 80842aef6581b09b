"""Seeded random problems of any size, for measuring how the search scales."""

import math
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from pidrp.model.arrays import Ints
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.geography import euclidean_distances
from pidrp.model.problem.resources import Product, Production, VehicleType

TRUCK_CAPACITY = 10_000
VAN_CAPACITY = 3_000
DAYS_PER_BATCH = 5
HOUR = 60


def generate(
    customers: int,
    days: int,
    seed: int = 0,
    *,
    products: int = 1,
    products_each: int = 8,
    clock: bool = False,
) -> Problem:
    """Customers scattered round the plant, each with storage for three to seven days.

    With several `products`, a customer stocks about `products_each` of them, which take the room
    of the single one. `clock` adds windows, shifts, second trips, vans, access and weight.
    """
    rng = np.random.default_rng(seed)
    problem = _one_product(customers, days, rng)
    if products > 1:
        problem = _with_products(problem, products, products_each, rng)
    return _with_clock(problem, rng) if clock else problem


def _one_product(customers: int, days: int, rng: Generator) -> Problem:
    xy = np.vstack([[50, 50], rng.uniform(0, 100, (customers, 2))])
    usual = np.append(0, rng.uniform(100, 300, customers))
    daily_total = usual.sum()
    storage = usual * rng.uniform(3, 7, customers + 1)
    storage[0] = 2 * DAYS_PER_BATCH * daily_total
    trucks = math.ceil(2.5 * daily_total / TRUCK_CAPACITY)
    return Problem(
        demand=(usual[:, None] * rng.uniform(0.6, 1.4, (customers + 1, days))).round(),
        distance=euclidean_distances(xy),
        coordinates=xy,
        fleet=[VehicleType(count=trucks, capacity=TRUCK_CAPACITY, cost_per_distance=15)],
        production=Production(
            setup_cost=round(daily_total), daily_capacity=round(DAYS_PER_BATCH * daily_total)
        ),
        opening_stock=np.append(0, storage[1:] * rng.uniform(0.2, 0.8, customers)).round(),
        storage_capacity=storage.round(),
        holding_cost=np.append(0.2, rng.uniform(0.05, 0.3, customers).round(2)),
        shortage_cost=math.inf,
    )


def _with_products(problem: Problem, count: int, each: int, rng: Generator) -> Problem:
    assert problem.production
    pairs = _assortments(problem.n_sites, count, each, rng)
    site, product = pairs.T
    size = rng.choice([0.25, 0.5, 1, 2], count)
    share = rng.lognormal(0, 0.7, len(pairs))
    units = share / np.bincount(site, share)[site] / size[product]
    demand = problem.demand[site] * rng.uniform(0.7, 1.3, (len(pairs), problem.n_days))
    stock = problem.opening_stock[site] * rng.uniform(0.7, 1.2, len(pairs))
    setup_cost = round(problem.production.setup_cost / count, 2)
    return problem.replace(
        products=[
            Product(id=f"P{number}", size=room, line_use=room, setup_cost=setup_cost)
            for number, room in enumerate(size.tolist(), 1)
        ],
        pairs=pairs,
        # Rounding at random keeps the slow sellers' totals.
        demand=np.floor(units[:, None] * demand + rng.random(demand.shape)),
        opening_stock=np.floor(units * stock),
        holding_cost=problem.holding_cost[site] * size[product],
        shortage_cost=math.inf,
        safety_stock=0,
        receipts=0,
        orders=math.nan,
    )


def _assortments(n_sites: int, count: int, each: int, rng: Generator) -> Ints:
    """The pairs (site, product). Some products are stocked far more widely than others."""
    popularity = 1 / np.sqrt(np.arange(1, count + 1))
    pairs = [(PLANT, product) for product in range(count)]
    for site in range(1, n_sites):
        stocked = np.clip(rng.poisson(each), 1, count)
        chosen = rng.choice(count, stocked, replace=False, p=popularity / popularity.sum())
        pairs += [(site, product) for product in sorted(chosen)]
    return np.array(pairs)


def _with_clock(problem: Problem, rng: Generator) -> Problem:
    """Random windows may not all fit, so shortages become the last resort."""
    n_sites, is_plant = problem.n_sites, np.arange(problem.n_sites) == PLANT
    has_window = (rng.random(n_sites) < 0.6) & ~is_plant
    start = HOUR * rng.integers(6, 14, n_sites)
    end = start + HOUR * rng.integers(2, 5, n_sites)
    truck = replace(
        problem.fleet[0],
        speed=60,
        shift_start=4 * HOUR,
        shift_end=20 * HOUR,
        max_minutes=10 * HOUR,
        max_trips=2,
        max_weight=TRUCK_CAPACITY,
        fixed_cost=500,
        cost_per_minute=2,
    )
    van = replace(
        truck, name="van", capacity=VAN_CAPACITY, max_weight=VAN_CAPACITY, cost_per_distance=10
    )
    density = rng.uniform(0.6, 1.4, problem.n_products).round(1)
    return problem.replace(
        fleet=[replace(truck, allowed_sites=rng.random(n_sites) < 0.85), van],
        products=[
            replace(product, weight=product.size * dense)
            for product, dense in zip(problem.products, density.tolist(), strict=True)
        ],
        window_start=np.where(has_window, start, 0),
        window_end=np.where(has_window, end, math.inf),
        service_minutes=np.where(is_plant, 30, 10),
        shortage_cost=None,
    )
