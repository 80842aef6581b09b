"""Find tonight's order lines on the routes of an earlier plan."""

from collections import defaultdict
from typing import Any

from pidrp.model.plan import Plan
from pidrp.model.problem import Problem
from pidrp.model.problem.order_lines import NO_PRODUCT

OnBoard = dict[int, list[tuple[int, float]]]  # by route id: lines, with their quantities
Extras = dict[tuple[int, str, int], float]  # by route id, site id and product


def match_lines(
    problem: Problem, plan: Plan, product_of: dict[str | None, int]
) -> tuple[OnBoard, Extras]:
    """Lines are the same by their id, site, product, kind and date, and those by their order.

    Also return what the plan's deliveries hold for extra lines, whether or not those still stand.
    """
    lines, waiting = problem.lines, defaultdict(list)
    for line in lines.open.tolist()[::-1]:
        order = problem.order_lines[line]
        waiting[order.order_id, order.site_id, lines.product[line], order.kind, order.date].append(
            line
        )

    on_board: OnBoard = defaultdict(list)
    extras: Extras = defaultdict(float)
    stop_of_group: dict[int, Any] = {}
    listed = plan.order_status.drop_nulls("line").partition_by("line", maintain_order=True)
    for rows in (part.rows(named=True) for part in listed):
        first, brought = rows[0], [row for row in rows if row["date"] is not None]
        product = product_of.get(first["product"], NO_PRODUCT)
        for row in brought if first["kind"] == "extra" else ():
            extras[row["route_id"], row["site_id"], product] += row["quantity"]
        same = waiting[
            first["order_id"], first["site_id"], product, first["kind"], first["due_date"]
        ]
        if not (same and (line := same.pop()) >= 0 and brought):
            continue
        day, routes = (
            (brought[0]["date"] - problem.start_date).days,
            [r["route_id"] for r in brought],
        )
        is_together = stop_of_group.setdefault(lines.group[line], routes) == routes
        if is_together and lines.first[line] <= day <= lines.last[line]:
            # A line whose quantity has changed takes the difference on its last stop.
            quantities = [row["quantity"] for row in brought]
            if first["ordered_quantity"] != lines.quantity[line]:
                quantities[-1] = round(lines.quantity[line] - sum(quantities[:-1]), 9)
            for route, quantity in (
                zip(routes, quantities, strict=True) if min(quantities) >= 0 else ()
            ):
                on_board[route].append((line, float(quantity)))
    return on_board, extras
