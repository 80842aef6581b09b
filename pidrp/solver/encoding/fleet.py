"""One empty route for each trip that could be of use on each day."""

import math
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT
from pidrp.model.problem.rules_used import CLOCK_RULES, Rule
from pidrp.model.rules.loads import units_within
from pidrp.solver.encoding.records import records
from pidrp.solver.encoding.units import Units
from pidrp.solver.kernels.state import UNLIMITED, Records
from pidrp.solver.kernels.state.network import FLEET_DAY, VEHICLE
from pidrp.solver.kernels.state.schedule import ROUTE
from pidrp.solver.task import Task
from pidrp.solver.tuning.annealing import SPARE_TRIPS, TRIPS_PER_LOAD


class Fleet(NamedTuple):
    vehicles: Records
    days: Records
    routes: Records


def lay_out_fleet(task: Task, units: Units) -> Fleet:
    problem = task.problem

    def each(field: str) -> Floats:
        return np.array([getattr(vehicle, field) or 0 for vehicle in problem.fleet], np.float64)

    trucks, trips = _useful_trucks(task)
    sizes = (trucks * trips[:, None]).T
    first_route = (sizes.cumsum() - sizes.ravel()).reshape(sizes.shape)
    day, vehicle = np.repeat(np.indices(sizes.shape).reshape(2, -1), sizes.ravel(), axis=1)
    number = np.arange(len(day))

    capacity = units.room.within(each("capacity"))
    if not problem.uses(Rule.PRODUCTS):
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
        len(problem.fleet), VEHICLE, minute_cost=each("cost_per_minute"), trips=trips
    )
    days = records(sizes.shape, FLEET_DAY, first_route=first_route, trucks=trucks.T)
    return Fleet(vehicles, days, routes)


def excess_loads(routes: Records) -> Ints:
    """By route and measure, the load beyond its truck's limit."""
    room, weight = routes["load"] - routes["capacity"], routes["weight"] - routes["max_weight"]
    return np.column_stack([room, weight])


def _useful_trucks(task: Task) -> tuple[Ints, Ints]:
    """The trucks by type and day, and the trips of one truck by type."""
    problem, limits = task.problem, task.limits
    customers = limits.reachable[:, 1:].sum(axis=1) * ~problem.closed[PLANT]
    trucks = np.minimum(problem.vehicle_counts, customers)
    trips = np.ones(len(trucks), np.int64)
    room = task.room_by_site(task.largest_drop)
    weight = problem.weight[problem.item_product] @ task.largest_drop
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
