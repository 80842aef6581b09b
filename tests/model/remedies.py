"""Seeded bad nights, and the manual's remedy for each shortage reason, to see if it cures."""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from pidrp import OrderLine, solve
from pidrp.model.plan.decisions import item_and_day, stock_of
from tests.problems import random_problem

# Without a time limit, so that a busy machine gives the same verdicts.
SEARCH = {"iterations": 20_000, "workers": 1}
LONGER_SEARCH = {"iterations": 200_000, "seed": 1}
# So that no night, and no cause, outweighs the others.
MOST_SHORTAGES_A_NIGHT = 5
NIGHTS, CURED_AT_LEAST = 63, 0.95


class Verdict(NamedTuple):
    seed: int
    item: int
    day: int
    reason: str
    proven: bool
    lost: float
    still_lost: float

    @property
    def is_cured(self):
        return self.still_lost == 0


def verdicts(seed):
    """Solve a bad night, and again with the remedy for each of some of its shortages."""
    problem, replanning = bad_night(seed)
    shortages = solve(problem, **SEARCH, **replanning).shortages
    chosen = np.random.default_rng(seed).permutation(shortages.height)[:MOST_SHORTAGES_A_NIGHT]
    shortages = shortages[np.sort(chosen)]

    @cache
    def lost_with(reason, site):
        remedied, options = remedy(reason, problem, site)
        return stock_of(remedied, solve(remedied, **SEARCH | replanning | options)).lost

    for item, day, row in zip(
        *item_and_day(problem, shortages), shortages.rows(named=True), strict=True
    ):
        site = problem.item_site[item] if row["reason"] in AT_THE_SITE else None
        left = lost_with(row["reason"], site)[item, day]
        yield Verdict(seed, item, day, row["reason"], row["proven"], row["quantity"], left)


def bad_night(seed):
    """A network that serves all, then a mishap or two; and the arguments that replan it."""
    rng = np.random.default_rng([seed, 1])
    problem = _sound_network(rng, seed)
    replanning = {}
    if rng.random() < 0.5:
        replanning = {
            "previous": solve(problem, **SEARCH),
            "frozen_days": int(rng.integers(1, 3)),
            "rescue_trips": bool(rng.random() < 0.4),
            "production_frozen_days": rng.choice([None, None, 0, 3]),
        }
    mishaps = [MISHAPS[seed % len(MISHAPS)]]
    if rng.random() < 0.25:
        mishaps.append(rng.choice(MISHAPS))
    for mishap in mishaps:
        problem = mishap(rng, problem)
    return problem, replanning


def _sound_network(rng, seed):
    rules = dict.fromkeys(["orders", "staffing", "unloading", "purchases"], 0.3) | {"clock": 0.5}
    used = {rule: rng.random() < chance for rule, chance in rules.items()}
    problem = random_problem(seed, 6, 5, all_rules=False, products=rng.choice([1, 3]), **used)
    plant, first_days = slice(problem.n_products), problem.demand[:, :2].sum(axis=1)
    stock = (first_days * rng.uniform(0, 1, problem.n_items)).round()
    stock[plant] = np.bincount(problem.item_product, first_days) + 70 * used["orders"]
    storage = problem.storage_capacity + 30
    storage[0] = math.inf
    # Windows and shifts stay, but leave every site in reach.
    fleet = [replace(v, count=3, allowed_sites=None, shift_end=math.inf) for v in problem.fleet]
    return problem.replace(
        fleet=fleet,
        distance=np.where(problem.no_road, 60, problem.distance),
        window_end=np.vstack([[math.inf] * problem.n_days, problem.window_end[1:] + 150]),
        opening_stock=stock,
        storage_capacity=storage,
        production=replace(problem.production, lead_time_days=rng.integers(0, 2)),
        shortage_cost=rng.choice([None, 60, 200]),
        fair_share=bool(rng.random() < 0.2),
    )


def _some_sites(rng, problem):
    return np.isin(np.arange(problem.n_sites), rng.integers(1, problem.n_sites, 2))


def _some_days(rng, problem):
    first = rng.integers(0, 2)
    return np.isin(np.arange(problem.n_days), range(first, first + rng.integers(1, 5)))


def _closure(rng, problem):
    sites = np.arange(problem.n_sites) == 0 if rng.random() < 0.3 else _some_sites(rng, problem)
    return problem.replace(closed=np.outer(sites, _some_days(rng, problem)))


