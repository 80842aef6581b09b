"""Commitments that a plan cannot keep. They become its `exceptions` table."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import PLANT, Problem
from pidrp.model.tables import StockLevels


class Breach(NamedTuple):
    """`quantity` is what is at stake: the order, the frozen drop or batch, or the overflow."""

    day: int
    site: int
    rule: str
    quantity: float
    message: str


def firm_order_breach(problem: Problem, site: int, day: int, quantity: float, fate: str) -> Breach:
    order = f"The firm order of {quantity:,.10g} for site {problem.site_ids[site]}"
    return Breach(day, site, "firm_order", quantity, f"{order} on {problem.dates[day]} {fate}.")


def breaches_of_search(problem: Problem, stock: StockLevels, frozen: Floats) -> Iterator[Breach]:
    """What the search had to give up, although nothing proved it impossible beforehand.

    `frozen` holds the frozen batches, by the day of arrival.
    """
    for site, day in np.argwhere(np.abs(problem.orders - stock.received) > 0).tolist():
        fate = f"gets {stock.received[site, day]:,.10g}: no plan was found that fits it in"
        yield firm_order_breach(problem, site, day, problem.orders[site, day], fate)

    overflow = (stock.closing[PLANT] - problem.storage_capacity[PLANT]).round(problem.decimals)
    for day in np.flatnonzero((overflow > 0) & (stock.received[PLANT] > 0)).tolist():
        message = (
            f"On {problem.dates[day]} the plant is {overflow[day]:,.10g} over its storage "
            "capacity: more arrives than could be shipped."
        )
        yield Breach(day, PLANT, "plant_storage", overflow[day], message)
        if frozen[day]:
            message = f"The frozen batch that arrives on {problem.dates[day]} overfills the plant."
            yield Breach(day, PLANT, "frozen_day", frozen[day], message)
