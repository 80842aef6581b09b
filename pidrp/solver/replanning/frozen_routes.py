"""The trips of one frozen day, changed only where tonight's trucks, roads or orders demand it."""

from collections import Counter

import numpy as np

from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.trips import Trip, truck_days
from pidrp.solver.drivable import undrivable_stops
from pidrp.solver.replanning.order_stops import Tour, Truck, add_stops_for_orders


class FrozenRoutes:
    """`changes` holds an item, its quantity and its fate for each drop that is moved or dropped."""

    def __init__(self, problem: Problem, day: int, trips: list[Trip]) -> None:
        self._problem, self._day = problem, day
        self.changes: list[tuple[int, float, str]] = []
        self._idle = (problem.vehicle_counts[:, day] * ~problem.closed[PLANT, day]).tolist()
        self._trucks: list[Truck] = []
        self._stops: Counter[int] = Counter()
        self._assign_trucks(trips)
        add_stops_for_orders(problem, day, self._trucks, self._idle)

    def trips(self) -> list[Trip]:
        trips = []
        for truck, (vehicle, tours) in enumerate(self._trucks):
            for turn, tour in enumerate(tours):
                quantities = tuple(each for drops in tour.values() for each in drops.values())
                trips.append(Trip(self._day, vehicle, tuple(tour), quantities, truck, turn))
        return trips

    def _assign_trucks(self, trips: list[Trip]) -> None:
        """Give each truck's day its own type of truck; then the trips left over any idle type."""
        fleet, homeless = self._problem.fleet, []
        for driven in truck_days(trips):
            vehicle, tours = driven[0].vehicle, [self._tour_of(trip) for trip in driven]
            if vehicle >= 0 and self._idle[vehicle]:
                tours = self._send_out(vehicle, tours)
            homeless.append(tours)
        for tours in homeless:
            while tours and any(self._idle):
                sites = [site for tour in tours for site in tour]
                vehicle = max(
                    np.flatnonzero(self._idle).tolist(),
                    key=lambda v: (self._problem.allowed[v, sites].sum(), fleet[v].capacity),
                )
                fate = f"moves to a {fleet[vehicle].name}: its own truck is not available"
                for tour in tours[: fleet[vehicle].max_trips]:
                    self._note(tour, fate)
                tours = self._send_out(vehicle, tours)
            for tour in tours:
                self._note(tour, "is dropped: no truck can leave for it")

    def _send_out(self, vehicle: int, tours: list[Tour]) -> list[Tour]:
        """Let one truck drive what it can of the tours, and return those beyond its `max_trips`."""
        problem, most = self._problem, self._problem.fleet[vehicle].max_trips
        own = tours[:most]
        stops = [(tour, site) for tour in own for site in tour]
        for tour, site in stops:
            causes = {
                "the site is closed": problem.closed[site, self._day],
                "the truck may not stop there": not problem.allowed[vehicle, site],
                "the site takes no more stops": self._stops[site] >= problem.max_stops[site],
            }
            self._stops[site] += 1
            if any(causes.values()):
                self._drop(tour, site, max(causes, key=causes.__getitem__))
        self._make_drivable(vehicle, own)
        if any(own):
            self._idle[vehicle] -= 1
            self._trucks.append(Truck(vehicle, [tour for tour in own if tour]))
        return tours[most:]

    def _make_drivable(self, vehicle: int, tours: list[Tour]) -> None:
        sites = [list(tour) for tour in tours]
        cause = "the shift is too short"
        if any(self._problem.no_road[[PLANT, *s], [*s, PLANT]].any() for s in sites):
            cause = "a road of its route is missing"
        elif self._problem.has_windows:
            cause = "its route no longer fits the time windows and the shift"
        for turn, site in undrivable_stops(self._problem, self._day, vehicle, sites):
            self._drop(tours[turn], site, cause)

    def _tour_of(self, trip: Trip) -> Tour:
        quantities, items_of = iter(trip.quantities), self._problem.items_of
        return {
            site: {item: next(quantities) for item in items_of([site]).tolist()}
            for site in trip.sites
        }

    def _drop(self, tour: Tour, site: int, cause: str) -> None:
        self._stops[site] -= 1
        self._note({site: tour.pop(site)}, f"is dropped: {cause}")

    def _note(self, tour: Tour, fate: str) -> None:
        for drops in tour.values():
            shown = [drop for drop in drops.items() if drop[1]] or list(drops.items())[:1]
            self.changes += [(item, quantity, fate) for item, quantity in shown]