def _no_way(rng, problem):
    sites = _some_sites(rng, problem)
    if rng.random() < 0.5:
        return problem.replace(fleet=[replace(v, allowed_sites=~sites) for v in problem.fleet])
    night = np.outer(sites, _some_days(rng, problem))
    return problem.replace(
        window_start=np.where(night, 60, problem.window_start),
        window_end=np.where(night, 120, problem.window_end),
        fleet=[replace(v, shift_start=300, shift_end=1200) for v in problem.fleet],
    )


def _small_store(rng, problem):
    sites = _some_sites(rng, problem)
    return problem.replace(storage_capacity=np.where(sites, 8, problem.storage_capacity))


def _trucks_missing(rng, problem):
    count = np.where(_some_days(rng, problem), rng.choice([0, 0, 1]), 3)
    return problem.replace(fleet=[replace(v, count=count) for v in problem.fleet])


def _small_trucks(rng, problem):
    fleet = [replace(v, count=2, max_trips=1, capacity=rng.integers(15, 35)) for v in problem.fleet]
    return problem.replace(fleet=fleet)


def _short_supply(rng, problem):
    stock = np.where(problem.item_site == 0, problem.opening_stock // 4, problem.opening_stock)
    line = replace(problem.production, daily_capacity=rng.integers(0, 60))
    return problem.replace(opening_stock=stock, production=line)


def _small_orders(rng, problem):
    ordered = np.outer(_some_sites(rng, problem)[problem.item_site], _some_days(rng, problem))
    return problem.replace(orders=np.where(ordered, 1, problem.orders))


def _cheap_losses(rng, problem):
    sites = _some_sites(rng, problem)[problem.item_site]
    return problem.replace(shortage_cost=np.where(sites, 0.3, problem.shortage_cost))


def _empty_shelves(rng, problem):
    """As when yesterday's deliveries did not arrive."""
    sites = _some_sites(rng, problem)[problem.item_site]
    return problem.replace(opening_stock=np.where(sites, 0, problem.opening_stock))


MISHAPS = [
    _closure,
    _no_way,
    _small_store,
    _trucks_missing,
    _small_trucks,
    _short_supply,
    _small_orders,
    _cheap_losses,
    _empty_shelves,
]
AT_THE_SITE = {"storage_too_small", "firm_order", "dearer_to_serve"}


def remedy(reason, problem, site):
    """As in docs/planning-rules.md: the problem, and the arguments of `solve` that change."""
    here = problem.item_site == site
    match reason:
        case "closed":
            return problem.replace(closed=False), {}
        case "out_of_reach":
            unbound = {"shift_start": 0, "shift_end": math.inf, "max_minutes": math.inf}
            fleet = [replace(v, allowed_sites=None, **unbound) for v in problem.fleet]
            return problem.replace(fleet=fleet, window_start=0, window_end=math.inf), {}
        case "storage_too_small":
            storage = problem.storage_capacity.copy()
            storage[site], own = math.inf, np.where(here, math.inf, problem.item_capacity)
            return problem.replace(storage_capacity=storage, item_capacity=own), {}
        case "truck_capacity":
            fleet = [
                replace(v, count=problem.n_sites, capacity=v.capacity + 200, max_weight=math.inf)
                for v in problem.fleet
            ]
            return problem.replace(fleet=fleet, max_stops=2), {}
        case "production_or_stock":
            receipts, lines = problem.product_receipts.copy(), problem.lines
            wanted = (problem.demand + np.nan_to_num(problem.orders)).sum(axis=1)
            receipts[:, 0] += np.bincount(problem.item_product, wanted) + lines.quantity.sum()
            return problem.replace(receipts=receipts), {}
        case "firm_order":
            return _with_orders_at_least(problem, site), {}
        case "frozen_day":
            return problem, {"frozen_days": 0, "production_frozen_days": 0}
        case "dearer_to_serve":
            return problem.replace(shortage_cost=problem.shortage_cost * np.where(here, 1e4, 1)), {}
        case "none_better_found":
            return problem, LONGER_SEARCH


def _with_orders_at_least(problem, site):
    site_id, is_here = problem.site_ids[site], (problem.item_site == site)[:, None]
    lines = [
        replace(line, kind="at_least") if (line.site_id, line.kind) == (site_id, "exact") else line
        for line, is_plain in zip(problem.order_lines, problem.lines.is_plain, strict=True)
        if not is_plain
    ]
    for item, day in np.argwhere(is_here & (problem.orders > 0)).tolist():
        product = problem.product_ids[problem.item_product[item]]
        terms = {"quantity": problem.orders[item, day], "product": product, "kind": "at_least"}
        lines.append(OrderLine(site_id=site_id, date=problem.dates[day], **terms))
    return problem.replace(orders=np.where(is_here, math.nan, problem.orders), order_lines=lines)
