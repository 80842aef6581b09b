"""Problems for tests: the small workspaces, and seeded random tiny ones."""

import datetime as dt
import math
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from pidrp import OrderLine, Problem, Product, Production, VehicleType

WORKSPACES = Path(__file__).parent / "workspaces"
PLAN_DATE = dt.date(2027, 3, 8)
BENCHMARKS = Path(__file__).parents[2] / "shared" / "benchmarks"
needs_benchmarks = pytest.mark.skipif(
    not BENCHMARKS.is_dir(), reason="the public benchmark files are not beside the checkout"
)
# Arguments of `random_problem`.
TINY_FAMILIES = {
    "One product": {},
    "Products": {"products": 3},
    "Clock": {"clock": True},
    "Products and clock": {"products": 3, "clock": True},
}
ORDER_AND_STAFFING_FAMILIES = {
    "Orders": {"orders": True},
    "Orders, products and purchases": {"orders": True, "products": 3, "purchases": True},
    "Staffing": {"staffing": True, "clock": True},
    "Unloading": {"unloading": True, "clock": True},
    "All together": {"products": 2}
    | dict.fromkeys(["clock", "orders", "staffing", "unloading", "purchases"], True),
}


def workspace_arguments(name):
    """The arguments of `Problem.from_frames`, read without the pipeline."""
    config = tomllib.loads((WORKSPACES / name / "pidrp.toml").read_text())
    del config["plan"]["timezone"]
    frames = {
        feed: pl.read_csv(WORKSPACES / name / path, infer_schema=False)
        for feed, path in config["feeds"].items()
    }
    line = Production(**config["production"])
    return frames | config["plan"] | {"start_date": PLAN_DATE, "production": line}


def workspace_problem(name):
    return Problem.from_frames(**workspace_arguments(name))


def random_problem(
    seed,
    customers=None,
    days=None,
    all_rules=True,
    products=1,
    clock=False,
    *,
    orders=False,
    staffing=False,
    unloading=False,
    purchases=False,
):
    """Directed, non-metric distances, and each planning rule with a fair chance.

    With any of the optional rules, the sizes left open stay small enough for `exact`.
    """
    rng = np.random.default_rng(seed)
    optional = [
        (clock, _with_clock),
        (purchases, _with_purchases),
        (orders, _with_order_lines),
        (staffing, _with_staffing),
        (unloading, _with_unloading),
    ]
    additions = [add for is_asked, add in optional if is_asked]
    if products > 1 or additions:
        customers = rng.integers(2, 4 if unloading else 5) if customers is None else customers
        days = days or rng.integers(2, 4)
    problem = _one_product(rng, customers, days, all_rules)
    if products > 1:
        problem = _with_products(rng, problem, products, all_rules)
    for add in additions:
        problem = add(rng, problem)
    return problem


