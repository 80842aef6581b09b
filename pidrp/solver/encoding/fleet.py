"""One empty route for each trip that could be of use on each day."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT
from pidrp.model.problem.rules_used import CLOCK_RULES, Rule
from pidrp.model.rules.loads import units_within
from pidrp.model.rules.openings import likeliest_windows
from pidrp.model.rules.trips import Trip, timetable_of, truck_days, trucks_out
from pidrp.solver.encoding.records import records
from pidrp.solver.encoding.units import Units
from pidrp.solver.kernels.state import UNLIMITED, Records
from pidrp.solver.kernels.state.network import FLEET_DAY, OUTING, VEHICLE
from pidrp.solver.kernels.state.schedule import ROUTE
from pidrp.solver.task import Task
from pidrp.solver.tuning.annealing import SPARE_TRIPS, TRIPS_PER_LOAD


class Fleet(NamedTuple):
    vehicles: Records
    days: Records
    routes: Records
    outings: Records
    # By its first route, the frozen trips of each truck that may make more. They come last.
    continued: dict[int, list[Trip]]


def lay_out_fleet(task: Task, units: Units) -> Fleet:
    problem = task.problem

    def each(field: str) -> Floats:
        return np.array([getattr(vehicle, field) or 0 for vehicle in problem.fleet], np.float64)

    frozen_trucks, going_on = trucks_out(problem, task.frozen), _going_on(task)
    idle, trips = _useful_trucks(task, frozen_trucks)
    trucks = idle + trucks_out(problem, (trip for truck in going_on for trip in truck))
    # The kernels look for a further trip only on a truck that has several routes.
    trips = np.maximum(trips, 2 * (trucks > idle).any(axis=1))
    sizes = (trucks * trips[:, None]).T
    first_route = (sizes.cumsum() - sizes.ravel()).reshape(sizes.shape)
    day, vehicle = np.repeat(np.indices(sizes.shape).reshape(2, -1), sizes.ravel(), axis=1)
    number = np.arange(len(day))

    capacity = units.room.within(each("capacity"))
    if not units.has_measures:
        capacity = units.steps(units_within(problem, problem.load_limits).T)[0]
    speed = each("speed") * (problem.minutes is None)
    routes = records(
        len(day),
        ROUTE,
        number=number,
        in_turn=number,
        day=day,
        vehicle=vehicle,
        truck=number - (number - first_route[day, vehicle]) % trips[vehicle],
        capacity=capacity[vehicle],
        max_weight=units.weight.within(each("max_weight"), UNLIMITED)[vehicle],
        fixed_cost=each("fixed_cost")[vehicle],
        distance_cost=each("cost_per_distance")[vehicle],
        pace=np.divide(60, speed, out=np.zeros_like(speed), where=speed > 0)[vehicle],
        shift=each("max_minutes")[vehicle],
    )
    vehicles = records(
        len(problem.fleet),
        VEHICLE,
        minute_cost=each("cost_per_minute"),
        paid_minutes=each("paid_minutes"),
        peak_cost=each("peak_cost"),
        least_peak=task.least_peak,
        trips=trips,
    )
    days = records(
        sizes.shape,
        FLEET_DAY,
        first_route=first_route,
        trucks=trucks.T,
        frozen_trucks=frozen_trucks.T,
    )
    fleet = Fleet(vehicles, days, routes, records(len(routes), OUTING), {})
    next_route = first_route + idle.T * trips
    for truck in going_on:
        cell = truck[0].day, truck[0].vehicle
        _continue(task, fleet, truck, int(next_route[cell]))
        next_route[cell] += trips[truck[0].vehicle]
    return fleet


def _going_on(task: Task) -> list[list[Trip]]:
    """The frozen trucks that have a trip to spare, within the hours that the search uses."""
    problem, trucks = task.problem, []
    hours = cache(lambda day, vehicle: likeliest_windows(problem, day, vehicle)[PLANT])
    for truck in truck_days(task.frozen) if task.rescue_trips else ():
        if len(truck) < problem.fleet[truck[0].vehicle].max_trips:
            (first, last), times = hours(*truck[0][:2]), timetable_of(problem, truck).trips
            trucks += [truck] if first <= times[0].start and times[-1].end < last else []
    return trucks


def _continue(task: Task, fleet: Fleet, truck: list[Trip], lead: int) -> None:
    kind, times = task.problem.fleet[truck[0].vehicle], timetable_of(task.problem, truck)
    own = slice(lead, lead + fleet.vehicles["trips"][truck[0].vehicle])
    fleet.continued[lead], fleet.outings[own] = truck, (times.trips[0].start, times.minutes, 1, 0)
    fleet.outings["is_spent"][own][kind.max_trips - len(truck) :] = True
    # The truck and its time so far are paid for.
    fleet.routes["fixed_cost"][own] = -kind.cost_per_minute * kind.paid(times.minutes)


def excess_loads(routes: Records) -> Ints:
    """By route and measure, the load beyond its truck's limit."""
    room, weight = routes["load"] - routes["capacity"], routes["weight"] - routes["max_weight"]
    return np.column_stack([room, weight])


def _useful_trucks(task: Task, frozen_trucks: Ints) -> tuple[Ints, Ints]:
    """The idle trucks by type and day, and the trips of one truck by type."""
    problem, limits, lines = task.problem, task.limits, task.problem.lines
    customers = limits.reachable[:, 1:].sum(axis=1) * ~problem.closed[PLANT]
    trucks = np.minimum(problem.vehicle_counts - frozen_trucks, customers)
    trucks[:, : 0 if task.rescue_trips else task.frozen_days] = 0
    trips = np.ones(len(trucks), np.int64)
    room = task.room_by_site(task.largest_drop)
    weight = problem.weight[problem.item_product] @ task.largest_drop
    for line in lines.open.tolist():
        days, load = slice(lines.first[line], lines.last[line] + 1), lines.added_load[line].clip(0)
        room[lines.site[line], days] += load[0]
        weight[days] += load[1]
    for index, vehicle in enumerate(problem.fleet):
        if not (vehicle.capacity and trucks[index].any()):
            continue
        loads = np.minimum(room, vehicle.capacity).sum(axis=0) / vehicle.capacity
        loads = np.maximum(loads, weight / (vehicle.max_weight or math.inf))
        useful = np.minimum(TRIPS_PER_LOAD * np.ceil(loads) + SPARE_TRIPS, customers[index])
        if not (problem.uses(*CLOCK_RULES, Rule.MISSING_ROADS) or vehicle.max_minutes < math.inf):
            trucks[index] = np.minimum(trucks[index], useful)
        in_time = limits.most_trips[index] / np.maximum(problem.vehicle_counts[index], 1)
        trips[index] = max(min(vehicle.max_trips, np.minimum(useful, in_time).max()), 1)
    return trucks, trips
