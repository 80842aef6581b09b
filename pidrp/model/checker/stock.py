"""The rules of stock, at the plant and at the customers, and what it costs."""

import numpy as np
import polars as pl

from pidrp.model.arrays import Bools, Floats
from pidrp.model.checker.ledger import Ledger

Excuses = dict[tuple[str, int, str], set[str | None]]  # the products, by rule, period and site


def play_stock(ledger: Ledger) -> None:
    problem, plant = ledger.problem, slice(ledger.problem.n_products)
    received, consumed = ledger.delivered.copy(), np.zeros_like(ledger.delivered)
    received[plant] = ledger.made + problem.product_receipts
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
    excuses = _excuses(ledger)
    _check_storage(ledger, level, received, excuses)
    _check_orders(ledger, excuses)

    below_safety = np.maximum(problem.safety_stock - closing, 0)
    ledger.costs["holding"] = float(problem.holding_cost @ closing.sum(axis=1))
    ledger.costs["safety_stock"] = float((problem.safety_stock_cost * below_safety).sum())
    everywhere = np.ones(closing.shape, dtype=bool)
    ledger.expected["inventory"] = _table(
        ledger, everywhere, opening=opening, received=received, consumed=consumed, closing=closing
    )
    _lose(ledger, np.where(problem.demand > 0, problem.demand - consumed, 0))


def _excuses(ledger: Ledger) -> Excuses:
    excuses: Excuses = {}
    rows = ledger.rows("exceptions", "rule", "period", "site_id")
    for rule, period, site_id, product in rows["rule", "period", "site_id", "product"].iter_rows():
        excuses.setdefault((rule, period, site_id), set()).add(product)
    return excuses


def _check_storage(ledger: Ledger, level: Floats, received: Floats, excuses: Excuses) -> None:
    """A store may stay over its limit, as long as it takes nothing in."""
    problem, plant_id = ledger.problem, ledger.problem.site_ids[0]
    adds = received > 0
    # A plan may own up to what it cannot turn away: receipts, and a batch that was frozen.
    for day in range(problem.n_days):
        if ("plant_storage", day + 1, plant_id) in excuses:
            is_frozen = ("frozen_day", day + 1, plant_id) in excuses
            stays = level[: problem.n_products, day] > ledger.tolerance
            adds[: problem.n_products, day] &= (ledger.made[:, day] != 0) & stays & (not is_frozen)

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


def _check_orders(ledger: Ledger, excuses: Excuses) -> None:
    problem = ledger.problem
    missed = np.abs(ledger.delivered - problem.orders) > ledger.tolerance
    for item, day in np.argwhere(missed).tolist():
        site, product = problem.pairs[item]
        owned_up = excuses.get(("firm_order", day + 1, problem.site_ids[site]), ())
        if problem.product_ids[product] not in owned_up:
            amounts = f"{problem.orders[item, day]:g} and gets {ledger.delivered[item, day]:g}"
            ledger.report("firm_order", day + 1, f"{ledger.name(item)} ordered {amounts}")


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
