"""Find the firm orders that no plan can meet, before the search starts."""

from collections.abc import Iterator

import numpy as np

from pidrp.model.diagnosis.limits import Limits, delivery_limits
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.stock import play_day
from pidrp.solver.loading import with_room
from pidrp.solver.replanning.plan_exceptions import Breach, firm_order_breach


def impossible_orders(problem: Problem) -> Iterator[Breach]:
    """Judge the orders day by day, each on top of those found possible before it."""
    if np.isnan(problem.orders).all():
        return
    limits = delivery_limits(problem)
    inflow = problem.product_receipts + limits.most_made
    supply = problem.opening_stock[: problem.n_products].copy()
    stock = problem.opening_stock.copy()
    for day in range(problem.n_days):
        supply += inflow[:, day]
        fleet_room = limits.fleet_loads[0, day]
        items = np.flatnonzero(problem.orders[:, day] > 0).tolist()
        for position, room in with_room(problem, stock, day, items):
            item = items[position]
            (site, product), quantity = problem.pairs[item], problem.orders[item, day]
            size, stops = problem.size[product], problem.max_stops[site]
            trucks = "the largest truck that can go there takes {}"
            trucks = f"{stops} stops can bring {{}}" if stops > 1 else trucks
            limits_in_words = [
                (limits.most_delivered[item, day], trucks),
                (room, "the site has room for {}"),
                (supply[product], "the plant can have {} by then"),
                (fleet_room / size, "that day's other orders leave truck room for {}"),
            ]
            exceeded = (
                words.format(f"{most:,.10g}")
                for most, words in limits_in_words
                if quantity > round(most, 9)
            )
            if cause := _why_no_truck(problem, limits, site, day) or next(exceeded, None):
                yield firm_order_breach(problem, item, day, f"cannot be met: {cause}")
            else:
                stock[item] += quantity
                supply[product] -= quantity
                fleet_room -= quantity * size
        stock = play_day(problem, day, stock, 0).closing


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
