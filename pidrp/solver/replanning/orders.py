"""How much of each firm order can be met, and why no more."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from pidrp.model.arrays import MAX_VALUE, Floats
from pidrp.model.diagnosis.limits import Limits, delivery_limits
from pidrp.model.diagnosis.reasons import IN_WORDS
from pidrp.model.plan import Plan
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.model.rules.loads import load_of, units_within
from pidrp.model.rules.stock import play_day, stock_levels
from pidrp.model.rules.storage import room_for, room_for_item
from pidrp.solver.plan_exceptions import Breach, of_product

NOT_FITTED = "no plan was found that fits it in"


def within_reach(problem: Problem) -> tuple[Problem, list[Breach]]:
    """Cut each order to what its site can take, and foresee those that will fall short.

    Which orders go short of a plant or a fleet that they share is left to the method.
    """
    if not (problem.orders > 0).any():
        return problem, []
    limits, orders = delivery_limits(problem), problem.orders.copy()
    plant, stock = slice(problem.n_products), problem.opening_stock
    supply = stock_levels(problem, np.zeros_like(orders), limits.most_made).closing[plant]
    shared_supply, foreseen = supply.copy(), np.zeros_like(orders)
    worth = np.minimum(problem.shortage_cost, MAX_VALUE) / problem.size[problem.item_product]
    for day in range(problem.n_days):
        items = sorted(np.flatnonzero(orders[:, day] > 0).tolist(), key=lambda item: -worth[item])
        on_hand, spare = stock.copy(), limits.fleet_loads[None, :, day].copy()
        for item in items:
            (site, product), room = problem.pairs[item], room_for_item(problem, on_hand, day, item)
            if _why_no_truck(problem, limits, site, day):
                orders[item, day] = 0
                continue
            own = limits.most_delivered[item, day], room, supply[product, day]
            orders[item, day] = most = min(orders[item, day], *own)
            on_hand[item] += most
            shared = shared_supply[product, day], units_within(problem, spare)[0, product]
            foreseen[item, day] = most = round(min(most, *shared), problem.decimals)
            shared_supply[product, day:] -= most
            spare -= most * problem.unit_load[:, product]
        stock = play_day(problem, day, stock, np.nan_to_num(orders[:, day])).closing
    breaches = list(missed_orders(problem, foreseen, limits))
    if np.array_equal(orders, problem.orders, equal_nan=True):
        return problem, breaches
    # Lines stay as they are, as trips know them by their number.
    bare = (problem.bare_orders - (problem.orders - orders)).round(problem.decimals).clip(0)
    return problem.at_fixed_prices().replace(orders=bare, order_lines=problem.order_lines), breaches


def missed_orders(
    problem: Problem, received: Floats, limits: Limits | None = None, on_lines: Floats | float = 0
) -> Iterator[Breach]:
    """Each with the limit that it meets, given the site's stock and what other orders get."""
    missed = (problem.orders + on_lines - received).round(problem.decimals)
    if not (missed > 0).any():
        return
    limits, firm = limits or delivery_limits(problem), (received - on_lines) * (problem.orders > 0)
    supply = stock_levels(problem, firm, limits.most_made).closing
    opening = stock_levels(problem, received, np.zeros_like(limits.most_made)).opening
    for day in np.flatnonzero((missed > 0).any(axis=0)).tolist():
        room = room_for(problem, opening[:, day] + received[:, day], day)
        spare = limits.fleet_loads[:, day] - load_of(problem, np.arange(len(firm)), firm[:, day])
        on_trucks = units_within(problem, spare[None])[0]
        for item in np.flatnonzero(missed[:, day] > 0).tolist():
            (site, product), gets = problem.pairs[item].tolist(), firm[item, day]
            trucks = "the largest truck that can go there takes {}"
            if (stops := problem.max_stops[site]) > 1:
                trucks = f"{stops} stops can bring {{}}"
            left = {
                trucks: limits.most_delivered[item, day] - gets,
                "the site has room for {}": room[item],
                "the plant can have {} by then": supply[product, day:].min(),
                "that day's other orders leave truck room for {}": on_trucks[product],
            }
            causes = (words.format(f"{gets:,.10g}") for words, more in left.items() if more <= 0)
            cause = _why_no_truck(problem, limits, site, day) or next(causes, NOT_FITTED)
            order = f"{problem.orders[item, day]:,.10g}{of_product(problem, product)}"
            fate = f"falls {missed[item, day]:,.10g} short" if gets else "cannot be met"
            where = f"site {problem.site_ids[site]} on {problem.dates[day]}"
            message = f"The firm order of {order} for {where} {fate}: {cause}."
            yield Breach(day, site, "firm_order", missed[item, day], message, product)


def missed_lines(problem: Problem, plan: Plan) -> Iterator[Breach]:
    """The open lines that are commitments. One with a price of its own has that in the costs."""
    lines, missed = problem.lines, plan.order_status.filter(pl.col("date").is_null())
    for number, quantity, reason in missed.drop_nulls("line")["line", "quantity", "reason"].rows():
        if lines.is_open[line := number - 1] and np.isnan(lines.price[line]):
            product = None if lines.product[line] == NO_PRODUCT else int(lines.product[line])
            goods = "" if product is None else of_product(problem, product)
            amount = f" ({lines.quantity[line]:,.10g}{goods})" if lines.quantity[line] else ""
            is_part = quantity < lines.quantity[line]
            fate = f"falls {quantity:,.10g} short" if is_part else "cannot be met"
            limits = problem.load_limits[problem.allowed[:, lines.site[line]]]
            cause = IN_WORDS.get(reason, NOT_FITTED)
            if len(limits) and (lines.load[line] > limits).any(axis=1).all():
                cause = "no truck that may stop there can carry it"
            name = str(problem.order_lines[line])
            message = f"{name[0].upper()}{name[1:]}{amount} {fate}: {cause}."
            day, site = int(lines.last[line]), int(lines.site[line])
            yield Breach(day, site, "firm_order", quantity, message, product)


def _why_no_truck(problem: Problem, limits: Limits, site: int, day: int) -> str | None:
    running = problem.vehicle_counts[:, day] > 0
    causes = {
        "the site is closed": problem.closed[site, day],
        "the plant is closed": problem.closed[PLANT, day],
        "no truck runs that day": not running.any(),
        "no truck that runs that day may stop there": not problem.allowed[running, site].any(),
        "the site is out of reach by road, or within its window and a shift": (
            not limits.reachable[running, site, day].any()
        ),
    }
    return next((cause for cause, applies in causes.items() if applies), None)
