"""A task as the kernels see it, and decisions as their schedules."""

from collections import Counter

import numpy as np

from pidrp.model.rules.trips import Trip, truck_days
from pidrp.solver.drivable import undrivable_stops
from pidrp.solver.encoding.fleet import lay_out_fleet
from pidrp.solver.encoding.network import build_network
from pidrp.solver.encoding.schedules import empty_schedule
from pidrp.solver.encoding.units import Units
from pidrp.solver.kernels.state import PLANT, Schedule
from pidrp.solver.task import Decisions, Task


class EncodedTask:
    def __init__(self, task: Task) -> None:
        self._problem, self.units = task.problem, Units(task)
        fleet = lay_out_fleet(task, self.units)
        self.net, self.routes = build_network(task, self.units, fleet), fleet.routes

    def empty_schedule(self) -> Schedule:
        return empty_schedule(self.net, self.routes)

    def load(self, schedule: Schedule, trips: list[Trip]) -> None:
        """Put trips on an empty schedule, leaving out the stops and trips that cannot be driven."""
        problem, delivered = self._problem, np.zeros(schedule.stock.shape)
        first, after = schedule.routes["first"], schedule.stops["after"]
        fleet_days, most_trips = self.net.fleet_days.tolist(), self.net.vehicles["trips"].tolist()
        sent: Counter[tuple[int, int]] = Counter()
        for truck in truck_days(trip for trip in trips if trip.vehicle >= 0):
            day, vehicle = truck[0].day, truck[0].vehicle
            first_route, trucks = fleet_days[day][vehicle]
            if sent[day, vehicle] == trucks:
                continue
            truck, lead = truck[: most_trips[vehicle]], sent[day, vehicle] * most_trips[vehicle]
            sent[day, vehicle] += 1
            tours = [[s for s in trip.sites if not problem.closed[s, day]] for trip in truck]
            for turn, site in undrivable_stops(problem, day, vehicle, tours):
                tours[turn].remove(site)
            for turn, (trip, tour) in enumerate(zip(truck, tours, strict=True)):
                delivered[problem.items_of(trip.sites), day] = trip.quantities
                delivered[problem.items_of(set(trip.sites) - set(tour)), day] = 0
                first[first_route + lead + turn], *following = *tour, PLANT
                after[day, tour] = following
        schedule.stock["quantity"] = self.units.steps(delivered)

    def read(self, schedule: Schedule) -> Decisions:
        after = schedule.stops["after"].tolist()
        delivered = self.units.quantities(schedule.stock["quantity"])
        routes = np.asarray(schedule.routes)
        in_turn = routes[routes["in_turn"]][["day", "vehicle", "truck", "first"]]
        turns: Counter[int] = Counter()
        trips = []
        for day, vehicle, truck, site in in_turn[in_turn["first"] != PLANT].tolist():
            sites = []
            while site != PLANT:
                sites.append(site)
                site = after[day][site]
            quantities = delivered[self._problem.items_of(sites), day].tolist()
            trips.append(Trip(day, vehicle, tuple(sites), tuple(quantities), truck, turns[truck]))
            turns[truck] += 1
        return Decisions(trips, self.units.quantities(schedule.supply["made"]))
