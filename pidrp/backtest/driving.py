"""What a day's trips really leave at the sites."""

import numpy as np

from pidrp.backtest.disruptions import Mishaps
from pidrp.model.arrays import Bools, Floats
from pidrp.model.problem import PLANT, Problem
from pidrp.model.quantities import STEP_TOLERANCE
from pidrp.model.rules.stock import delivered_by_day
from pidrp.model.rules.storage import counted_stock, room_for
from pidrp.model.rules.trips import Trip, drops_of


def as_driven(
    problem: Problem, day: int, stock: Floats, trips: list[Trip], mishaps: Mishaps
) -> list[Trip]:
    """Goods go back to the plant from a missed stop, and where a wrong reading left no room."""
    is_misread = np.bincount(problem.item_site, mishaps.reading_factor != 1) > 0
    is_cramped = is_misread & overfilled(problem, day, stock, trips)
    on_hand, lines, driven = stock.copy(), problem.lines, []
    for trip in trips:
        drops = drops_of(problem, trip)
        kept = [part for part in trip.lines if not mishaps.receives_nothing[lines.site[part[0]]]]
        for item, site in zip(drops, problem.item_site[list(drops)], strict=True):
            if mishaps.receives_nothing[site]:
                drops[item] = 0.0
            elif is_cramped[site] and (room := room_for(problem, on_hand, day)[item]) < drops[item]:
                own = [p for p in kept if lines.item[p[0]] == item and not lines.is_extra[p[0]]]
                # An order line is taken or refused as it is.
                drops[item] = 0.0 if own else float(room)
                kept = [part for part in kept if part not in own]
            on_hand[item] += drops[item]
        driven.append(trip._replace(quantities=tuple(drops.values()), lines=tuple(kept)))
    return driven


def overfilled(problem: Problem, day: int, stock: Floats, trips: list[Trip]) -> Bools:
    """By site, whether these trips bring it more than it has room for."""
    delivered = delivered_by_day(problem, trips)[:, day] * (problem.item_site != PLANT)
    held, site = counted_stock(problem, stock + delivered, day), problem.item_site
    room, slack = np.bincount(site, held * problem.size[problem.item_product]), 1 + STEP_TOLERANCE
    on_shelves = np.bincount(site, (held > problem.item_capacity * slack) & (delivered > 0)) > 0
    in_store = (room > problem.storage_capacity * slack) & (np.bincount(site, delivered) > 0)
    return np.asarray(on_shelves | in_store)
