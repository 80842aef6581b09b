"""Commitments that a plan cannot keep. They become its `exceptions` table."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from pidrp.model.arrays import Floats
from pidrp.model.plan import dated_table
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.loads import load_decimals
from pidrp.model.rules.stock import StockLevels


class Breach(NamedTuple):
    """`quantity` is what an order misses, the frozen drop or batch, or the overflow."""

    day: int
    site: int
    rule: str
    quantity: float
    message: str
    product: int | None


def exceptions_table(problem: Problem, breaches: Iterable[Breach]) -> pl.DataFrame:
    rows = []
    for day, site, *facts, product in sorted(breaches, key=lambda breach: breach[:-1]):
        is_named = product is not None or problem.n_products == 1
        product_id = problem.product_ids[product or 0] if is_named else None
        rows.append((day, problem.site_ids[site], *facts, product_id))
    return dated_table(problem, "exceptions", rows)


def of_product(problem: Problem, product: int) -> str:
    return f" of product {problem.product_ids[product]}" if problem.n_products > 1 else ""


def plant_overflow(problem: Problem, stock: StockLevels) -> tuple[Floats, Floats]:
    """On days with an intake: the room beyond the shared store, and units beyond own limits."""
    plant = slice(problem.n_products)
    closing, has_intake = stock.closing[plant], stock.received[plant] > 0
    shared = problem.size @ closing - problem.storage_capacity[PLANT]
    own = closing - problem.item_capacity[plant, None]
    return (
        shared.clip(0).round(load_decimals(problem)) * has_intake.any(axis=0),
        own.clip(0).round(problem.decimals) * has_intake,
    )


def plant_breaches(problem: Problem, stock: StockLevels, frozen: Floats) -> Iterator[Breach]:
    """`frozen` holds the frozen batches, by product and day of arrival."""
    overflow = np.vstack(plant_overflow(problem, stock))
    for row, day in np.argwhere(overflow).tolist():
        product = row - 1 if row else None
        goods = "" if product is None else of_product(problem, product)
        message = (
            f"On {problem.dates[day]} the plant is {overflow[row, day]:,.10g}{goods} over its "
            "storage capacity: more arrives than could be shipped."
        )
        yield Breach(day, PLANT, "plant_storage", overflow[row, day], message, product)

    overfills = (frozen > 0) & ((overflow[0] > 0) | (overflow[1:] > 0))
    for product, day in np.argwhere(overfills).tolist():
        batch = f"The frozen batch{of_product(problem, product)}"
        message = f"{batch} that arrives on {problem.dates[day]} overfills the plant."
        yield Breach(day, PLANT, "frozen_day", frozen[product, day], message, product)
