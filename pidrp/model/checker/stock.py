"""The rules of stock, at the plant and at the customers, and what it costs."""

import numpy as np
import polars as pl

from pidrp.model.arrays import Bools, Floats
from pidrp.model.checker.ledger import Ledger


def play_stock(ledger: Ledger) -> Floats:
    """Return the stock by item, at the start of each day and at the end of the last."""
    problem, plant = ledger.problem, slice(ledger.problem.n_products)
    received, consumed = ledger.delivered.copy(), np.zeros_like(ledger.delivered)
    received[plant] = ledger.made + ledger.bought + problem.product_receipts
    consumed[plant] = ledger.extras
    np.add.at(consumed, problem.item_product, ledger.delivered)
    customers = slice(plant.stop, None)
    stock = np.zeros((problem.n_items, problem.n_days + 1))
    stock[:, 0] = problem.opening_stock
    for day in range(problem.n_days):
        available = stock[:, day] + received[:, day]
        consumed[customers, day] = np.minimum(available, problem.demand[:, day])[customers]
        stock[:, day + 1] = (available - consumed[:, day]).round(9)
    opening, closing = stock[:, :-1], stock[:, 1:]

    for item, day in np.argwhere(closing[plant] < -ledger.tolerance).tolist():
        excess = f"{-closing[item, day]:g} more than it has{ledger.naming_product(item)}"
        ledger.report("plant_stock", day + 1, f"the plant ships {excess}")
    level = closing.copy()
    if problem.storage_limit == "on_delivery":
        level[customers] = (opening + received)[customers]
    _check_storage(ledger, level, received)

    below_safety = np.maximum(problem.safety_stock - closing, 0)
    ledger.costs["holding"] = float(problem.holding_cost @ closing.sum(axis=1))
    ledger.costs["safety_stock"] = float((problem.safety_stock_cost * below_safety).sum())
    everywhere = np.ones(closing.shape, dtype=bool)
    ledger.expected["inventory"] = _table(
        ledger, everywhere, opening=opening, received=received, consumed=consumed, closing=closing
    )
    _lose(ledger, np.where(problem.demand > 0, problem.demand - consumed, 0))
    return stock


def _check_storage(ledger: Ledger, level: Floats, received: Floats) -> None:
    """A store may stay over its limit, as long as it takes nothing in."""
    problem, plant = ledger.problem, slice(ledger.problem.n_products)
    adds = received > 0
    for day in range(problem.n_days):
        adds[plant, day] &= ~_is_excused(ledger, day, level[plant, day], adds[plant, day])

    own = problem.item_capacity
    for item, day in np.argwhere(adds & (level > own[:, None] + ledger.tolerance)).tolist():
        message = f"{ledger.name(item)} holds {level[item, day]:.12g} of {own[item]:.12g}"
        ledger.report("storage", day + 1, message)

    room, takes_in = np.zeros(problem.closed.shape), np.zeros_like(problem.closed)
    np.add.at(room, problem.item_site, problem.size[problem.item_product, None] * level.clip(0))
    np.logical_or.at(takes_in, problem.item_site, adds)
    shared = problem.storage_capacity
    overfull = takes_in & (room > ledger.with_margin(shared, problem.size)[:, None])
    for site, day in np.argwhere(overfull).tolist():
        held = f"{room[site, day]:.12g} of {shared[site]:.12g}"
        ledger.report("storage", day + 1, f"site {problem.site_ids[site]!r} holds {held}")


def _is_excused(ledger: Ledger, day: int, level: Floats, adds: Bools) -> Bools:
    """By product, whether the plant could not turn its intake away, and owns up to the overflow.

    That goes for receipts, and for a batch that a frozen day started before this one.
    """
    problem, room = ledger.problem, ledger.problem.size @ level.clip(0)
    made = ledger.made[:, day] + ledger.bought[:, day]
    limits: list[tuple[int | None, float, float]] = [(None, room, problem.storage_capacity[0])]
    limits += [(p, level[p], problem.item_capacity[p]) for p in np.flatnonzero(adds).tolist()]
    is_listed = False
    for product, held, limit in limits:
        stated = ledger.owned_up("plant_storage", day, 0, product)
        is_listed |= bool(stated)
        if held > limit and not ledger.is_among(held - limit, [0, *stated], held):
            return np.zeros_like(adds)
    is_frozen = np.zeros_like(adds)
    under_way = np.flatnonzero(ledger.made[:, day]).tolist() if problem.lead_time_days else []
    for product in under_way if is_listed else ():
        stated = ledger.owned_up("frozen_day", day, 0, product)
        is_frozen[product] = ledger.is_among(made[product], stated, made[product])
    return np.asarray(is_listed & ((made == 0) | (level <= ledger.tolerance) | is_frozen))


def _lose(ledger: Ledger, unmet: Floats) -> None:
    is_short = unmet > ledger.tolerance
    lost = unmet.round(6) * is_short  # A high price would magnify the float's last digits.
    ledger.expected["shortages"] = _table(ledger, is_short, quantity=lost)
    price = ledger.problem.shortage_cost
    is_forbidden = np.isinf(price)
    for item, day in np.argwhere(is_short & is_forbidden[:, None]).tolist():
        ledger.report("shortage", day + 1, f"{ledger.name(item)} runs out by {lost[item, day]:g}")
    ledger.costs["shortage"] = float(np.where(is_forbidden, 0, price) @ lost.sum(axis=1))


def _table(ledger: Ledger, listed: Bools, **columns: Floats) -> pl.DataFrame:
    problem, (items, days) = ledger.problem, listed.nonzero()
    keys = {
        "period": days + 1,
        "site_id": pl.Series(problem.site_ids)[problem.item_site[items]],
        "product": pl.Series(problem.product_ids, dtype=pl.String)[problem.item_product[items]],
    }
    return pl.DataFrame(keys | {name: values[listed] for name, values in columns.items()})