def _one_product(rng, customers, days, all_rules):
    n = 1 + (rng.integers(0, 5, endpoint=True) if customers is None else customers)
    days = days or rng.integers(1, 5, endpoint=True)

    def sometimes(value, otherwise, chance=0.5):
        return value if all_rules and rng.random() < chance else otherwise

    xy = rng.uniform(0, 60, (n, 2))
    distance = (np.hypot(*(xy[:, None] - xy).T) * rng.uniform(0.8, 1.5, (n, n))).round()
    unit = sometimes(0.25, 1, 0.3)
    scale = max(1, n // 6)
    demand = rng.integers(0, 30, (n, days)) * unit
    orders = np.where(rng.random((n, days)) < 0.08, rng.integers(0, 30, (n, days)) * unit, math.nan)
    demand[0], orders[0] = 0, math.nan
    storage = rng.integers(20 if all_rules else 40, 90, n) * unit
    storage[0] = rng.integers(40, 300) * unit * scale
    opening = (storage * rng.uniform(0, sometimes(1.2, 0.8, 0.3), n)).round()

    def truck(name, least, most):
        return VehicleType(
            name=name,
            count=scale * sometimes(rng.integers(0, 3, days), rng.integers(1, 3), 0.3),
            capacity=rng.integers(least, most) * unit,
            cost_per_distance=rng.choice([0.75, 1, 1.5]),
            fixed_cost=sometimes(rng.integers(0, 50), 0),
            max_minutes=sometimes(rng.integers(90, 260), math.inf),
            speed=rng.choice([50, 60]),
        )

    line = Production(
        setup_cost=rng.integers(0, 300),
        unit_cost=rng.choice([0, 0.5]),
        daily_capacity=scale * unit * sometimes(rng.integers(0, 250, days), rng.integers(120, 300)),
        lead_time_days=sometimes(rng.integers(1, 3), 0, 0.4),
    )
    receipts = rng.integers(0, 90, days) * (rng.random(days) < 0.4) * unit * scale
    return Problem(
        demand=demand,
        distance=distance,
        minutes=sometimes((distance * rng.uniform(0.8, 1.4, (n, n))).round(), None),
        service_minutes=sometimes(rng.integers(0, 20, n), 0),
        fleet=[truck("truck", 70, 140), *sometimes([truck("van", 25, 60)], [])],
        production=sometimes(None, line, 0.15),
        opening_stock=opening,
        storage_capacity=storage,
        holding_cost=rng.choice([0, 0.1, 0.25, 0.6], n),
        storage_limit=rng.choice(["on_delivery", "end_of_day"]).item(),
        shortage_cost=sometimes(rng.choice([3, 10, 40], n), None, 0.7),
        safety_stock=sometimes(rng.integers(0, 15, n) * unit, 0),
        safety_stock_cost=rng.choice([0.3, 1.5]),
        receipts=sometimes(receipts, 0),
        orders=sometimes(orders, math.nan),
        closed=sometimes(rng.random((n, days)) < 0.15, False),
        start_date=PLAN_DATE,
    )


def _with_products(rng, problem, count, all_rules):
    """Share the quantities among products, of which each customer stocks only some."""
    n, days = problem.n_sites, problem.n_days

    def sometimes(value, otherwise, chance=0.5):
        return value if all_rules and rng.random() < chance else otherwise

    products = [
        Product(
            id=f"p{index}",
            size=rng.choice([0.3, 0.5, 1, 1.5, 2]),
            weight=rng.choice([0, 0.4, 1, 2.5]),
            made=sometimes(False, True, 0.2),
            setup_cost=sometimes(rng.integers(0, 150), None, 0.7),
            unit_cost=sometimes(rng.choice([0, 0.25, 1]), None),
            line_use=sometimes(rng.choice([0.5, 1.2, 2]), 1),
            setup_use=sometimes(rng.integers(1, 25), 0),
        )
        for index in range(count)
    ]
    stocked = rng.random((n, count)) < 0.6
    stocked[0] = stocked[np.arange(n), rng.integers(0, count, n)] = True
    site, product = np.nonzero(stocked)
    share = rng.uniform(0.5, 1.5, len(site))[:, None] / stocked.sum(axis=1)[site, None]
    unit = np.array([sometimes(0.25, 1, 0.2) for _ in products])[product, None]

    def shared(by_site):
        by_item = by_site.reshape(n, -1)[site] * share
        return ((by_item / unit).round() * unit).reshape(-1, *by_site.shape[1:])

    demand = shared(problem.demand * rng.uniform(0.7, 1.3, (n, days)))
    receipts = shared(np.tile(problem.receipts, (n, 1)))[:count]
    for index in (index for index, each in enumerate(products) if not each.made):
        receipts[index, rng.integers(0, days)] += (0.8 * demand[product == index].sum()).round()
    own_limit = np.where(rng.random(len(site)) < 0.3, shared(problem.storage_capacity), math.inf)
    heaviest = max(each.weight for each in products)
    fleet = [
        replace(v, max_weight=sometimes(heaviest + rng.uniform(0.3, 1) * v.capacity // 1, math.inf))
        for v in problem.fleet
    ]
    return problem.replace(
        products=products,
        pairs=np.column_stack([site, product]),
        fleet=fleet,
        demand=demand,
        receipts=receipts,
        opening_stock=shared(problem.opening_stock),
        safety_stock=shared(problem.safety_stock),
        orders=np.where(rng.random(demand.shape) < 0.6, shared(problem.orders), math.nan),
        item_capacity=sometimes(own_limit, math.inf, 0.7),
        holding_cost=rng.choice([0, 0.1, 0.25, 0.6], len(site)),
        shortage_cost=sometimes(rng.choice([3, 10, 40], len(site)), None, 0.7),
        safety_stock_cost=rng.choice([0.3, 1.5]),
    )


def _with_clock(rng, problem):
    """Add windows, shifts, second trips, paid minutes, access, second stops and missing roads."""
    n, days = problem.n_sites, problem.n_days

    def sometimes(value, otherwise, chance=0.5):
        return value if rng.random() < chance else otherwise

    shape = n, sometimes(days, 1)
    opens = rng.integers(12, 24, shape) * 30.0
    closes = np.where(rng.random(shape) < 0.75, opens + rng.integers(1, 7, shape) * 30, math.inf)
    opens[0], closes[0] = sometimes(330, 0), sometimes(900, math.inf)
    fleet = []
    for vehicle in problem.fleet:
        trips = int(rng.choice([1, 2, 2, 3]))
        changes = {
            "max_trips": trips,
            "capacity": vehicle.capacity // trips + 2,
            "max_minutes": 1.5 * vehicle.max_minutes,
            "shift_start": sometimes(rng.integers(300, 450), 0),
            "shift_end": sometimes(rng.integers(660, 900), math.inf),
            "cost_per_minute": sometimes(rng.choice([0.1, 0.5]), 0),
            "allowed_sites": sometimes(rng.random(n) < 0.75, None, 0.4),
        }
        fleet.append(replace(vehicle, **changes))
    no_road = (rng.random((n, n)) < sometimes(0.12, 0, 0.3)) & ~np.eye(n, dtype=bool)
    return problem.replace(
        fleet=fleet,
        distance=np.where(no_road, sometimes(999_999, math.inf), problem.distance),
        window_start=np.broadcast_to(opens, (n, days)),
        window_end=np.broadcast_to(closes, (n, days)),
        max_stops=sometimes(rng.integers(1, 3, n), 1, 0.3),
    )


def _with_purchases(rng, problem):
    """At least one product is bought, and not made."""
    products, surely = list(problem.products), rng.integers(problem.n_products)
    for index, product in enumerate(products):
        if index == surely or rng.random() < 0.3:
            terms = {"purchase_lead_days": rng.integers(0, 3), "setup_cost": rng.integers(0, 120)}
            products[index] = replace(product, made=False, **terms)
    return problem.replace(products=products)


def _with_order_lines(rng, problem):
    """Add orders of one to three lines, of each kind, with ranges, prices and own measures."""

    def sometimes(value, otherwise, chance=0.5):
        return value if rng.random() < chance else otherwise

    dates, lines = problem.dates, []
    unit = 0.25 if problem.decimals else 1
    for order in range(rng.integers(2, 2 + problem.n_sites) if problem.n_sites > 1 else 0):
        site, first = rng.integers(1, problem.n_sites), rng.integers(problem.n_days)
        stocked = problem.item_product[problem.items_of([site])]
        order_id = sometimes(f"order {order}", None, 0.7)
        for _ in range(rng.choice([1, 1, 2, 3])):
            kind = rng.choice(["exact", "at_least", "extra"]).item()
            date = dates[sometimes(first, rng.integers(problem.n_days), 0.8)]
            terms = {
                "quantity": rng.integers(1, sometimes(70, 25, 0.15)) * unit,
                "product": problem.product_ids[rng.choice(stocked)],
                "latest_date": sometimes(date + dt.timedelta(int(rng.integers(1, 3))), None, 0.6),
                "late_cost": sometimes(rng.choice([2, 15, 60]), 0),
                "shortage_cost": sometimes(rng.choice([20, 90, 400]), None, 0.4),
                "size": sometimes(rng.integers(1, 30) * unit, None, 0.2),
                "weight": sometimes(rng.integers(1, 30), None, 0.1),
            }
            if kind == "extra" and rng.random() < 0.2:
                terms |= {"quantity": 0, "product": None, "size": rng.integers(1, 30) * unit}
            lines.append(
                OrderLine(
                    site_id=problem.site_ids[site], date=date, order_id=order_id, kind=kind, **terms
                )
            )
    return problem.replace(order_lines=lines)


def _with_staffing(rng, problem):
    """Add a price for the busiest day's trucks, and a least paid day."""
    fleet = []
    for vehicle in problem.fleet:
        changes = {"peak_cost": rng.choice([15, 60, 200]), "count": np.add(vehicle.count, 1)}
        if rng.random() < 0.6:
            changes |= {"paid_minutes": rng.integers(60, 300), "cost_per_minute": 0.25}
        fleet.append(replace(vehicle, **changes))
    return problem.replace(fleet=fleet)


def _with_unloading(rng, problem):
    """Stops, and often loading, take longer the more they bring."""
    minutes = rng.choice([0, 0.5, 1, 2.5], problem.n_sites) * (4 if problem.decimals else 1)
    minutes[0], minutes[-1] = minutes[0] / 4, minutes[-1] or 1
    return problem.replace(minutes_per_unit=minutes, finish_in_window=bool(rng.random() < 0.5))


def around_the_clock(problem, seed):
    """Windows and shifts that start at any hour, and often run past midnight or have no end."""
    rng = np.random.default_rng(seed)

    def spans(shape, shortest):
        start = rng.integers(0, 24, shape) * 60.0
        end = (start + rng.integers(shortest, 25, shape) * 60) % 1440
        return start, np.where(rng.random(shape) < 0.15, math.inf, end)

    opens, closes = spans((problem.n_sites, rng.choice([1, problem.n_days])), 1)
    if rng.random() < 0.5:
        opens[0], closes[0] = 0, math.inf
    shifts = zip(problem.fleet, *spans(len(problem.fleet), 6), strict=True)
    return problem.replace(
        fleet=[replace(v, shift_start=start, shift_end=end) for v, start, end in shifts],
        window_start=np.broadcast_to(opens, problem.closed.shape),
        window_end=np.broadcast_to(closes, problem.closed.shape),
    )
