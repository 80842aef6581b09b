"""The losses that an item suffers even with the plant and the fleet to itself."""

from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats
from pidrp.model.diagnosis.limits import Limits
from pidrp.model.diagnosis.reasons import Reason, Reasons
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.stock import leftover_stock, play_stock
from pidrp.model.rules.storage import room_for


class BestCase(NamedTuple):
    """Each by item and day. `reason` names what caps that day's delivery."""

    opening: Floats
    lost: Floats
    reason: Reasons


def best_case(problem: Problem, limits: Limits) -> BestCase:
    """Fill each item as far as possible every day, while the site's others get nothing.

    More stock never leads to less stock later, so no plan opens with more or loses less on any day.
    """
    reason = np.full(problem.demand.shape, Reason.TRUCKS, dtype=object)
    closed = (problem.closed | problem.closed[PLANT])[problem.item_site]
    orders = _most_by_orders(problem)
    leftover = leftover_stock(problem).opening

    def fill(day: int, stock: Floats) -> Floats:
        room, order = room_for(problem, stock, day, leftover[:, day]), orders[:, day]
        delivery = np.minimum.reduce([limits.most_delivered[:, day], order, room]) * ~closed[:, day]
        # From the weakest explanation to the strongest; the last that applies stands.
        reason[order == delivery, day] = Reason.FIRM_ORDER
        reason[room == delivery, day] = Reason.STORAGE
        return np.asarray(delivery)

    stock = play_stock(problem, fill)
    # The plant's stock sets no limit here, and would go below 0.
    opening = np.where(problem.item_site[:, None] == PLANT, leftover, stock.opening)
    reason[out_of_reach(problem, limits)[problem.item_site]] = Reason.OUT_OF_REACH
    reason[closed] = Reason.CLOSED
    reason[beyond_any_truck(problem, limits)[problem.item_site].all(axis=1)] = Reason.OUT_OF_REACH
    return BestCase(opening, stock.lost, reason)


def _most_by_orders(problem: Problem) -> Floats:
    """A plain order caps a day's delivery, but the open lines that may join it raise the cap."""
    lines, most = problem.lines, np.where(np.isnan(problem.orders), np.inf, problem.orders)
    for line in np.flatnonzero(lines.is_open & ~lines.is_extra).tolist():
        more = lines.quantity[line] if lines.is_exact[line] else np.inf
        most[lines.item[line], lines.first[line] : lines.last[line] + 1] += more
    return most


def beyond_any_truck(problem: Problem, limits: Limits) -> Bools:
    """By site and day, whether more trucks of the types in use could not call either."""
    in_use = problem.vehicle_counts.any(axis=1)
    return np.asarray(in_use.any() & ~limits.reachable[in_use].any(axis=0))


def out_of_reach(problem: Problem, limits: Limits) -> Bools:
    """By site and day, whether trucks run but none of them can call."""
    running = problem.vehicle_counts > 0
    return np.asarray(running.any(axis=0) & ~(limits.reachable & running[:, None]).any(axis=0))
