"""The trips of one frozen day, changed only where tonight's trucks, roads or orders demand it."""

from collections import Counter

import numpy as np

from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.trips import Tour, Trip, drops_of, numbered, rerouted, truck_days
from pidrp.solver.drivable import undrivable_stops
from pidrp.solver.replanning.order_stops import OrderStops


class FrozenRoutes:
    """`changes` holds an item, its quantity and its fate for each drop that is moved or dropped."""

    def __init__(self, problem: Problem, day: int, trips: list[Trip]) -> None:
        self._problem, self._day = problem, day
        self.changes: list[tuple[int, float, str]] = []
        self._idle = (problem.vehicle_counts[:, day] * ~problem.closed[PLANT, day]).tolist()
        self._trucks: list[list[Trip]] = []
        self._stops: Counter[int] = Counter()
        self._assign_trucks(trips)
        ordering = np.unique(problem.item_site[problem.orders[:, day] > 0])
        OrderStops(problem, day, self._trucks, ordering).hold_orders()
        self.trips = numbered(self._trucks)

    def _assign_trucks(self, planned: list[Trip]) -> None:
        """Give each truck's day its own type of truck; then the trips left over any idle type."""
        fleet, homeless = self._problem.fleet, []
        for trips in truck_days(planned):
            has_truck = (vehicle := trips[0].vehicle) >= 0 and self._idle[vehicle]
            homeless.append(self._send_out(vehicle, trips) if has_truck else trips)
        for trips in homeless:
            while trips and any(self._idle):
                sites = [site for trip in trips for site in trip.sites]
                vehicle = max(
                    np.flatnonzero(self._idle).tolist(),
                    key=lambda v: (self._problem.allowed[v, sites].sum(), fleet[v].capacity),
                )
                fate = f"moves to a {fleet[vehicle].name}: its own truck is not available"
                for trip in trips[: fleet[vehicle].max_trips]:
                    self._note(trip, trip.sites, fate)
                trips = self._send_out(vehicle, trips)
            for trip in trips:
                self._note(trip, trip.sites, "is dropped: no truck can leave for it")

    def _send_out(self, vehicle: int, trips: list[Trip]) -> list[Trip]:
        """Let one truck drive what it can of the trips, and return those beyond its `max_trips`."""
        problem, most = self._problem, self._problem.fleet[vehicle].max_trips
        own = [trip._replace(vehicle=vehicle) for trip in trips[:most]]
        for turn, site in [(turn, site) for turn, trip in enumerate(own) for site in trip.sites]:
            causes = {
                "the site is closed": problem.closed[site, self._day],
                "the truck may not stop there": not problem.allowed[vehicle, site],
                "the site takes no more stops": self._stops[site] >= problem.max_stops[site],
            }
            self._stops[site] += 1
            if any(causes.values()):
                own[turn] = self._without(own[turn], site, max(causes, key=causes.__getitem__))
        tours, cause = [trip.sites for trip in own], "the shift is too short"
        if any(problem.no_road[[PLANT, *tour], [*tour, PLANT]].any() for tour in tours):
            cause = "a road of its route is missing"
        elif problem.has_windows:
            cause = "its route no longer fits the time windows and the shift"
        for turn, site in undrivable_stops(problem, self._day, vehicle, tours):
            own[turn] = self._without(own[turn], site, cause)
        if driven := [trip for trip in own if trip.sites]:
            self._idle[vehicle] -= 1
            self._trucks.append(driven)
        return trips[most:]

    def _without(self, trip: Trip, site: int, cause: str) -> Trip:
        self._stops[site] -= 1
        self._note(trip, (site,), f"is dropped: {cause}")
        return rerouted(self._problem, trip, [other for other in trip.sites if other != site])

    def _note(self, trip: Trip, sites: Tour, fate: str) -> None:
        drops = drops_of(self._problem, trip)
        for site in sites:
            items = self._problem.items_of([site]).tolist()
            shown = [item for item in items if drops[item]] or items[:1]
            self.changes += [(item, drops[item], fate) for item in shown]
