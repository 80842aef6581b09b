"""What stock is worth at the end of a backtest, so that nobody gains by ending empty."""

import numpy as np

from pidrp.model.arrays import Floats, ratio
from pidrp.model.plan import Plan
from pidrp.model.problem import PLANT, Problem


def stock_values(problem: Problem, plan: Plan) -> Floats:
    """By item, what `plan` paid on average to get a unit and, at a customer, to bring it."""
    product, at_customer = problem.item_product, problem.item_site != PLANT
    received = plan.inventory["received"].to_numpy().reshape(problem.n_days, -1).T
    made = (received[: problem.n_products] - problem.product_receipts).round(problem.decimals)
    setups = ratio(problem.setup_cost * np.count_nonzero(made, axis=1), made.sum(axis=1))
    making = (problem.unit_cost * problem.is_supplied + setups)[product]

    room = problem.size[product] * at_customer
    bringing = room * ratio(float(plan.routes["cost"].sum()), float(plan.routes["load"].sum()))
    values: Floats = making + bringing
    return values
