"""What keeps a given plan from serving more: no opening, no stock, no truck, or the price.

This looks at one extra delivery at a time and leaves the rest of the plan alone, so it proves no
limit. Where it does find an extra delivery, that delivery keeps every rule.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import MAX_VALUE, Bools, Floats
from pidrp.model.diagnosis.insertions import Insertions
from pidrp.model.diagnosis.limits import Limits, units_made
from pidrp.model.diagnosis.proofs import out_of_reach
from pidrp.model.diagnosis.reasons import Reason, Reasons
from pidrp.model.plan import Plan
from pidrp.model.plan.decisions import made_by_product, trips_of
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.stock import StockLevels
from pidrp.model.rules.storage import room_for

# How far an extra delivery gets, from the first hurdle to the last.
_NO_OPENING, _NO_STOCK, _NO_TRUCK, _DEARER, _FROZEN, _WORTHWHILE = range(6)
_REASON_AT = {
    _NO_STOCK: Reason.SUPPLY,
    _NO_TRUCK: Reason.TRUCKS,
    _DEARER: Reason.DEARER,
    _FROZEN: Reason.FROZEN_DAY,
    _WORTHWHILE: Reason.NONE_BETTER_FOUND,
}


class _Source(NamedTuple):
    """Each by product."""

    quantity: Floats
    fixed_cost: Floats
    unit_cost: Floats


def find_obstacles(
    problem: Problem,
    plan: Plan,
    stock: StockLevels,
    limits: Limits,
    daily_cap: Reasons,
    wanted: Bools,
    frozen_days: int,
) -> Reasons:
    """Name the obstacle to each `wanted` loss; `daily_cap` stands where no truck can call."""
    items = np.flatnonzero(wanted.any(axis=1))
    lost, product = stock.lost[items], problem.item_product[items, None]
    room = _room(problem, stock.opening + stock.received)[items]
    barred = problem.closed | problem.closed[PLANT] | out_of_reach(problem, limits)
    takes_more = ~barred[problem.item_site[items]] & np.isnan(problem.orders[items])
    half_unit = 0.5 * 10.0 ** -problem.product_decimals[product]
    # A forbidden loss outweighs any cost, but must stay finite to be multiplied by 0.
    price = np.minimum(problem.shortage_cost[items, None], MAX_VALUE**3)
    holding = problem.holding_cost[items, None]
    trips, insertions = trips_of(problem, plan), Insertions(problem, items)

    progress = np.full(lost.shape, _NO_OPENING)
    for day, sources in enumerate(_sources(problem, plan, stock, limits)):
        # To lessen a later loss, a delivery must first cover the losses before it.
        through = lost[:, day:].cumsum(axis=1)
        least = through - lost[:, day:] + half_unit
        most = np.minimum(np.minimum.accumulate(room[:, day:], axis=1), through)
        most *= takes_more[:, [day]]
        held = holding * (lost[:, day:] * np.arange(problem.n_days - day)).cumsum(axis=1)
        margin = price - held / np.maximum(through, half_unit)

        reached = np.where(most > least, _NO_STOCK, _NO_OPENING)
        today = [trip for trip in trips if trip.day == day]
        options = list(insertions.on(day, today)) if sources and reached.any() else []
        for available, fixed_cost, unit_cost in sources:
            supplied = np.minimum(most, available[product])
            reached = np.maximum(reached, _NO_TRUCK * (supplied > least))
            for units, cost in options:
                quantity = np.minimum(supplied, units)
                pays = quantity * (margin - unit_cost[product]) > cost + fixed_cost[product]
                verdict = np.where(pays, _FROZEN if day < frozen_days else _WORTHWHILE, _DEARER)
                reached = np.maximum(reached, verdict * (quantity > least))
        progress[:, day:] = np.maximum(progress[:, day:], reached)

    found = daily_cap[items]
    # A site that is open to more, and yet has no opening, is full of its other products.
    found[takes_more] = Reason.STORAGE
    for hurdle, reason in _REASON_AT.items():
        found[progress == hurdle] = reason
    reasons = daily_cap.copy()
    reasons[items] = found
    return reasons


def _room(problem: Problem, on_hand: Floats) -> Floats:
    """How much more each item could hold on each day."""
    return np.column_stack([room_for(problem, level, day) for day, level in enumerate(on_hand.T)])


def _sources(
    problem: Problem, plan: Plan, stock: StockLevels, limits: Limits
) -> Iterator[list[_Source]]:
    """Yield each day's ways to more stock at the plant: spare stock, a larger batch, a new one."""
    made, plant = made_by_product(problem, plan), slice(problem.n_products)
    spare_stock = np.minimum.accumulate(stock.closing[plant, ::-1], axis=1)[:, ::-1]
    room, runs = _room(problem, stock.closing)[plant], made > 0
    spare_line = limits.line_capacity - problem.line_use @ made - problem.setup_use @ runs
    more = units_made(problem, (spare_line - problem.setup_use[:, None] * ~runs).round(9))
    free = larger = new = np.zeros(problem.n_products)
    for day in range(problem.n_days):
        larger = np.maximum(larger, np.where(runs[:, day], more[:, day], 0))
        new = np.maximum(new, np.where(runs[:, day], 0, more[:, day]))
        sources = [
            _Source(spare_stock[:, day], free, free),
            _Source(larger, free, problem.unit_cost),
            _Source(new, problem.setup_cost, problem.unit_cost),
        ]
        yield [source for source in sources if source.quantity.any()]
        larger, new = np.minimum(larger, room[:, day]), np.minimum(new, room[:, day])
