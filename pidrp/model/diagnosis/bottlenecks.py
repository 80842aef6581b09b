"""Losses that items force on each other, as they share the plant, the trucks or a store."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.diagnosis.limits import Limits
from pidrp.model.diagnosis.proofs import BestCase
from pidrp.model.diagnosis.reasons import Reason, Reasons
from pidrp.model.problem import PLANT, Problem
from pidrp.model.quantities import floor_to_grid
from pidrp.model.rules.stock import leftover_stock
from pidrp.model.rules.storage import consumed_before_limit, counted_stock

# Below this share of what is needed, an excess is a float's rounding.
NOISE = 1e-12


class Sharing(NamedTuple):
    """Each by item: the group whose resource it shares, and what a unit takes of that."""

    group: Ints
    use: Floats

    def totals(self, units: Floats) -> Floats:
        """Turn units by item and day into the resource by group and day."""
        totals = np.zeros((self.group.max() + 1, units.shape[1]))
        np.add.at(totals, self.group, self.use[:, None] * units)
        return totals


class Bottleneck(NamedTuple):
    """Over these days, every plan loses `lost` more than a group's best cases together."""

    days: slice
    sharing: Sharing
    groups: Ints
    lost: Floats  # by entry of `groups`, in the resource's unit
    reason: Reasons


class _Runs(NamedTuple):
    """The runs of days from one first day, each by group and last day."""

    sharing: Sharing
    needed: Floats
    available: Floats
    reason: Reasons | Reason


def bottlenecks(problem: Problem, limits: Limits, best: BestCase) -> list[Bottleneck]:
    """Find the runs of days over which the customers need more than they can get.

    The shortest runs come first, as they name their cause most exactly.
    """
    found, network = [], _Network(problem, limits, best)
    for first in range(problem.n_days):
        for sharing, needed, available, reason in network.runs_from(first):
            lost = needed - available
            reasons = np.broadcast_to(np.asarray(reason, dtype=object), lost.shape)
            is_short = lost > NOISE * needed
            for last in np.flatnonzero(is_short.any(axis=0)).tolist():
                groups, days = np.flatnonzero(is_short[:, last]), slice(first, first + last + 1)
                cells = groups, last
                found.append(Bottleneck(days, sharing, groups, lost[cells], reasons[cells]))
    return sorted(found, key=lambda neck: neck.days.stop - neck.days.start)


class _Network:
    def __init__(self, problem: Problem, limits: Limits, best: BestCase) -> None:
        self.problem, self.limits, self.best = problem, limits, best
        product, plant = problem.item_product, slice(problem.n_products)
        everyone = np.zeros(problem.n_items, dtype=np.int64)
        self.supply = Sharing(product, np.ones(problem.n_items))
        self.store = Sharing(problem.item_site, problem.size[product])
        self.room = Sharing(everyone, problem.size[product])
        self.weight = Sharing(everyone, problem.weight[product])
        self.line = Sharing(everyone, (problem.line_use * problem.is_made)[product])

        self.servable, self.leftover = problem.demand - best.lost, leftover_stock(problem).opening
        fits = floor_to_grid(
            problem.storage_capacity[PLANT] / problem.size, problem.product_decimals
        )
        self.plant_capacity = np.minimum(fits, problem.item_capacity[plant])
        self.plant_stock = [problem.opening_stock[plant]]
        for day in range(problem.n_days):
            self.plant_stock.append(self._most_closing_stock(day, self.plant_stock[-1]))

    def runs_from(self, first: int) -> Iterator[_Runs]:
        limits, servable = self.limits, self.servable[:, first:].cumsum(axis=1)
        needed = (servable - self.best.opening[:, [first]]).clip(0)
        by_product = self.supply.totals(needed)
        yield self._each_product(first, by_product)
        if self.problem.n_products == 1:
            return
        yield self._each_store(first, servable)
        if first == 0:
            yield self._line(by_product)
        for sharing, carried in zip((self.room, self.weight), limits.fleet_loads, strict=True):
            taken = sharing.use[None, : self.problem.n_products] @ by_product
            yield _Runs(sharing, taken, carried[first:].cumsum(), Reason.TRUCKS)

    def _each_product(self, first: int, needed: Floats) -> _Runs:
        inflow = self.problem.product_receipts + self.limits.most_made
        carried, stock = self.limits.fleet_units, self.plant_stock[first]
        supplied = stock[:, None] + inflow[:, first:].cumsum(axis=1)
        loads = []
        for day in range(first, self.problem.n_days):
            # Shipping all that the trucks take, as early as possible, ships the most.
            loads.append(np.minimum(stock + inflow[:, day], carried[:, day]))
            stock = self._most_closing_stock(day, stock - loads[-1])
        reason = np.full(needed.shape, Reason.TRUCKS, dtype=object)
        reason[supplied <= carried[:, first:].cumsum(axis=1)] = Reason.SUPPLY
        return _Runs(self.supply, needed, np.cumsum(loads, axis=0).T, reason)

    def _each_store(self, first: int, servable: Floats) -> _Runs:
        """A site has at most a full store on the first day, and full trucks after that."""
        problem, totals = self.problem, self.store.totals
        closed = (problem.closed | problem.closed[PLANT])[: problem.item_site[-1] + 1, first:]
        loads = self.limits.largest_load[: len(closed), first:] * ~closed
        least = counted_stock(problem, self.leftover[:, first], first)[:, None]
        full = np.maximum(problem.storage_capacity[: len(closed), None], totals(least))
        full += totals(consumed_before_limit(problem, first)[:, None])
        brought = totals(self.best.opening[:, [first]]) + loads[:, :1]
        later = loads.cumsum(axis=1) - loads[:, :1]

        reason = np.full(loads.shape, Reason.TRUCKS, dtype=object)
        reason[(full <= brought) & (later == 0)] = Reason.STORAGE
        reason[closed] = Reason.CLOSED
        return _Runs(self.store, totals(servable), np.minimum(full, brought) + later, reason)

    def _line(self, needed: Floats) -> _Runs:
        """What stock and receipts do not cover must be made, with a setup on each day it runs."""
        problem = self.problem
        at_hand = self.plant_stock[0][:, None] + problem.product_receipts.cumsum(axis=1)
        taken = self.line.use[None, : problem.n_products] @ (needed - at_hand).clip(0)
        setup = min(problem.setup_use[problem.is_made], default=0)
        available = (self.limits.line_capacity - setup).clip(0).cumsum()
        return _Runs(self.line, taken, available, Reason.SUPPLY)

    def _most_closing_stock(self, day: int, stock: Floats) -> Floats:
        """Receipts arrive even at a full plant; a batch must fit."""
        stock = stock + self.problem.product_receipts[:, day]
        with_batch = np.minimum(stock + self.limits.most_made[:, day], self.plant_capacity)
        return np.maximum(stock, with_batch)
