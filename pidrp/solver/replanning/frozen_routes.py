"""The trips of one frozen day, changed only where tonight's trucks, roads or orders demand it."""

from collections import Counter
from functools import partial

import numpy as np

from pidrp.model.arrays import Bools, Floats
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.orders import MISSED, served_lines
from pidrp.model.rules.trips import Tour, Trip, drops_of, numbered, rerouted, truck_days
from pidrp.solver.drivable import undrivable_stops
from pidrp.solver.replanning.order_stops import OrderStops
from pidrp.solver.replanning.urgency import Urgency


class FrozenRoutes:
    """`changes` holds an item, its quantity and its fate for each drop that is moved or dropped.

    Where trucks are missing there are several `cuts`, and `cut` picks one. The first looks best.
    """

    def __init__(
        self,
        problem: Problem,
        day: int,
        trips: list[Trip],
        urgency: Urgency,
        stock: Floats,
        cut: int,
    ) -> None:
        self._problem, self._day, self._harm = problem, day, partial(urgency.harm, stock=stock)
        self.changes: list[tuple[int | None, float, str]] = []
        self.cuts = 1
        self._idle = (problem.vehicle_counts[:, day] * ~problem.closed[PLANT, day]).tolist()
        self._trucks: list[list[Trip]] = []
        self._stops: Counter[int] = Counter()
        self._assign_trucks(self._in_order_of_need(truck_days(trips), cut))

    @property
    def trips(self) -> list[Trip]:
        return numbered(self._trucks)

    def hold_orders(self, is_placed: Bools, frozen_days: int, adds_stops: bool) -> bool:
        """Place the firm orders that cannot wait. Return whether any needs a stop of its own.

        `is_placed` tells the lines that come on other frozen days.
        """
        problem, day, lines = self._problem, self._day, self._problem.lines
        is_open = ~(problem.closed[:, day] | problem.closed[PLANT, day])
        is_loaded = served_lines(problem, self.trips).day != MISSED
        is_due = (lines.last < frozen_days) | np.isin(lines.group, lines.group[is_loaded])
        is_due &= ~np.isin(lines.group, lines.group[is_placed]) & ~is_loaded & lines.is_open
        is_due &= (lines.first <= day) & (day <= lines.last) & np.isnan(lines.price)
        has_stop = np.isin(np.arange(problem.n_sites), list(+self._stops))
        sites = np.union1d(problem.item_site[problem.orders[:, day] > 0], lines.site[is_due])
        sites = sites[is_open[sites]]
        needs_stop = not has_stop[sites].all()
        sites = sites[has_stop[sites] | adds_stops]
        due = np.flatnonzero(is_due & np.isin(lines.site, sites))
        OrderStops(problem, day, self._trucks, sites).hold_orders(due)
        return needs_stop

    def _in_order_of_need(self, planned: list[list[Trip]], cut: int) -> list[list[Trip]]:
        """Of a type that has too few trucks, the loads that can least be spared come first."""
        loaded = Counter(trips[0].vehicle for trips in planned)
        lacking = loaded - Counter(dict(enumerate(self._idle)))
        rivals = [trips for trips in planned if trips[0].vehicle in lacking]
        rivals.sort(key=lambda trips: sum(self._harm(t, site) for t in trips for site in t.sites))
        # Those that could go, and would by their harm.
        spared, left = [], Counter(lacking)
        for index, trips in enumerate(rivals):
            spared += [] if left[trips[0].vehicle] > 0 else [index]
            left[trips[0].vehicle] -= 1
        self.cuts = 1 + len(spared)
        if 0 < cut < self.cuts:
            rivals.insert(0, rivals.pop(spared[cut - 1]))
        return [trips for trips in planned if trips[0].vehicle not in lacking] + rivals[::-1]

    def _assign_trucks(self, planned: list[list[Trip]]) -> None:
        """Give each truck's day its own type of truck; then the trips left over any idle type."""
        fleet, homeless = self._problem.fleet, []
        for trips in planned:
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
        for turn, site in undrivable_stops(problem, own, lambda at: self._harm(own[at[0]], at[1])):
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
            if not items:
                self.changes.append((None, 0, f"the stop at {self._problem.site_ids[site]} {fate}"))
