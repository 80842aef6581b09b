"""A problem's quantities, put on the grids that the solver scales to whole numbers."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from pidrp.model.arrays import Floats, read_only
from pidrp.model.problem.fields import ARRAYS
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.model.quantities import decimals_needed, floor_to_grid, most_decimals, round_to_grid

if TYPE_CHECKING:
    from pidrp.model.problem import Problem


def round_quantities(problem: "Problem") -> None:
    names = [n for n, a in ARRAYS.items() if a.kind == "quantity" and not a.may_be_infinite]
    stocks: list[Floats] = [getattr(problem, name) for name in names]
    lines = problem.lines
    flows = *stocks, problem.product_receipts, lines.quantity[lines.open]
    most = most_decimals(sum(float(np.nansum(flow)) for flow in flows))
    limits: list[ArrayLike] = [problem.storage_capacity, problem.daily_capacity]
    limits = [] if problem.has_product_rules else [*limits, [v.capacity for v in problem.fleet]]
    problem.product_decimals = np.zeros(problem.n_products, dtype=np.int64)
    for product, receipts in enumerate(problem.product_receipts):
        own = [stock[problem.item_product == product] for stock in stocks]
        own.append(lines.quantity[lines.is_open & (lines.product == product)])
        problem.product_decimals[product] = decimals_needed([*own, receipts, *limits], most)
    problem.decimals = int(problem.product_decimals.max())

    decimals = problem.product_decimals[problem.item_product]
    for name, values in zip(names, stocks, strict=True):
        setattr(problem, name, read_only(round_to_grid(values, decimals)))
    problem.item_capacity = read_only(floor_to_grid(problem.item_capacity, decimals))
    receipts = round_to_grid(problem.product_receipts, problem.product_decimals)
    problem.product_receipts = read_only(receipts)
    if not problem.has_product_rules:
        problem.storage_capacity = read_only(problem.storage_capacity.round(problem.decimals))
        problem.daily_capacity = read_only(problem.daily_capacity.round(problem.decimals))
        problem.fleet = tuple(
            replace(vehicle, capacity=round(vehicle.capacity, problem.decimals))
            for vehicle in problem.fleet
        )
    on_grid = round_to_grid(lines.quantity, problem.product_decimals[lines.product])
    lines.settle(np.where(lines.product == NO_PRODUCT, lines.quantity, on_grid))
