"""Find the firm orders that no plan can meet, before the search starts."""

from collections.abc import Iterator

import numpy as np

from pidrp.model.diagnosis.limits import Limits, delivery_limits
from pidrp.model.problem import PLANT, Problem
from pidrp.solver.replanning.plan_exceptions import Breach, firm_order_breach


def impossible_orders(problem: Problem) -> Iterator[Breach]:
    """Judge the orders day by day, each on top of those found possible before it."""
    if np.isnan(problem.orders).all():
        return
    limits = delivery_limits(problem)
    stock = problem.opening_stock.copy()
    for day in range(problem.n_days):
        stock[PLANT] += problem.receipts[day] + limits.largest_batch[day]
        fleet_room = limits.fleet_load[day]
        for site in np.flatnonzero(problem.orders[:, day] > 0).tolist():
            quantity = problem.orders[site, day]
            room = problem.storage_capacity[site] - stock[site]
            room += problem.demand[site, day] * (problem.storage_limit == "end_of_day")
            limits_in_words = [
                (limits.largest_load[site, day], "the largest truck that can go there takes {}"),
                (max(room, 0), "the site has room for {}"),
                (stock[PLANT], "the plant can have {} by then"),
                (fleet_room, "that day's other orders leave truck room for {}"),
            ]
            exceeded = (
                words.format(f"{most:,.10g}")
                for most, words in limits_in_words
                if quantity > round(most, problem.decimals)
            )
            if cause := _why_no_truck(problem, limits, site, day) or next(exceeded, None):
                yield firm_order_breach(problem, site, day, quantity, f"cannot be met: {cause}")
            else:
                stock[site] += quantity
                stock[PLANT] -= quantity
                fleet_room -= quantity
        stock = np.maximum(stock - problem.demand[:, day], 0)


def _why_no_truck(problem: Problem, limits: Limits, site: int, day: int) -> str | None:
    running = problem.vehicle_counts[:, day] > 0
    causes = {
        "the site is closed": problem.closed[site, day],
        "the plant is closed": problem.closed[PLANT, day],
        "no truck runs that day": not running.any(),
        "the site is out of reach within a shift": not limits.in_reach[running, site].any(),
    }
    return next((cause for cause, applies in causes.items() if applies), None)
