"""What counts against a store's limits. The checker keeps its own copy of this rule."""

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import Problem
from pidrp.model.quantities import STEP_TOLERANCE, floor_to_grid, round_to_grid

ALL = slice(None)


def consumed_before_limit(problem: Problem, days: int | slice = ALL, items: slice = ALL) -> Floats:
    """By item and day, the demand that leaves the store before its limits apply."""
    return problem.demand[items, days] * (problem.storage_limit == "end_of_day")


def counted_stock(problem: Problem, on_hand: Floats, day: int, items: slice = ALL) -> Floats:
    """What the limits see of each item, given what is on hand after the day's deliveries."""
    counted: Floats = np.maximum(on_hand[items] - consumed_before_limit(problem, day, items), 0)
    return counted


def room_for(
    problem: Problem,
    on_hand: Floats,
    day: int,
    others: Floats | None = None,
    site: int | None = None,
) -> Floats:
    """How many more units each item can take in on `day`, if no other takes any.

    `others` is the stock that stands in each item's way, if that is not `on_hand` too. With a
    `site`, the answer is for its items alone.
    """
    items = ALL if site is None else slice(*problem.first_item[site : site + 2])
    sites, products = problem.item_site[items], problem.item_product[items]
    size, decimals = problem.size[products], problem.product_decimals[products]
    taken = size * counted_stock(problem, on_hand if others is None else others, day, items)
    capacity, owner = problem.storage_capacity[sites], sites - (site or 0)
    free = capacity - np.bincount(owner, taken)[owner]
    most = floor_to_grid((free + taken).clip(0) / size, decimals)
    most = np.minimum(most, problem.item_capacity[items])
    most += consumed_before_limit(problem, day, items)
    is_overfull = free < -STEP_TOLERANCE * (1 + capacity)
    return round_to_grid(np.where(is_overfull, 0, (most - on_hand[items]).clip(0)), decimals)


def room_by_day(problem: Problem, on_hand: Floats) -> Floats:
    """How much more each item could hold on each day."""
    return np.column_stack([room_for(problem, level, day) for day, level in enumerate(on_hand.T)])


def room_for_item(problem: Problem, on_hand: Floats, day: int, item: int) -> float:
    site = int(problem.item_site[item])
    return float(room_for(problem, on_hand, day, site=site)[item - problem.first_item[site]])
