"""Order lines: on which stop `order_status` says that each comes, and whether it may."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from pidrp.model.checker.ledger import Ledger
from pidrp.model.problem.order_lines import NO_PRODUCT, OrderLine

_COLUMNS = {
    "line": pl.Int64,
    "order_id": pl.String,
    "date": pl.Date,
    "route_id": pl.String,
    "days_late": pl.Float64,
    "due_date": pl.Date,
}


class Part(NamedTuple):
    """What one stop brings of an order."""

    period: int
    route_id: str
    quantity: float


class Order(NamedTuple):
    """An order line or, without a `number`, all of a day's plain orders of one item."""

    number: int | None
    terms: OrderLine
    site: int
    product: int
    item: int
    parts: list[Part]
    missed: list[float]

    @property
    def is_extra(self) -> bool:
        return self.terms.kind == "extra" or self.product == NO_PRODUCT

    @property
    def brought(self) -> float:
        return math.fsum(part.quantity for part in self.parts)


def read_orders(ledger: Ledger) -> list[Order]:
    """Return every order of the horizon, with what `order_status` says of it."""
    problem, book, dates = ledger.problem, ledger.problem.lines, ledger.problem.dates
    ids, products = problem.site_ids, problem.product_ids
    plain: dict[tuple[Any, ...], Order] = {}
    for item, day in np.argwhere(problem.orders > 0).tolist():
        site, product = problem.pairs[item].tolist()
        terms = OrderLine(site_id=ids[site], date=dates[day])
        plain[ids[site], products[product], dates[day]] = Order(
            None, terms, site, product, item, [], []
        )
    lines: dict[int, Order] = {}
    for index, terms in enumerate(problem.order_lines):
        is_due = terms.date <= dates[-1] and terms.last_date >= dates[0]
        if is_due and (book.quantity[index] or terms.size or terms.weight):
            site, product, item = (
                int(each[index]) for each in (book.site, book.product, book.item)
            )
            lines[index + 1] = Order(index + 1, terms, site, product, item, [], [])

    for row in _status_rows(ledger):
        order = lines.get(row["line"])
        if row["line"] is None:
            order = plain.get((row["site_id"], row["product"], row["date"] or row["due_date"]))
        if order is None or not _is_about(ledger, row, order):
            ledger.report("tables", None, f"order_status has a row that is no order's: {row}")
        elif row["date"] is None:
            order.missed.append(row["quantity"])
        else:
            _add_part(ledger, order, row)

    _check_groups(ledger, list(lines.values()))
    for number in (np.flatnonzero(book.is_plain) + 1).tolist():
        if label := lines.pop(number, None):
            whole = plain[ids[label.site], products[label.product], label.terms.date]
            whole.parts.extend(label.parts)
            whole.missed.extend(label.missed)
    for order in lines.values():
        _check_line(ledger, order)
    return [*lines.values(), *plain.values()]


def ordered_quantity(ledger: Ledger, order: Order) -> float:
    problem = ledger.problem
    if order.number is None:
        return float(problem.orders[order.item, (order.terms.date - problem.start_date).days])
    return float(problem.lines.quantity[order.number - 1])


def load_of_line(ledger: Ledger, order: Order) -> tuple[float, float]:
    """The room and the weight of the whole line."""
    problem, terms = ledger.problem, order.terms
    units = 0 if order.product == NO_PRODUCT else ordered_quantity(ledger, order)
    return (
        units * problem.size[order.product] if terms.size is None else terms.size,
        units * problem.weight[order.product] if terms.weight is None else terms.weight,
    )


def _status_rows(ledger: Ledger) -> Iterator[dict[str, Any]]:
    rows = ledger.rows("order_status", "site_id", "quantity")
    typed = {
        name: (pl.col(name) if name in rows else pl.lit(None)).cast(kind, strict=False)
        for name, kind in _COLUMNS.items()
    }
    return rows.select("site_id", "product", "quantity", **typed).iter_rows(named=True)


def _is_about(ledger: Ledger, row: dict[str, Any], order: Order) -> bool:
    product = None if order.product == NO_PRODUCT else ledger.problem.product_ids[order.product]
    names = order.terms.site_id, product, order.terms.order_id
    return (row["site_id"], row["product"], row["order_id"]) == names


def _add_part(ledger: Ledger, order: Order, row: dict[str, Any]) -> None:
    problem, terms = ledger.problem, order.terms
    date: dt.date = row["date"]
    period, days_late = (date - problem.start_date).days + 1, (date - terms.date).days
    if not 1 <= period <= problem.n_days:
        ledger.report("horizon", period, "order_status has a row outside the horizon")
        return
    if not terms.date <= date <= terms.last_date:
        ledger.report("order_dates", period, f"{terms} comes on {date}, outside its dates")
    if row["days_late"] not in (None, days_late):
        values = f"is {row['days_late']:g}, but should be {days_late}"
        ledger.report("tables", period, f"order_status.days_late of {terms} {values}")
    order.parts.append(Part(period, row["route_id"], row["quantity"]))


def _check_line(ledger: Ledger, order: Order) -> None:
    terms, ordered, brought = order.terms, ordered_quantity(ledger, order), order.brought
    periods = sorted({part.period for part in order.parts})
    if len(periods) > 1:
        ledger.report("order_dates", periods[-1], f"{terms} comes on {len(periods)} days")
    if periods and terms.late_cost:
        due = (terms.date - ledger.problem.start_date).days + 1
        ledger.costs["orders"] += terms.late_cost * (periods[-1] - due)

    short = ordered - brought
    is_short = short > ledger.tolerance or not periods
    has_terms = (terms.shortage_cost, terms.size, terms.weight) != (None, None, None)
    gets = f"{terms} is for {ordered:.12g} and gets {brought:.12g}"
    has_empty_part = any(part.quantity <= 0 for part in order.parts)
    if short < -ledger.tolerance or (has_empty_part and (ordered or len(order.parts) > 1)):
        ledger.report("order_quantity", periods[0], f"{gets}, in {len(order.parts)} part(s)")
    elif periods and is_short and (order.is_extra or has_terms):
        ledger.report("order_quantity", periods[0], f"{gets}, but comes in full or not at all")

    is_owned_up = len(order.missed) == 1 and ledger.is_among(short, order.missed, ordered)
    if is_short and terms.shortage_cost is None and not is_owned_up:
        ledger.report("firm_order", None, f"{gets}, and order_status does not own up to that")
    elif order.missed and not (is_short and is_owned_up):
        ledger.report("tables", None, f"{gets}, but is said to miss {sum(order.missed):.12g}")
    if is_short and terms.shortage_cost:
        ledger.costs["orders"] += terms.shortage_cost


def _check_groups(ledger: Ledger, lines: list[Order]) -> None:
    """Goods for a stock may be divided among a day's stops, as the stock's other goods may."""
    groups = defaultdict(list)
    for order in lines:
        groups[ledger.problem.lines.group[(order.number or 0) - 1]].append(order)
    for group in (group for group in groups.values() if len(group) > 1):
        stops = sorted({part[:2] for order in group for part in order.parts}, key=str)
        what = f"the lines of {group[0].terms}"
        if len({period for period, _ in stops}) > 1:
            ledger.report("order_together", stops[0][0], f"{what} come on different days")
        elif len(stops) > 1 and all(order.is_extra for order in group):
            ledger.report("order_together", stops[0][0], f"{what} come on different stops")
