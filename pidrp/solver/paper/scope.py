"""What the paper's model leaves out is refused by name."""

import math

import numpy as np

from pidrp.errors import InputError
from pidrp.model.problem import Problem
from pidrp.model.settings import Replanning


def refuse_beyond_paper(problem: Problem, replanning: Replanning | None) -> None:
    counts, capacity = problem.vehicle_counts, problem.daily_capacity
    rules = {
        "several products": problem.n_products > 1,
        "a product's size, weight, tank or line time": problem.has_product_rules
        and problem.n_products == 1,
        "time windows, shifts, second trips or paid minutes": problem.has_clock,
        "vehicle_types": not problem.allowed.all(),
        "a forecast's std": problem.demand_std.any(),
        "a mixed fleet": len(problem.fleet) != 1,
        "fixed_cost": any(truck.fixed_cost for truck in problem.fleet),
        "max_minutes": any(truck.max_minutes < math.inf for truck in problem.fleet),
        "fleet_days": (counts != counts[:, :1]).any(),
        "production_days": (capacity != capacity[0]).any(),
        "closures or closed_weekdays": problem.closed.any(),
        "receipts": problem.receipts.any(),
        "a warehouse without production": problem.production is None,
        "firm orders": not np.isnan(problem.orders).all(),
        "safety_stock": problem.safety_stock.any(),
        "frozen_days": replanning and replanning.frozen_days,
        "change_cost": replanning and replanning.change_cost,
    }
    if beyond := [rule for rule, applies in rules.items() if applies]:
        raise InputError(f"method 'paper' does not cover {', '.join(beyond)}; use method 'default'")
