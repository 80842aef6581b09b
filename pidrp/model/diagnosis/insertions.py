"""Spare room on a day's trucks, and what it would cost to bring it to a site."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import Problem
from pidrp.model.rules.detours import Detours
from pidrp.model.rules.loads import units_within
from pidrp.model.rules.trips import Trip, trip_load, truck_days


class Insertion(NamedTuple):
    """Each by item, as a column; `units` is 0 where no truck can call."""

    units: Floats
    cost: Floats


class Insertions:
    """The ways to bring more of the chosen items."""

    def __init__(self, problem: Problem, items: Ints) -> None:
        self.problem, self.product = problem, problem.item_product[items]
        self.sites, self.site_of = np.unique(problem.item_site[items], return_inverse=True)
        self.detours = Detours(problem, self.sites)

    def on(self, day: int, trips: list[Trip]) -> Iterator[Insertion]:
        """Yield the cheapest place on a planned trip, then a trip of its own with each type."""
        problem, trucks = self.problem, truck_days(trips)
        stops = Counter(site for trip in trips for site in trip.sites)
        takes_stop = problem.max_stops[self.sites] > [stops[site] for site in self.sites.tolist()]

        units, cost = np.zeros(len(self.product)), np.full(len(self.product), np.inf)
        for truck in trucks:
            for turn, trip in enumerate(truck):
                spare = self._spare_units(trip.vehicle, trip_load(problem, trip))
                if spare.any():
                    tours = [each.sites for each in truck]
                    to_beat = np.zeros(len(self.sites))
                    np.maximum.at(to_beat, self.site_of, cost)
                    to_beat[~takes_stop] = -np.inf
                    detour = self.detours.cost(day, trip.vehicle, tours, turn, to_beat)
                    detour[np.isin(self.sites, trip.sites)] = 0
                    is_cheaper = (spare > 0) & (detour[self.site_of] < cost)
                    units[is_cheaper] = spare[is_cheaper]
                    cost[is_cheaper] = detour[self.site_of[is_cheaper]]
        yield Insertion(units[:, None], cost[:, None])

        for vehicle in range(len(problem.fleet)):
            own = [truck for truck in trucks if truck[0].vehicle == vehicle]
            cost = np.where(takes_stop, self._new_trip(day, vehicle, own), np.inf)[self.site_of]
            units = self._spare_units(vehicle, 0) * np.isfinite(cost)
            yield Insertion(units[:, None], cost[:, None])

    def _new_trip(self, day: int, vehicle: int, trucks: list[list[Trip]]) -> Floats:
        """By site, the cost with an idle truck, or before or after any trip of a busy one."""
        kind, cost = self.problem.fleet[vehicle], np.full(len(self.sites), math.inf)
        if len(trucks) < self.problem.vehicle_counts[vehicle, day]:
            cost = self.detours.cost(day, vehicle, [()], 0, cost) + kind.price(0.0)
        for truck in trucks:
            tours = [trip.sites for trip in truck]
            for turn in range(len(tours) + 1) if len(tours) < kind.max_trips else ():
                longer = [*tours[:turn], (), *tours[turn:]]
                cost = np.minimum(cost, self.detours.cost(day, vehicle, longer, turn, cost))
        return cost

    def _spare_units(self, vehicle: int, load: Floats | float) -> Floats:
        spare = (self.problem.load_limits[[vehicle]] - load).round(9)
        units: Floats = units_within(self.problem, spare)[0, self.product]
        return units
