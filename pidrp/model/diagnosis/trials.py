"""Try a remedy: lift its limit, and serve what a plan leaves undone with what the plan leaves over.

The plan's own deliveries stay as they are, and what several want is shared in proportion. So a
trial is an estimate of what a new search would find, and proves no limit.
"""

import copy
from collections.abc import Collection
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats, Ints, ratio
from pidrp.model.diagnosis.carriers import Carried, Carriers
from pidrp.model.diagnosis.limits import Limits
from pidrp.model.diagnosis.proofs import beyond_any_truck, out_of_reach
from pidrp.model.diagnosis.reasons import Reason
from pidrp.model.diagnosis.stores import Stores
from pidrp.model.diagnosis.supply import NOTHING, Supply, share_of
from pidrp.model.diagnosis.wants import Wants
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.stock import StockLevels
from pidrp.model.rules.trips import Trip
from pidrp.model.settings import Freeze

Lifted = Collection[Reason]
# Shares of a need that differ by less are the same.
ROUNDING = 1e-6


class Manner(Enum):
    JUST_IN_TIME = auto()  # each need as late as possible
    IN_BULK = auto()  # each need together with the one before it
    ALONE = auto()  # each row with the largest trucks and the plant to itself, and no more
    REARRANGED = auto()  # on trips that are planned anew


class Situation(NamedTuple):
    """A plan, as the trials need it."""

    problem: Problem
    limits: Limits
    freeze: Freeze
    trips: list[Trip]
    stock: StockLevels
    made: Floats


class Outcome(NamedTuple):
    """Each by need: the cells of `Wants.need` that hold some, row after row."""

    left: Floats  # the share that is still not served
    days_ahead: Ints  # of the earliest delivery for it
    payoff: Floats  # what the least rewarding of those deliveries gains, over what it costs
    is_contested: Bools  # stock or trucks were too scarce for all, so a search may serve others


