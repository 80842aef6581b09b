"""What goods take of a truck. A load is a short vector, in the order of `Problem.unit_load`."""

import numpy as np
from numpy.typing import ArrayLike

from pidrp.model.arrays import Floats, Ints, ratio
from pidrp.model.problem import Problem
from pidrp.model.quantities import floor_to_grid


def load_of(problem: Problem, items: Ints, quantities: ArrayLike) -> Floats:
    products = problem.item_product[items]
    return np.array([np.dot(each[products], quantities) for each in problem.unit_load])


def units_within(problem: Problem, spare: Floats) -> Floats:
    """How many units of each product fit each load in `spare`; by load and product."""
    units = ratio(spare[:, :, None], problem.unit_load, np.inf).min(axis=1)
    return floor_to_grid(units.clip(0).T, problem.product_decimals).T


def load_decimals(problem: Problem) -> int:
    """Enough decimals for a sum of room, and few enough to drop a float's noise."""
    return 9 if problem.has_product_rules else problem.decimals
