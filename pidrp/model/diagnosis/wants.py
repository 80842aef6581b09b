"""What a plan leaves undone, lost demand and unmet orders alike, and what bars it on each day."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl

from pidrp.model.arrays import MAX_VALUE, Bools, Floats, Ints
from pidrp.model.plan import Plan
from pidrp.model.plan.decisions import item_and_day
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.model.rules.orders import Firm
from pidrp.model.rules.stock import StockLevels, stock_levels
from pidrp.model.rules.storage import room_by_day

# What may not be lost outweighs any cost, but must stay finite to be multiplied by 0.
PRICELESS = MAX_VALUE**3


class Wants(NamedTuple):
    """A row for each item that loses demand, or for each order. An order is one unit."""

    site: Ints
    product: Ints
    draws: Floats  # of the plant's stock, per unit
    load: Floats  # of a unit, by measure
    stored: Floats  # the room that a unit takes of the site's store until its day
    first: Ints  # the first day on which it may come
    price: Floats  # what a unit is worth on its day
    per_day: Floats  # and how much less for each day before that
    is_firm: Bools  # it cannot wait for the freeze to end, so a frozen day makes way for it
    # The rest are by day too.
    need: Floats
    room: Floats  # the units that the site can hold, if it gets nothing else
    is_full: Bools  # the site cannot take an order in
    is_fixed: Bools  # an exact order leaves no room for more
    cut: Floats  # the units that a frozen drop has lost tonight


def joined(first: Wants, second: Wants) -> Wants:
    return Wants._make(map(np.concatenate, zip(first, second, strict=True)))


def lost_demand(problem: Problem, plan: Plan, stock: StockLevels, firm: Firm) -> Wants:
    """The rows are the items that lose some, in their order."""
    items = np.flatnonzero(stock.lost.any(axis=1))
    product, shape = problem.item_product[items], (len(items), problem.n_days)
    return Wants(
        site=problem.item_site[items],
        product=product,
        draws=np.ones(len(items)),
        load=problem.unit_load.T[product],
        stored=problem.size[product],
        first=np.zeros_like(items),
        price=np.minimum(problem.shortage_cost[items], PRICELESS),
        per_day=problem.holding_cost[items],
        is_firm=np.zeros(len(items), dtype=bool),
        need=stock.lost[items],
        room=room_by_day(problem, stock.opening + stock.received)[items],
        is_full=np.zeros(shape, dtype=bool),
        is_fixed=firm.is_exact[items],
        cut=(_frozen_drops(problem, plan) - stock.received).clip(0)[items],
    )


def unmet_orders(
    problem: Problem, rows: pl.DataFrame, stock: StockLevels, firm: Firm, frozen_days: int
) -> Wants:
    """For rows of `order_status`: to come at all if they are missed, and else to come earlier."""
    book, days = problem.lines, np.arange(problem.n_days)
    line = rows["line"].fill_null(0).to_numpy() - 1

    def of_line(values: Any, otherwise: Any) -> Any:
        """An order that is given only in the problem's array is no line."""
        found = np.array(np.broadcast_to(otherwise, (len(line), *values.shape[1:])), values.dtype)
        found[line >= 0] = values[line[line >= 0]]
        return found

    def day_of(column: str) -> Ints:
        since = (pl.col(column) - problem.start_date).dt.total_days()
        return rows.select(since.fill_null(-1)).to_series().to_numpy()

    due, came = day_of("due_date"), day_of("date")
    item, _ = item_and_day(problem, rows.with_columns(period=1))
    product = of_line(book.product, problem.item_product[np.where(line < 0, item, 0)])
    is_stocked, quantity = ~of_line(book.is_extra, False), rows["quantity"].to_numpy()
    item = np.where(is_stocked, item, 0)
    ordered = rows["ordered_quantity"].to_numpy()
    share = np.divide(quantity, ordered, out=np.ones(len(line)), where=ordered > 0)
    load = of_line(book.load, ordered[:, None] * problem.unit_load.T[product]) * share[:, None]

    last = np.where(came < 0, of_line(book.last, due), came - 1)
    price, late_cost = of_line(book.price, np.nan), of_line(book.late_cost, 0)
    worth = np.where(came < 0, np.nan_to_num(price, nan=PRICELESS), late_cost * (came - due))
    holding = is_stocked * quantity * problem.holding_cost[item]
    held_until = np.where(came < 0, problem.n_days, came)
    # What else a site gets can give way to an order, unless it is frozen.
    bound = np.where(days < frozen_days, stock.received, np.nan_to_num(firm.least))
    least = stock_levels(problem, bound, np.zeros_like(problem.product_receipts))
    room = room_by_day(problem, least.opening + least.received)[item]
    nothing = np.zeros(room.shape)
    return Wants(
        site=of_line(book.site, problem.item_site[item]),
        product=product.clip(0),
        draws=quantity * (product != NO_PRODUCT),
        load=load,
        stored=np.zeros(len(line)),
        first=of_line(book.first, due),
        price=worth - late_cost * (last - due) - holding * (held_until - last),
        per_day=holding - late_cost,
        is_firm=(came < 0) & (last < frozen_days) & np.isnan(price),
        need=nothing + (days == last[:, None]),
        room=nothing + np.inf,
        is_full=is_stocked[:, None] & (room < quantity[:, None] - 1e-9),
        is_fixed=nothing > 0,
        cut=nothing,
    )


def _frozen_drops(problem: Problem, plan: Plan) -> Floats:
    """By item and day, the drops that `exceptions` lists as changed, as they were before."""
    drops, stocked = np.zeros_like(problem.demand), problem.item_ids
    rows = plan.exceptions.filter(pl.col("site_id") != problem.site_ids[PLANT], rule="frozen_day")
    rows = rows.join(stocked, on=stocked.columns, how="semi", nulls_equal=True)
    np.maximum.at(drops, item_and_day(problem, rows), rows["quantity"].fill_null(0).to_numpy())
    return drops
