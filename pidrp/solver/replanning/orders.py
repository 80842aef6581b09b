"""Find the firm orders that no plan can meet, before the search starts."""

import math
from collections.abc import Iterator

import numpy as np

from pidrp.model.diagnosis.limits import Limits, delivery_limits
from pidrp.model.problem import PLANT, Problem
from pidrp.solver.loading import room_for
from pidrp.solver.replanning.plan_exceptions import Breach, firm_order_breach


def impossible_orders(problem: Problem) -> Iterator[Breach]:
    """Judge the orders day by day, each on top of those found possible before it."""
    if np.isnan(problem.orders).all():
        return
    limits = delivery_limits(problem)
    inflow = problem.product_receipts + limits.largest_batch
    stock = problem.opening_stock.copy()
    for day in range(problem.n_days):
        stock[: problem.n_products] += inflow[:, day]
        fleet_room = limits.fleet_load[day]
        for item in np.flatnonzero(problem.orders[:, day] > 0).tolist():
            (site, product), quantity = problem.pairs[item], problem.orders[item, day]
            size, stops = problem.size[product], problem.max_stops[site]
            trucks = "the largest truck that can go there takes {}"
            trucks += f" in {stops} stops" if stops > 1 else ""
            limits_in_words = [
                (stops * _largest_load(problem, limits, item, day), trucks),
                (room_for(problem, stock, item, day), "the site has room for {}"),
                (stock[product], "the plant can have {} by then"),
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
                stock[product] -= quantity
                fleet_room -= quantity * size
        stock = np.maximum(stock - problem.demand[:, day], 0).round(problem.decimals)


def _largest_load(problem: Problem, limits: Limits, item: int, day: int) -> float:
    """In units of the item, by room and by weight."""
    site, product = problem.pairs[item]
    serving = np.flatnonzero(limits.in_reach[:, site] & (problem.vehicle_counts[:, day] > 0))
    heaviest = max((problem.fleet[vehicle].max_weight for vehicle in serving), default=0)
    by_weight = heaviest / problem.weight[product] if problem.weight[product] else math.inf
    return float(min(limits.largest_load[site, day] / problem.size[product], by_weight))


def _why_no_truck(problem: Problem, limits: Limits, site: int, day: int) -> str | None:
    running = problem.vehicle_counts[:, day] > 0
    causes = {
        "the site is closed": problem.closed[site, day],
        "the plant is closed": problem.closed[PLANT, day],
        "no truck runs that day": not running.any(),
        "no truck that runs that day may stop there": not problem.allowed[running, site].any(),
        "the site is out of reach within a shift": not limits.in_reach[running, site].any(),
        "no truck can be there in its window": problem.has_windows
        and not limits.largest_load[site, day],
    }
    return next((cause for cause, applies in causes.items() if applies), None)
