"""Cut a rule's wishes down to what the stores, the trucks and the plant's stock allow."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats, Ints, ratio
from pidrp.model.diagnosis.limits import Limits
from pidrp.model.problem import Problem
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.model.quantities import floor_to_grid
from pidrp.model.rules.storage import consumed_before_limit, counted_stock

# Orders that fill every truck to the brim can seldom be packed.
PACKABLE_SHARE = 0.9


class OnLines(NamedTuple):
    """By day, what the open order lines take. A rule sends each on the first day that it can."""

    stocked: Floats  # by item
    is_exact: Bools  # by item
    shipped: Floats  # by product, with the extra lines
    loads: Floats  # by measure and site


@dataclass(frozen=True)
class Outlook:
    """What a rule knows on one night. `limits` span the whole history, the rest the horizon.

    `limits_today` are those of the trucks that really turn up; only tonight's are known.
    """

    problem: Problem
    limits: Limits
    limits_today: Limits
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

    @cached_property
    def on_lines(self) -> OnLines:
        problem, lines = self.problem, self.problem.lines
        stocked, shipped = np.zeros_like(problem.demand), np.zeros_like(problem.product_receipts)
        loads, is_exact = np.zeros((2, problem.n_sites, problem.n_days)), stocked > 0
        for line in lines.open.tolist():
            item, day, quantity = lines.item[line], lines.first[line], lines.quantity[line]
            loads[:, lines.site[line], day] += lines.load[line]
            if item != NO_PRODUCT:
                shipped[lines.product[line], day] += quantity
                stocked[item, day] += quantity * ~lines.is_extra[line]
                is_exact[item, day] |= lines.is_exact[line]
        return OnLines(stocked, is_exact, shipped, loads)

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
    """Firm orders come first, then the needs of the emptiest sites, then the top-ups.

    The day's order lines are in `stock` already, and not in the result.
    """
    problem, lines, today = outlook.problem, outlook.on_lines, outlook.night + day
    limits, taken = outlook.limits if day else outlook.limits_today, lines.loads[:, :, day]
    fleet_loads = (limits.fleet_loads[:, today] - taken.sum(axis=1)).clip(0)
    site, product = problem.item_site, problem.item_product
    size, weight, fleet = problem.size[product], problem.weight[product], np.zeros_like(site)

    shelf = problem.item_capacity + consumed_before_limit(problem, day) - stock
    most = shelf.clip(0, limits.most_delivered[:, today]) * ~outlook.barred[:, day]
    most[: problem.n_products] = 0
    is_firm = ~np.isnan(firm := problem.orders[:, day]) | lines.is_exact[:, day]
    needed = np.where(is_firm, np.nan_to_num(firm), needed).clip(0, most)
    top_ups = np.where(is_firm, 0, wanted).clip(needed, most) - needed

    free = problem.storage_capacity - np.bincount(site, size * counted_stock(problem, stock, day))
    # Under an end-of-day limit, what is sold today takes no room.
    passing = (consumed_before_limit(problem, day) - stock).clip(0, needed)
    unordered = (supply - lines.shipped[:, day]).clip(0)
    shared = [
        _Resource(site, size * ratio(needed - passing, needed), size, free.clip(0)),
        _Resource(site, size, size, (limits.largest_load[:, today] - taken[0]).clip(0)),
        _Resource(product, np.ones_like(size), np.ones_like(size), unordered),
        _Resource(fleet, size, size, fleet_loads[:1], PACKABLE_SHARE),
        _Resource(fleet, weight, weight, fleet_loads[1:], PACKABLE_SHARE),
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
