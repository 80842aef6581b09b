"""What counts against a store's limits. The checker keeps its own copy of this rule."""

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import Problem
from pidrp.model.quantities import STEP_TOLERANCE, floor_to_grid, round_to_grid


def consumed_before_limit(problem: Problem, days: int | slice = slice(None)) -> Floats:
    """By item and day, the demand that leaves the store before its limits apply."""
    return problem.demand[:, days] * (problem.storage_limit == "end_of_day")


def counted_stock(problem: Problem, on_hand: Floats, day: int) -> Floats:
    """What the limits see of each item, given what is on hand after the day's deliveries."""
    counted: Floats = np.maximum(on_hand - consumed_before_limit(problem, day), 0)
    return counted


def room_for(problem: Problem, on_hand: Floats, day: int, others: Floats | None = None) -> Floats:
    """How many more units each item can take in on `day`, if no other takes any.

    `others` is the stock that stands in each item's way, if that is not `on_hand` too.
    """
    size = problem.size[problem.item_product]
    taken = size * counted_stock(problem, on_hand if others is None else others, day)
    free = problem.storage_capacity - np.bincount(problem.item_site, taken, problem.n_sites)
    decimals = problem.product_decimals[problem.item_product]
    most = floor_to_grid((free[problem.item_site] + taken).clip(0) / size, decimals)
    most = np.minimum(most, problem.item_capacity) + consumed_before_limit(problem, day)
    is_overfull = free < -STEP_TOLERANCE * (1 + problem.storage_capacity)
    more = np.where(is_overfull[problem.item_site], 0, (most - on_hand).clip(0))
    return round_to_grid(more, decimals)
