"""Go straight for lost sales and broken orders, which a short search finds only by chance."""

from collections.abc import Callable

import numpy as np

from pidrp.model.arrays import Bools, Ints
from pidrp.solver.annealing.search import Search
from pidrp.solver.kernels.state import NONE
from pidrp.solver.tuning.annealing import LEAST_SHORTFALL_GAIN, MOST_SHORTFALL_ROUNDS


def serve_shortfalls(search: Search, has_time: Callable[[], bool]) -> None:
    """Plan the sites that go short anew: with the batches as they are, and then with more.

    The search starts from its best schedule, and ends on it.
    """
    more_setups = [_no_setups, _one_setup, _every_setup]
    for _ in range(MOST_SHORTFALL_ROUNDS):
        if not (more_setups and (short := _shortfalls(search)).any() and has_time()):
            return
        before, net, supply = search.best_cost, search.net, search.schedule.supply
        for product in np.unique(net.items["product"][short.any(axis=1)]):
            can_make = net.product_days["largest_batch"][product] > 0
            is_free = can_make & (supply["made"][product] == 0)
            days = short[net.items["product"] == product].any(axis=0)
            supply["setup"][product, more_setups[0](is_free, days)] = True
        search.recount()
        search.reschedule(search.rng.permutation(np.unique(net.items["site"][short.any(axis=1)])))
        search.make_feasible(by_flow=False)
        search.return_to_best()
        if before - search.best_cost <= LEAST_SHORTFALL_GAIN * abs(before):
            del more_setups[0]


def goes_short(search: Search) -> bool:
    return bool(_shortfalls(search).any())


def _shortfalls(search: Search) -> Bools:
    """By item and day, whether demand is lost at a price, or an order is not brought in full."""
    net, schedule = search.net, search.schedule
    items, terms, stock = net.items, net.item_days, schedule.stock
    on_hand = np.column_stack([items["opening"], stock["closing"][:, :-1]]) + terms["inflow"]
    short: Bools = on_hand + stock["quantity"] < terms["demand"]
    short &= (items["loss_price"] > 0)[:, None]
    if net.uses_orders:
        short |= stock["quantity"] < schedule.orders["quantity"]
        missed = net.lines[(schedule.lines["day"] == NONE) & (net.lines["item_number"] != NONE)]
        short[missed["item_number"], missed["last"]] = True
    return short


def _no_setups(is_free: Bools, short_days: Bools) -> Ints:
    return np.zeros(0, np.int64)


def _one_setup(is_free: Bools, short_days: Bools) -> Ints:
    """The last free day before the first shortfall that a batch could prevent."""
    first = (short_days & (is_free.cumsum() > 0)).argmax()
    return np.flatnonzero(is_free[: first + 1])[-1:]


def _every_setup(is_free: Bools, short_days: Bools) -> Ints:
    return np.flatnonzero(is_free)
