"""Cut a rule's wishes down to what the stores, the trucks and the plant's stock allow."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats, Ints, ratio
from pidrp.model.diagnosis.limits import Limits
from pidrp.model.problem import Problem
from pidrp.model.quantities import floor_to_grid
from pidrp.model.rules.storage import consumed_before_limit, counted_stock

# Orders that fill every truck to the brim can seldom be packed.
PACKABLE_SHARE = 0.9


@dataclass(frozen=True)
class Outlook:
    """What a rule knows on one night. `limits` span the whole history, the rest the horizon."""

    problem: Problem
    limits: Limits
    night: int
    barred: Bools
    rounds: Bools

    @cached_property
    def mean_day(self) -> Floats:
        return np.asarray(self.problem.demand.mean(axis=1))

    @cached_property
    def buffer_day(self) -> Floats:
        """A day's demand of each product, shared among the sites by their errors, if known."""
        error, product = self.problem.demand_std.mean(axis=1), self.problem.item_product
        total = np.bincount(product, self.mean_day)[product]
        return ratio(total * error, np.bincount(product, error)[product], self.mean_day)

    def need(self, skipped: Bools, day: int) -> Floats:
        """The safety stock, and the demand of `day` and of the `skipped` days that follow it."""
        demand = self.problem.demand[:, day:]
        exposed = np.minimum.accumulate(skipped[:, day + 1 :], axis=1)
        need: Floats = demand[:, 0] + (demand[:, 1:] * exposed).sum(axis=1)
        return need + self.problem.safety_stock[:, day]

    def any_at_site(self, flags: Bools) -> Bools:
        site = self.problem.item_site
        return np.bincount(site, flags)[site] > 0


class _Resource(NamedTuple):
    """What the items of each `group` share, and how much a unit of a need or a top-up uses."""

    group: Ints
    use: Floats
    top_up_use: Floats
    available: Floats
    share_for_top_ups: float = 1


def granted(
    outlook: Outlook, day: int, stock: Floats, supply: Floats, needed: Floats, wanted: Floats
) -> Floats:
    """Firm orders come first, then the needs of the emptiest sites, then the top-ups."""
    problem, limits, today = outlook.problem, outlook.limits, outlook.night + day
    site, product = problem.item_site, problem.item_product
    size, weight, fleet = problem.size[product], problem.weight[product], np.zeros_like(site)

    shelf = problem.item_capacity + consumed_before_limit(problem, day) - stock
    most = shelf.clip(0, limits.most_delivered[:, today]) * ~outlook.barred[:, day]
    most[: problem.n_products] = 0
    is_firm = ~np.isnan(firm := problem.orders[:, day])
    needed = np.where(is_firm, firm, needed).clip(0, most)
    top_ups = np.where(is_firm, 0, wanted).clip(needed, most) - needed

    free = problem.storage_capacity - np.bincount(site, size * counted_stock(problem, stock, day))
    # Under an end-of-day limit, what is sold today takes no room.
    passing = (consumed_before_limit(problem, day) - stock).clip(0, needed)
    shared = [
        _Resource(site, size * ratio(needed - passing, needed), size, free.clip(0)),
        _Resource(site, size, size, limits.largest_load[:, today]),
        _Resource(product, np.ones_like(size), np.ones_like(size), supply),
        _Resource(fleet, size, size, limits.fleet_loads[0, today, None], PACKABLE_SHARE),
        _Resource(fleet, weight, weight, limits.fleet_loads[1, today, None], PACKABLE_SHARE),
    ]
    cover = (stock - outlook.need(outlook.barred, day)) / np.maximum(outlook.mean_day, 1e-9)
    urgency = np.where(is_firm, -math.inf, cover)
    for group, use, _, available, _ in shared:
        left = available[group] - _taken_before(needed * use, group, urgency)
        needed = ratio(left, use, math.inf).clip(0, needed)
    for group, use, top_up_use, available, share in shared:
        spare = share * available - np.bincount(group, needed * use)
        fits = ratio(spare, np.bincount(group, top_ups * top_up_use)).clip(0, 1)
        top_ups *= np.where(top_up_use > 0, fits[group], 1)
    return floor_to_grid(needed + top_ups, problem.product_decimals[product])


def _taken_before(amounts: Floats, group: Ints, urgency: Floats) -> Floats:
    """By item, the sum over the more urgent items of its group."""
    queue = np.lexsort((urgency, group))
    ahead = np.empty_like(amounts)
    ahead[queue] = amounts[queue].cumsum() - amounts[queue]
    totals = np.bincount(group, amounts)
    taken: Floats = ahead - (totals.cumsum() - totals)[group]
    return taken
