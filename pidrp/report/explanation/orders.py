"""When each of a customer's orders comes, and why it is late or missed."""

import math
from collections.abc import Iterator
from typing import Any

import polars as pl

from pidrp.report.explanation.phrases import rows_about
from pidrp.report.orders import lateness
from pidrp.report.view import PlanView
from pidrp.report.wording import counted, day, listed, money


def explain_orders(view: PlanView, site: int, items: list[int]) -> list[str]:
    """A bare firm order that comes is told with its delivery."""
    says_more = pl.col("line").is_not_null() | pl.col("missed").is_not_null()
    lines = view.order_lines.filter(says_more, site_id=view.problem.site_ids[site])
    return [" ".join(_line(view, row)) for row in rows_about(view, lines, items).to_dicts()]


def orders_in_short(view: PlanView, products: list[int]) -> Iterator[str]:
    """For the plant: the lines that do not come on time, by what stands in their way."""
    lines = rows_about(view, view.order_lines, products)
    for (reason,), missed in lines.drop_nulls("missed").group_by("why_missed", maintain_order=True):
        why = f": {reason}" if reason else ""
        sites = counted(missed["site_id"].n_unique(), "site")
        yield f"{counted(missed.height, 'line')} missed at {sites}{why}."
    if late := lines.filter(pl.col("missed").is_null(), pl.col("days_late") > 0).height:
        yield f"{counted(late, 'line')} late."


def _line(view: PlanView, row: dict[str, Any]) -> Iterator[str]:
    product, lines = view.ordered_product(row["product"]), view.problem.lines
    line = None if row["line"] is None else row["line"] - 1
    goods = "at least " * (row["kind"] == "at_least") + view.goods(row["ordered_quantity"], product)
    due = " to ".join(map(day, sorted({row["due_date"], row["latest_date"]})))
    yield (
        f"Order {row['order_id']}: {goods}, for {due}."
        if row["order_id"]
        else f"For {due}: {goods}."
    )

    if row["date"]:
        routes = "route" + "s" * (len(row["route_ids"]) > 1)
        text = f"It comes on {day(row['date'])}, on {routes} {listed(map(str, row['route_ids']))}"
        if not row["days_late"] or line is None:
            yield f"{text}."
        else:
            today = view.dates.index(row["date"])
            cost = lines.lateness_cost(line, today)
            price = f"for {money(cost)}" if cost else "which is free"
            yield f"{text}: {lateness(row['days_late'])}, {price}."
            yield f"{row['why_late'][0].upper()}{row['why_late'][1:]}."
    if row["missed"] is not None:
        what = f"{view.goods(row['missed'], product)} of it" if row["date"] else "It"
        why = f": {row['why_missed']}" if row["why_missed"] else ""
        yield f"{what} is missed{why}."
        if line is not None and not math.isnan(lines.price[line]):
            yield f"That costs its shortage_cost of {money(lines.price[line])}."
