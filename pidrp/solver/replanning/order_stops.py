"""Add stops to a day's trips, for the firm orders that they do not serve."""

import math
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.detours import Detours
from pidrp.model.rules.loads import load_of, units_within
from pidrp.model.rules.trips import Trip, more_that_fits, rerouted, spare_load, timetable_of

# At one site on one day, whatever its `max_stops`. The checker asks for no more either.
MOST_STOPS = 100


class _Place(NamedTuple):
    """In a truck's trip at `turn`, or on a new trip before that one. The least is the best."""

    shortfall: float
    detour: float
    truck: int
    turn: int
    position: int
    is_new: bool


class OrderStops:
    """Changes `trucks`, each a list of trips in turn. `sites` are those that may get a stop."""

    def __init__(self, problem: Problem, day: int, trucks: list[list[Trip]], sites: Ints) -> None:
        self.problem, self.day, self.trucks, self.sites = problem, day, trucks, sites
        any_cost = np.full(len(sites), math.inf)
        self._costs = cache(partial(Detours(problem, sites).cost, day, to_beat=any_cost))

    def hold_orders(self, due: Ints) -> None:
        """Give each site further stops until their trucks, if emptied, would hold its orders.

        The `due` lines count among those, and are put on a trip, with or without room.
        """
        problem, lines = self.problem, self.problem.lines
        dearest = np.zeros(problem.n_sites)
        np.maximum.at(dearest, problem.item_site, problem.shortage_cost)
        for site in sorted(self.sites.tolist(), key=lambda site: -dearest[site]):
            items, own = problem.items_of([site]), due[lines.site[due] == site].tolist()
            load = load_of(problem, items, np.nan_to_num(problem.orders[items, self.day]))
            load += lines.load[own].sum(axis=0)
            while True:
                left = load - sum(problem.load_limits[t.vehicle] for t in self._calling(site))
                if (left <= 0).all() or not self.add(site, left):
                    break
            for line in own:
                self._carry(line)

    def _carry(self, line: int) -> None:
        """With the rest of its order, or else on the trip whose other orders leave most room."""
        problem, lines = self.problem, self.problem.lines

        def fitness(trip: Trip) -> tuple[bool, float]:
            on_board = [other for other, _ in trip.lines]
            room = problem.load_limits[trip.vehicle, 0] - lines.load[on_board, 0].sum()
            return lines.group[line] in lines.group[on_board], room

        if trip := max(self._calling(lines.site[line]), key=fitness, default=None):
            truck = next(trips for trips in self.trucks if trip in trips)
            carried = (*trip.lines, (line, float(lines.quantity[line])))
            truck[truck.index(trip)] = trip._replace(lines=carried)

    def add(self, site: int, load: Floats, item: int | None = None) -> bool:
        """Add an empty stop where most of `load` fits. With an item, some of that must fit."""
        problem = self.problem
        product = None if item is None else int(problem.item_product[item])
        if len(self._calling(site)) >= min(problem.max_stops[site], MOST_STOPS):
            return False
        choices = [(trips[0].vehicle, trips) for trips in self.trucks]
        for vehicle, count in enumerate(problem.vehicle_counts[:, self.day].tolist()):
            if count > sum(own == vehicle for own, _ in choices):
                choices.append((vehicle, []))
        for place in sorted(self._places(choices, site, load, product)):
            (vehicle, trips), turn = choices[place.truck], place.turn
            trip = Trip(self.day, vehicle, (), ()) if place.is_new else trips[turn]
            sites = *trip.sites[: place.position], site, *trip.sites[place.position :]
            longer = [
                *trips[:turn],
                rerouted(problem, trip, sites),
                *trips[turn + bool(trip.sites) :],
            ]
            if timetable_of(problem, longer).is_feasible and (
                item is None or more_that_fits(problem, longer, turn, item, self._step(item))
            ):
                self.trucks += [] if trips else [trips]
                trips[:] = longer
                return True
        return False

    def _step(self, item: int) -> float:
        return 10.0 ** -int(self.problem.product_decimals[self.problem.item_product[item]])

    def _calling(self, site: int) -> list[Trip]:
        return [trip for trips in self.trucks for trip in trips if site in trip.sites]

    def _places(
        self, trucks: list[tuple[int, list[Trip]]], site: int, load: Floats, product: int | None
    ) -> Iterator[_Place]:
        problem, column = self.problem, np.searchsorted(self.sites, site)
        for index, (vehicle, trips) in enumerate(trucks):
            tours = tuple(trip.sites for trip in trips)
            options = [(turn, trip) for turn, trip in enumerate(trips) if site not in trip.sites]
            if len(trips) < problem.fleet[vehicle].max_trips:
                options += [
                    (turn, Trip(self.day, vehicle, (), ())) for turn in range(len(trips) + 1)
                ]
            for turn, trip in options if problem.allowed[vehicle, site] else ():
                # Timing every place is dear. `Detours` rules out most, but guesses around midnight.
                is_judged = trip.sites and not problem.crosses_midnight
                if is_judged and self._costs(vehicle, tours, turn)[column] == math.inf:
                    continue
                spare = spare_load(problem, trip)
                if product is not None and not units_within(problem, spare[None])[0, product]:
                    continue
                shortfall = float((1 - spare[load > 0] / load[load > 0]).max(initial=0))
                before, after = [PLANT, *trip.sites], [*trip.sites, PLANT]
                detours = problem.distance[before, site] + problem.distance[site, after]
                detours -= problem.distance[before, after] if trip.sites else 0
                for position in np.flatnonzero(detours < math.inf).tolist():
                    rank = round(shortfall, 9), float(detours[position])
                    yield _Place(*rank, index, turn, position, not trip.sites)
