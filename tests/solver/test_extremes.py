"""`solve` answers every problem that `Problem` accepts, whatever its prices and limits."""

import datetime as dt
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from pidrp import InputError, NoPlanError, check, solve
from pidrp.model.arrays import MAX_VALUE
from tests.problems import around_the_clock, random_problem

FINITE = [0, 0, 0, 1e-9, 1e-6, 1, 1e6, MAX_VALUE]
ANY = [*FINITE, math.inf]
OF_PROBLEM = dict.fromkeys(["demand", "demand_std", "opening_stock", "receipts", "orders"], FINITE)
OF_PROBLEM |= dict.fromkeys(["holding_cost", "safety_stock", "safety_stock_cost"], FINITE)
OF_PROBLEM |= dict.fromkeys(["shortage_cost", "storage_capacity", "item_capacity"], ANY)
OF_PROBLEM |= {"distance": ANY, "minutes": ANY, "service_minutes": FINITE}
OF_PROBLEM |= {"max_stops": [1, 3, 10**9], "closed": [0, 1]}
OF_PROBLEM |= {"window_start": FINITE, "window_end": ANY}
OF_TRUCK = dict.fromkeys(
    ["capacity", "cost_per_distance", "fixed_cost", "cost_per_minute", "speed"], FINITE
)
OF_TRUCK |= dict.fromkeys(["max_minutes", "max_weight", "shift_end"], ANY)
OF_TRUCK |= {"count": [0, 1, 10**9], "max_trips": [1, 10**9], "shift_start": FINITE}
OF_LINE = {"setup_cost": FINITE, "unit_cost": FINITE, "daily_capacity": ANY}
OF_LINE |= {"lead_time_days": [0, 1, 400]}
OF_PRODUCT = dict.fromkeys(
    ["size", "weight", "setup_cost", "unit_cost", "line_use", "setup_use"], FINITE
)
OF_ORDER = dict.fromkeys(["quantity", "late_cost", "shortage_cost", "size", "weight"], FINITE)
OF_STAFF = dict.fromkeys(["peak_cost", "paid_minutes"], FINITE)
LIMITS = [{"iterations": n} for n in (0, 1, 300, 3000)] + [{"time_limit": s} for s in (1e-9, 0.05)]


def with_an_extreme(problem, rng, *, of_orders=False):
    """One price or limit is changed everywhere, or in some of its places."""

    def drawn(table):
        name = rng.choice(list(table)).item()
        return name, table[name][rng.integers(len(table[name]))]

    def changed(parts, table):
        (name, value), everywhere = drawn(table), rng.random() < 0.5
        return [
            replace(p, **{name: value}) if everywhere or rng.random() < 0.5 else p for p in parts
        ]

    kind = rng.random()
    if of_orders and kind < 0.5:
        return problem.replace(order_lines=changed(problem.order_lines, OF_ORDER))
    if of_orders and kind < 0.75:
        return problem.replace(fleet=changed(problem.fleet, OF_STAFF))
    if of_orders and kind < 0.85:
        leads = {"purchase_lead_days": [0, 1, 400], "made": [False]}
        return problem.replace(products=changed(problem.products, leads))
    if of_orders:
        return problem.replace(minutes_per_unit=rng.choice(FINITE, problem.n_sites))
    if kind < 0.25:
        return problem.replace(fleet=changed(problem.fleet, OF_TRUCK))
    if kind < 0.35 and problem.production:
        return problem.replace(production=changed([problem.production], OF_LINE)[0])
    if kind < 0.5:
        return problem.replace(products=changed(problem.products, OF_PRODUCT))
    name, value = drawn(OF_PROBLEM)
    values = problem.distance if getattr(problem, name) is None else getattr(problem, name)
    where = rng.random(values.shape) < rng.choice([0.3, 1])
    if name in ("demand", "orders"):
        where[: problem.n_products] = False
    return problem.replace(**{name: np.where(where, value, values)})


def extreme_night(seed, *, of_orders=False):
    """A problem, and the arguments to solve it with."""
    rng = np.random.default_rng([seed, 1])
    method = rng.choice(["default", "exact", "paper"], p=[0.7, 0.2, 0.1]).item()
    shape = {"products": rng.choice([1, 3]), "clock": rng.random() < 0.5}
    if method == "paper":
        shape = {"all_rules": False}
    elif method == "default" and rng.random() < 0.5:
        shape |= {"customers": 13, "days": 7}
    if of_orders:
        rules = "orders", "staffing", "unloading", "purchases"
        shape |= {rule: rng.random() < 0.6 for rule in rules}
    problem = tame = random_problem(seed, **shape)
    if shape.get("clock") and rng.random() < 0.5:
        problem = around_the_clock(problem, seed)
    for _ in range(rng.integers(1, 16)):
        with suppress(InputError):
            problem = with_an_extreme(problem, rng, of_orders=of_orders and rng.random() < 0.5)
    if of_orders:
        problem = problem.replace(fair_share=rng.random() < 0.5)

    settings = {"method": method, "workers": int(rng.integers(1, 3))} | rng.choice(LIMITS)
    if method != "paper" and rng.random() < 0.4:
        with suppress(NoPlanError):
            before = tame if rng.random() < 0.5 else problem
            settings["previous"] = solve(before, iterations=100, workers=1)
        settings |= {
            "frozen_days": int(rng.choice([0, 1, 2, 99])),
            "change_cost": rng.choice(FINITE),
        }
        if of_orders:
            settings["rescue_trips"] = rng.random() < 0.5
            settings["production_frozen_days"] = int(rng.choice([0, 1, 99]))
            settings["production_change_cost"] = rng.choice(FINITE)
        problem = problem.replace(start_date=problem.start_date + dt.timedelta(seed % 2))
    return problem, settings


def has_a_plan_or_a_reason(seed, **rules):
    problem, settings = extreme_night(seed, **rules)
    try:
        plan = solve(problem, **settings)
    except InputError as refusal:
        return f"method {settings['method']!r}" in str(refusal)
    except NoPlanError:
        return np.isinf(problem.shortage_cost).any() or settings["method"] == "paper"
    return check(problem, plan).ok and plan.lower_bound <= plan.total_cost < math.inf


# The last ones try the largest stock accepted, the memory, the clock's precision and the bound.
@pytest.mark.parametrize("seed", [*range(8, 24), 233, 350, 654, 839])
@pytest.mark.sweep(quick=6)
def test_zeros_and_extremes_in_every_price_and_limit(seed):
    assert has_a_plan_or_a_reason(seed)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.sweep(quick=3)
def test_zeros_and_extremes_in_orders_and_staffing(seed):
    assert has_a_plan_or_a_reason(seed, of_orders=True)


@pytest.mark.parametrize("free", [slice(None), slice(-1, None)])
def test_demand_that_is_free_to_lose_is_not_delivered(free):
    problem = random_problem(0, customers=3, days=5, all_rules=False, products=2)
    shortage_cost = np.full(problem.n_items, 1000.0)
    shortage_cost[free] = 0
    plan = solve(problem.replace(shortage_cost=shortage_cost), iterations=1000, workers=1)
    site, product = problem.site_ids[-1], problem.product_ids[problem.item_product[-1]]
    assert plan.shortages.filter(site_id=site, product=product).height
