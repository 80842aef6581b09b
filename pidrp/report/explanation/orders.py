"""When each of a customer's orders comes, and why it is late or missed."""

import math
from collections.abc import Iterator
from typing import Any

import polars as pl

from pidrp.model.diagnosis.reasons import IN_WORDS
from pidrp.model.problem import PLANT
from pidrp.report.explanation.phrases import rows_about
from pidrp.report.orders import lateness
from pidrp.report.view import PlanView
from pidrp.report.wording import counted, day, listed, money


def explain_orders(view: PlanView, site: int, items: list[int]) -> list[str]:
    """A bare firm order that comes is told with its delivery."""
    says_more = pl.col("line").is_not_null() | pl.col("missed").is_not_null()
    lines = view.order_lines.filter(says_more, site_id=view.problem.site_ids[site])
    return [" ".join(_line(view, site, row)) for row in rows_about(view, lines, items).to_dicts()]


def orders_in_short(view: PlanView, products: list[int]) -> Iterator[str]:
    """For the plant: the lines that do not come on time, by what stands in their way."""
    lines = rows_about(view, view.order_lines, products)
    for (reason,), missed in lines.drop_nulls("missed").group_by("reason", maintain_order=True):
        why = f": {IN_WORDS.get(reason, reason)}" if reason else ""
        sites = counted(missed["site_id"].n_unique(), "site")
        yield f"{counted(missed.height, 'line')} missed at {sites}{why}."
    if late := lines.filter(pl.col("missed").is_null(), pl.col("days_late") > 0).height:
        yield f"{counted(late, 'line')} late."


def _line(view: PlanView, site: int, row: dict[str, Any]) -> Iterator[str]:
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
            yield why_late(view, site, line, today)
    if row["missed"] is not None:
        what = f"{view.goods(row['missed'], product)} of it" if row["date"] else "It"
        why = f": {IN_WORDS.get(row['reason'], row['reason'])}" if row["reason"] else ""
        yield f"{what} is missed{why}."
        if line is not None and not math.isnan(lines.price[line]):
            yield f"That costs its shortage_cost of {money(lines.price[line])}."


def why_late(view: PlanView, site: int, line: int, today: int) -> str:
    problem, lines = view.problem, view.problem.lines
    earlier = range(max(lines.due[line], 0), today)
    if not earlier:
        return "It was due before this plan begins."
    if lines.first[line] == today:
        return "It travels with a line of its order that may come no sooner."
    days = slice(lines.first[line], today)
    closed = problem.closed[site, days] | problem.closed[PLANT, days]
    if closed.all():
        return f"Until then {'the plant' if problem.closed[PLANT, days].all() else 'it'} is closed."
    possible = [d for d in range(days.start, today) if view.limits.largest_load[site, d] > 0]
    possible = [d for d in possible if not closed[d - days.start]]
    freeze = view.previous.freeze
    if not possible:
        return "No truck can get there sooner."
    if possible[-1] < freeze.days and not freeze.rescue_trips:
        return "The routes before then are frozen."
    can_reach = view.limits.reachable[:, site, possible]
    if (view.trucks_out >= problem.vehicle_counts)[:, possible][can_reach].all():
        return "Before then, every truck that can get there is out on other work."
    return "No cheaper plan was found that brings it sooner."