class Trials:
    def __init__(self, situation: Situation, wants: Wants, plant_stock: Floats) -> None:
        problem, self.limits, self.freeze, trips, stock, self.made = situation
        self.problem, self.wants, self.plant_stock = problem, wants, plant_stock
        self.carriers = Carriers(problem, self.limits, trips, wants)
        self.stores = Stores(problem, wants, stock)
        early = np.minimum(stock.received, stock.closing) * (problem.item_site != PLANT)[:, None]
        self.can_wait = early.T @ problem.unit_load.T[problem.item_product]
        self.closed = (problem.closed | problem.closed[PLANT])[wants.site]
        self.unreached = out_of_reach(problem, self.limits)[wants.site]
        self.beyond_any_truck = beyond_any_truck(problem, self.limits)[wants.site]

    def limits_in_play(self) -> set[Reason]:
        """Those worth lifting."""
        applies = {
            Reason.CLOSED: self.closed.any(),
            Reason.OUT_OF_REACH: self.unreached.any() or self.beyond_any_truck.any(),
            Reason.FIRM_ORDER: self.wants.is_fixed.any(),
            Reason.FROZEN_DAY: self.freeze.days or self.freeze.line_days,
            Reason.STORAGE: self.wants.is_full.any() or np.isfinite(self.wants.room).any(),
        }
        return {Reason.SUPPLY, Reason.TRUCKS, *(reason for reason in applies if applies[reason])}

    def run(self, lifted: Lifted = (), manner: Manner = Manner.JUST_IN_TIME) -> Outcome:
        problem, wants, in_bulk = self.problem, self.wants, manner == Manner.IN_BULK
        left, stores, untouched = wants.need.copy(), self.stores.copy(), self._supply(lifted)
        supply, is_open = untouched.copy(), self._open_days(lifted)
        most = self._most_alone() if manner == Manner.ALONE else np.full(left.shape, np.inf)
        ahead, payoff = np.zeros(left.shape, dtype=np.int64), np.full(left.shape, np.inf)
        lacks_trucks, lacks_stock = np.zeros((2, len(left)), dtype=bool)
        on_crowded_day = np.zeros(left.shape, dtype=bool)

        for day in range(problem.n_days)[:: 1 if in_bulk else -1]:
            is_due = left[:, day : day + 1 if in_bulk else None] > NOTHING
            if not len(rows := np.flatnonzero(is_open[:, day] & is_due.any(axis=1))):
                continue
            need = left[rows, day:]
            units = np.minimum(need.sum(axis=1), most[rows, day])
            if Reason.SUPPLY not in lifted:
                # Goods that the plant never had must not take room from others.
                units, _ = self._supplied(untouched.copy(), day, rows, units)
            if Reason.STORAGE not in lifted:
                units = stores.fitting(day, rows, need, units)
            carried = self._carried(day, rows, units, lifted, manner)
            units = carried.units
            goods_cost = units * wants.draws[rows] * problem.unit_cost[wants.product[rows]]
            if Reason.SUPPLY not in lifted:
                units, goods_cost = self._supplied(supply, day, rows, units)
            stores.fill(day, rows, need, units)

            served = (units[:, None] - need.cumsum(axis=1) + need).clip(0, need)
            pays = self._payoff(rows, served, carried.cost, goods_cost)
            row, early = np.nonzero(served > NOTHING)
            cells = rows[row], day + early
            left[rows, day:] -= served
            ahead[cells] = np.maximum(ahead[cells], early)
            payoff[cells] = np.minimum(payoff[cells], pays[row])
            on_crowded_day[cells] |= carried.is_crowded_out.any()
            lacks_trucks[rows] |= carried.is_crowded_out
            lacks_stock[rows] |= units < carried.units * (1 - ROUNDING)

        share = ratio(left, wants.need)
        share[share < ROUNDING] = 0
        is_unserved = share.any(axis=1)
        is_scarce = np.isin(wants.product, wants.product[lacks_stock & is_unserved])
        is_contested = is_scarce[:, None] | (on_crowded_day & (lacks_trucks & is_unserved).any())
        by_cell = share.round(6), ahead, payoff, is_contested
        return Outcome._make(values[wants.need > 0] for values in by_cell)

    def _supply(self, lifted: Lifted) -> Supply:
        freeze = Freeze() if Reason.FROZEN_DAY in lifted else self.freeze
        problem = copy.copy(self.problem)
        problem.closed = problem.closed & (Reason.CLOSED not in lifted)
        return Supply(problem, self.plant_stock, self.made, freeze)

    def _open_days(self, lifted: Lifted) -> Bools:
        wants = self.wants
        unreached = self.beyond_any_truck if Reason.TRUCKS in lifted else self.unreached
        bars = {
            Reason.CLOSED: self.closed,
            Reason.OUT_OF_REACH: unreached,
            Reason.FIRM_ORDER: wants.is_fixed,
            Reason.STORAGE: wants.is_full,
        }
        too_early = np.arange(self.problem.n_days) < wants.first[:, None]
        return np.asarray(~np.any([too_early, *(bars[r] for r in bars if r not in lifted)], axis=0))

    def _most_alone(self) -> Floats:
        problem, wants, limits = self.problem, self.wants, self.limits
        inflow = (problem.product_receipts + limits.most_made).cumsum(axis=1)
        supplied = (problem.opening_stock[: len(inflow), None] + inflow)[wants.product]
        most = np.minimum(
            ratio(limits.largest_load[wants.site], wants.load[:, :1], np.inf),
            ratio(supplied, wants.draws[:, None], np.inf),
        )
        most[:, : self.freeze.days] = 0
        return np.asarray(most)

    def _supplied(
        self, supply: Supply, day: int, rows: Ints, units: Floats
    ) -> tuple[Floats, Floats]:
        """By row, what the plant supplies of these units, and what that costs."""
        product, draws = self.wants.product[rows], self.wants.draws[rows]
        wanted = np.bincount(product, units * draws, self.problem.n_products).astype(np.float64)
        cost_before, granted = supply.cost(), supply.take(day, wanted)
        units = units * np.where(draws > 0, share_of(granted, wanted)[product], 1)
        return units, units * draws * ratio(supply.cost() - cost_before, granted)[product].clip(0)

    def _carried(
        self, day: int, rows: Ints, units: Floats, lifted: Lifted, manner: Manner
    ) -> Carried:
        is_frozen = day < self.freeze.days and Reason.FROZEN_DAY not in lifted
        is_shut_out = is_frozen & ~self.wants.is_firm[rows]
        restored = np.minimum(units, self._restored(day, rows, lifted) * is_frozen)
        rest = (units - restored) * (~is_shut_out | self.freeze.rescue_trips)
        if not rest.any():
            return Carried(restored, rest, rest > 0)
        if Reason.TRUCKS in lifted:
            carried = self.carriers.with_any_trucks(day, rows, rest, is_frozen)
        elif manner == Manner.REARRANGED and not is_frozen:
            is_open = ~self.problem.closed[PLANT] | (Reason.CLOSED in lifted)
            carried = self.carriers.rearranged(day, rows, rest, self.can_wait, is_open)
        else:
            reached = self.unreached[rows, day] & (Reason.OUT_OF_REACH in lifted)
            carried = self.carriers.carry(
                day, rows, rest, new_trips=is_shut_out, reached=reached, shares=bool(lifted)
            )
        return carried._replace(units=restored + carried.units, cost=carried.cost * (rest > 0))

    def _payoff(self, rows: Ints, served: Floats, stop_cost: Floats, goods_cost: Floats) -> Floats:
        """By row. Each must pay for its goods, and all of a site's together for its stop."""
        wants, carriers = self.wants, self.carriers
        worth = wants.price[rows, None] - wants.per_day[rows, None] * np.arange(served.shape[1])
        gain = (served * worth).sum(axis=1).clip(0)
        is_keen = gain > goods_cost
        together = carriers.by_site(rows, np.column_stack([gain, goods_cost]) * is_keen[:, None])
        site_gain, site_cost = together[carriers.site_of[rows]].T
        by_stop = ratio(site_gain, site_cost + stop_cost.clip(0), np.inf)
        return np.where(is_keen, np.minimum(by_stop, ratio(gain, goods_cost, np.inf)), 0)

    def _restored(self, day: int, rows: Ints, lifted: Lifted) -> Floats:
        """A frozen drop comes back with what it was cut for: trucks, if nothing else is lacking."""
        wants, cut = self.wants, self.wants.cut[rows, day]
        lacks = {
            Reason.CLOSED: self.closed[rows, day],
            Reason.OUT_OF_REACH: self.unreached[rows, day],
            Reason.FIRM_ORDER: wants.is_fixed[rows, day],
            Reason.STORAGE: wants.room[rows, day] <= NOTHING,
            Reason.SUPPLY: self.plant_stock[wants.product[rows], day] <= NOTHING,
        }
        comes_back = [reason in lifted for reason in lacks]
        return np.where(np.select([*lacks.values()], comes_back, Reason.TRUCKS in lifted), cut, 0)
