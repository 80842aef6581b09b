"""Keep the leading days of the previous plan, as far as tonight's facts allow."""

import math

import numpy as np

from pidrp.model.diagnosis.limits import largest_batches
from pidrp.model.problem import PLANT, Problem
from pidrp.model.tables import Trip, trip_distance, trip_minutes
from pidrp.solver.replanning.plan_exceptions import Breach
from pidrp.solver.replanning.previous import Previous
from pidrp.solver.task import Decisions

SHIFT_TOLERANCE = 1e-9

Drops = dict[int, float]  # by site, in driving order


class FrozenDays:
    """Plays the frozen days through. Only a hard rule or a firm order changes them."""

    def __init__(self, problem: Problem, previous: Previous, n_days: int) -> None:
        self.problem = problem
        self.breaches: list[Breach] = []
        self.kept = Decisions([], np.zeros(problem.n_days))
        self.stock = problem.opening_stock.copy()
        self._keep_batches(previous, n_days)
        for day in range(n_days):
            self._play_day(day, [trip for trip in previous.trips if trip.day == day])
        for day, site_id, quantity in previous.gone:
            if day < n_days:
                self._note(day, PLANT, quantity, f"site {site_id} is no longer a customer")

    def _keep_batches(self, previous: Previous, n_days: int) -> None:
        problem = self.problem
        largest = largest_batches(problem)
        for start in np.flatnonzero(previous.started[:n_days]).tolist():
            arrival, planned = start + problem.lead_time_days, previous.started[start]
            kept = 0.0
            if arrival < problem.n_days:
                kept = self.kept.made[arrival] = self._on_grid(min(planned, largest[arrival]))
            if kept < planned:
                cut = f"the batch of {planned:,.10g} is cut to {kept:,.10g}"
                self._note(start, PLANT, planned, f"{cut}, the most that can be made")

    def _play_day(self, day: int, trips: list[Trip]) -> None:
        problem = self.problem
        self.stock[PLANT] += problem.receipts[day] + self.kept.made[day]
        idle = (problem.vehicle_counts[:, day] * ~problem.closed[PLANT, day]).tolist()
        routes = self._assign_trucks(day, trips, idle)
        self._add_orders(day, routes, idle)
        self._load(day, routes)
        for vehicle, drops in routes:
            self.kept.trips.append(Trip(day, vehicle, tuple(drops), tuple(drops.values())))

        over = self._on_grid(max(self.stock[PLANT] - problem.storage_capacity[PLANT], 0))
        if (cut := min(over, self.kept.made[day])) > 0:
            self._note(day, PLANT, cut, f"the batch is cut by {cut:,.10g} to fit the plant")
            self.kept.made[day] = self._on_grid(self.kept.made[day] - cut)
            self.stock[PLANT] -= cut
        self.stock = np.maximum(self.stock - problem.demand[:, day], 0).round(problem.decimals)

    def _assign_trucks(
        self, day: int, trips: list[Trip], idle: list[int]
    ) -> list[tuple[int, Drops]]:
        """Give each route its own type of truck; then those left over any type that is idle."""
        fleet, routes, homeless = self.problem.fleet, [], []
        for trip in trips:
            if trip.vehicle >= 0 and idle[trip.vehicle]:
                idle[trip.vehicle] -= 1
                routes.append((trip.vehicle, self._drivable(trip)))
            else:
                homeless.append(trip)
        for trip in homeless:
            spare = [vehicle for vehicle, count in enumerate(idle) if count]
            fate = "is dropped: no truck can leave for it"
            if spare:
                vehicle = max(spare, key=lambda vehicle: fleet[vehicle].capacity)
                idle[vehicle] -= 1
                routes.append((vehicle, self._drivable(trip._replace(vehicle=vehicle))))
                fate = f"moves to a {fleet[vehicle].name}: its own truck is not available"
            for site, quantity in zip(trip.sites, trip.quantities, strict=True):
                self._note_stop(day, site, quantity, fate)
        return routes

    def _drivable(self, trip: Trip) -> Drops:
        drops = dict(zip(trip.sites, trip.quantities, strict=True))
        for site in trip.sites:
            if self.problem.closed[site, trip.day]:
                self._note_stop(trip.day, site, drops.pop(site), "is dropped: the site is closed")
        while not self._fits_shift(trip.vehicle, list(drops)):
            site, quantity = drops.popitem()
            self._note_stop(trip.day, site, quantity, "is dropped: the shift is too short")
        return drops

    def _add_orders(self, day: int, routes: list[tuple[int, Drops]], idle: list[int]) -> None:
        """Put each firm order that no frozen route serves where it adds the least distance."""
        problem = self.problem
        for site in np.flatnonzero(problem.orders[:, day] > 0).tolist():
            if any(site in drops for _, drops in routes):
                continue
            new_routes: list[tuple[int, Drops]] = [(v, {}) for v, n in enumerate(idle) if n]
            places = []
            for index, (vehicle, drops) in enumerate(routes + new_routes):
                spare = problem.fleet[vehicle].capacity - sum(drops.values())
                short = max(problem.orders[site, day] - spare, 0)
                sites = list(drops)
                for position in range(len(sites) + 1):
                    tour = [*sites[:position], site, *sites[position:]]
                    if self._fits_shift(vehicle, tour):
                        detour = trip_distance(problem, tour) - trip_distance(problem, sites)
                        places.append((short, detour, index, vehicle, tour))
            if places:
                _, _, index, vehicle, tour = min(places)
                idle[vehicle] -= index >= len(routes)
                drops = routes.pop(index)[1] if index < len(routes) else {}
                routes.append((vehicle, {stop: drops.get(stop, 0.0) for stop in tour}))

    def _load(self, day: int, routes: list[tuple[int, Drops]]) -> None:
        """Settle the quantities, firm orders first."""
        problem = self.problem
        spare = [problem.fleet[vehicle].capacity for vehicle, _ in routes]
        stops = [(index, site) for index, (_, drops) in enumerate(routes) for site in drops]
        for index, site in sorted(stops, key=lambda stop: math.isnan(problem.orders[stop[1], day])):
            drops, ordered = routes[index][1], problem.orders[site, day]
            room = problem.storage_capacity[site] - self.stock[site]
            room += problem.demand[site, day] * (problem.storage_limit == "end_of_day")
            wanted = drops[site] if math.isnan(ordered) else ordered
            most, cause = min(
                (wanted, "" if math.isnan(ordered) else "a firm order says so"),
                (max(room, 0), "the site has no more room"),
                (spare[index], "the truck is full"),
                (self.stock[PLANT], "the plant has no more stock"),
            )
            quantity = self._on_grid(most)
            if quantity != drops[site]:
                change = f"changes from {drops[site]:,.10g} to {quantity:,.10g}"
                self._note_stop(day, site, drops[site], f"{change}: {cause or 'rounding'}")
            drops[site] = quantity
            spare[index] -= quantity
            self.stock[site] += quantity
            self.stock[PLANT] -= quantity

    def _fits_shift(self, vehicle: int, sites: list[int]) -> bool:
        minutes = trip_minutes(self.problem, vehicle, sites) if sites else None
        return (minutes or 0) <= self.problem.fleet[vehicle].max_minutes + SHIFT_TOLERANCE

    def _on_grid(self, quantity: float) -> float:
        """Round down to the problem's decimals."""
        scale = 10**self.problem.decimals
        return float(math.floor(round(quantity * scale, 3)) / scale)

    def _note_stop(self, day: int, site: int, quantity: float, fate: str) -> None:
        stop = f"the delivery to site {self.problem.site_ids[site]}"
        self._note(day, site, quantity, f"{stop} {fate}")

    def _note(self, day: int, site: int, quantity: float, change: str) -> None:
        message = f"On the frozen day {self.problem.dates[day]}, {change}."
        self.breaches.append(Breach(day, site, "frozen_day", quantity, message))
