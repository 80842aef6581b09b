"""A task as the kernels see it, and decisions as their schedules."""

from collections import Counter, defaultdict

import numpy as np

from pidrp.model.rules.trips import Trip, rerouted, truck_days
from pidrp.solver.drivable import undrivable_stops
from pidrp.solver.encoding.fleet import lay_out_fleet
from pidrp.solver.encoding.network import build_network
from pidrp.solver.encoding.orders import lay_out_lines, lines_to_decide
from pidrp.solver.encoding.schedules import empty_schedule
from pidrp.solver.encoding.units import Units
from pidrp.solver.kernels.state import NONE, PLANT, Schedule
from pidrp.solver.task import Decisions, Task

LinesByStop = dict[tuple[int, int], list[tuple[int, float]]]  # by day and site


class EncodedTask:
    def __init__(self, task: Task) -> None:
        self._task, self._problem, self.units = task, task.problem, Units(task)
        self._fleet, self._lines = lay_out_fleet(task, self.units), lines_to_decide(task)
        lines = lay_out_lines(task, self.units, self._lines)
        self.net = build_network(task, self.units, self._fleet, lines)
        self.routes = self._fleet.routes

    def empty_schedule(self) -> Schedule:
        return empty_schedule(self.net, self.routes)

    def load(self, schedule: Schedule, trips: list[Trip]) -> None:
        """Put trips on an empty schedule, leaving out the stops and trips that cannot be driven."""
        problem, delivered = self._problem, np.zeros(schedule.stock.shape)
        first, after = schedule.routes["first"], schedule.stops["after"]
        fleet_days, most_trips = self.net.fleet_days.tolist(), self.net.vehicles["trips"].tolist()
        sent: Counter[tuple[int, int]] = Counter()
        days = np.full(len(problem.lines), NONE)
        for truck in truck_days(t for t in trips if t.vehicle >= 0 and not t.is_frozen):
            day, vehicle = truck[0].day, truck[0].vehicle
            first_route, trucks, _ = fleet_days[day][vehicle]
            lead = first_route + sent[day, vehicle] * most_trips[vehicle]
            if sent[day, vehicle] == trucks or lead in self._fleet.continued:
                continue
            sent[day, vehicle] += 1
            truck = [
                rerouted(problem, trip, [s for s in trip.sites if not problem.closed[s, day]])
                for trip in truck[: most_trips[vehicle]]
            ]
            gone = undrivable_stops(problem, truck)
            for turn, trip in enumerate(truck):
                trip = rerouted(problem, trip, [s for s in trip.sites if (turn, s) not in gone])
                delivered[problem.items_of(trip.sites), day] = trip.quantities
                first[lead + turn], *following = *trip.sites, PLANT
                after[day, list(trip.sites)] = following
                days[[line for line, _ in trip.lines]] = day
        schedule.stock["quantity"] = self.units.steps(delivered)
        lines, days = self.net.lines, days[self._lines]
        agreed = np.full(len(lines), NONE)
        np.maximum.at(agreed, lines["group"], days)
        fits = (lines["first"] <= days) & (days <= lines["last"]) & (days == agreed[lines["group"]])
        schedule.lines["day"] = np.where(fits, days, NONE)

    def read(self, schedule: Schedule) -> Decisions:
        """With the task's frozen trips and committed batches."""
        after, frozen = schedule.stops["after"].tolist(), list(self._task.frozen)
        delivered, lines = (
            self.units.quantities(schedule.stock["quantity"]),
            self._read_lines(schedule),
        )
        routes = np.asarray(schedule.routes)
        in_turn = routes[routes["in_turn"]][["day", "vehicle", "truck", "first"]]
        first_free = max((trip.truck + 1 for trip in frozen), default=0)
        turns = Counter({lead: len(truck) for lead, truck in self._fleet.continued.items()})
        trips = []
        for day, vehicle, lead, site in in_turn[in_turn["first"] != PLANT].tolist():
            sites = []
            while site != PLANT:
                sites.append(site)
                site = after[day][site]
            quantities = tuple(delivered[self._problem.items_of(sites), day].tolist())
            on_board = tuple(part for site in sites for part in lines.get((day, site), ()))
            before = self._fleet.continued.get(lead)
            truck = before[0].truck if before else first_free + lead
            trips.append(Trip(day, vehicle, tuple(sites), quantities, truck, turns[lead], on_board))
            turns[lead] += 1
        made = self.units.quantities(schedule.supply["made"]) + self._task.batches.committed
        return Decisions(frozen + trips, made.round(self._problem.decimals))

    def _read_lines(self, schedule: Schedule) -> LinesByStop:
        """A drop goes to the whole lines, then to the plain order, and then to the other lines."""
        lines, days, book = self.net.lines, schedule.lines["day"], self._problem.lines
        found: LinesByStop = defaultdict(list)
        served = np.flatnonzero(days != NONE)
        if len(served):
            left = schedule.stock["quantity"] - self.net.orders["quantity"]
        for number in served[np.argsort(~lines["is_whole"][served], kind="stable")].tolist():
            line, day, index = lines[number], int(days[number]), int(self._lines[number])
            quantity = float(book.quantity[index])
            if not line.is_extra:
                steps = (
                    line.quantity
                    if line.is_whole
                    else min(line.quantity, left[line.item_number, day])
                )
                left[line.item_number, day] -= steps
                quantity = float(steps / self.units.item_steps[line.item_number])
            if quantity > 0 or line.is_whole:
                found[day, int(line.site)].append((index, quantity))
        return found
