"""How much more a day's trucks could carry for many who want it, and at what cost."""

from functools import cache
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.model.diagnosis.insertions import Insertion, Insertions
from pidrp.model.diagnosis.limits import Limits
from pidrp.model.diagnosis.supply import NOTHING, share_of
from pidrp.model.diagnosis.wants import Wants
from pidrp.model.problem import Problem
from pidrp.model.rules.trips import Trip


class Carried(NamedTuple):
    """Each by chosen row."""

    units: Floats
    cost: Floats  # of the stops at its site, for all of that site's rows
    is_crowded_out: Bools  # it would get more if it had the day's trucks to itself


class Carriers:
    def __init__(self, problem: Problem, limits: Limits, trips: list[Trip], wants: Wants) -> None:
        self.limits, self.wants = limits, wants
        self.sites, self.site_of = np.unique(wants.site, return_inverse=True)
        self.insertions = Insertions(problem, limits, trips, self.sites)
        self._ways = cache(self._find_ways)

    def by_site(self, rows: Ints, values: Floats) -> Floats:
        totals = np.zeros((len(self.sites), *values.shape[1:]))
        np.add.at(totals, self.site_of[rows], values)
        return totals

    def with_any_trucks(self, day: int, rows: Ints, units: Floats, is_frozen: bool) -> Carried:
        """A larger truck brings more to a planned stop for nothing."""
        needs_stop = (self.insertions.stops_on(day) == 0) | is_frozen
        cost = self._shared_cost(day, rows, units) * needs_stop
        return Carried(units, cost[self.site_of[rows]], np.zeros(len(rows), dtype=bool))

    def rearranged(
        self, day: int, rows: Ints, units: Floats, can_wait: Floats, plant_is_open: Bools
    ) -> Carried:
        """By load alone, if the day's trips are planned anew.

        `can_wait` is by day the load that comes before it is needed, and so can make way as far as
        the next days have room for it.
        """
        problem, load = self.insertions.problem, self.wants.load[rows]
        trips = problem.vehicle_counts * self.insertions.trips_each[:, None] * plant_is_open
        limits = np.where(trips[:, :, None] > 0, problem.load_limits[:, None], 0)
        spare = (trips[:, :, None] * limits).sum(axis=0) - self.insertions.loads
        free = np.zeros(len(problem.unit_load))
        for later in range(problem.n_days - 1, day - 1, -1):
            free = spare[later] + np.minimum(can_wait[later], free)
        admitted = np.where(problem.allowed[:, self.sites, None], limits[:, day, None], 0)
        most = (
            admitted.max(axis=0, initial=0) * problem.max_stops[self.sites, None]
            - self.insertions.drops[day]
        )
        by_site = share_of(most, self.by_site(rows, units[:, None] * load)).min(axis=1)
        taken = units * by_site[self.site_of[rows]]
        share = share_of(free, taken @ load).min()
        cost = self.with_any_trucks(day, rows, units, is_frozen=False).cost
        return Carried(taken * share, cost, (taken > 0) & (share < 1))

    def carry(
        self, day: int, rows: Ints, units: Floats, *, new_trips: Bools, reached: Bools, shares: bool
    ) -> Carried:
        """By row, `new_trips` allows nothing else, and `reached` counts on a way that is not there.

        If it `shares`, a site pays its part of a new tour, and not a trip of its own.
        """
        site, load, rest = self.site_of[rows], self.wants.load[rows], units
        cost, stops = np.zeros(len(self.sites)), self.insertions.stops_on(day)
        shared_cost = self._shared_cost(day, rows, units) if shares else cost + np.inf
        # A stop that cannot be added can be moved, but not off a frozen trip.
        is_barred = new_trips & (stops >= self.insertions.problem.max_stops[self.sites])[site]
        for way in self._ways(day):
            has_way = np.isfinite(way.cost[site]) | (reached & way.is_new_stop)
            taken = rest * has_way * ~(is_barred if way.is_new_trip else new_trips)
            taken *= share_of(way.most, self.by_site(rows, taken[:, None] * load)).min(axis=1)[site]
            pooled = np.zeros_like(way.pools)
            np.add.at(pooled, way.pool[site], taken[:, None] * load)
            taken *= share_of(way.pools, pooled).min(axis=1)[way.pool[site]]
            price = np.where(way.is_new_trip | np.isinf(way.cost), shared_cost, np.inf)
            cost += np.where(self.by_site(rows, taken) > NOTHING, np.minimum(price, way.cost), 0)
            rest = rest - taken

        brought = self.by_site(rows, (units - rest) * load[:, 0]) + self.insertions.drops[day, :, 0]
        could_get_more = brought + load[:, 0].max() < self.limits.largest_load[self.sites, day]
        has_trucks = self.insertions.problem.vehicle_counts[:, day].any()
        is_crowded_out = (rest > NOTHING) & (could_get_more | (brought == 0))[site] & has_trucks
        return Carried(units - rest, cost[site], is_crowded_out & ~is_barred)

    def _shared_cost(self, day: int, rows: Ints, units: Floats) -> Floats:
        room = self.by_site(rows, units * self.wants.load[rows, 0].clip(NOTHING))
        return self.insertions.shared_cost(day, room)

    def _find_ways(self, day: int) -> list[Insertion]:
        """With room for the next need of each of a site's rows."""
        wants, rows = self.wants, np.arange(len(self.site_of))
        later = wants.need[:, day:] * (wants.first <= day)[:, None]
        next_need = later[rows, (later > 0).argmax(axis=1)]
        return list(self.insertions.on(day, self.by_site(rows, next_need[:, None] * wants.load)))
