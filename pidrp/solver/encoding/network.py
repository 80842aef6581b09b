"""Scale a task to whole quantities, once, and lay it out for the kernels."""

import math

import numpy as np
from numpy.typing import ArrayLike

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT, Problem
from pidrp.solver.kernels.state.records import (
    CALENDAR_DAY,
    NONE,
    ROUTE,
    SITE,
    SITE_DAY,
    Network,
    Records,
)
from pidrp.solver.task import BREACH_FACTOR, Task

NEIGHBOURS = 64
# Far above any sum of real quantities, and small enough to be summed over a long horizon.
LARGEST_QUANTITY = 2.0**50


def records(
    shape: int | tuple[int, ...], layout: np.dtype[np.void], **fields: ArrayLike
) -> Records:
    table = np.zeros(shape, layout).view(np.recarray)
    for name, values in fields.items():
        table[name] = values
    return table


def scaled(problem: Problem, quantities: ArrayLike) -> Ints:
    units = np.minimum(np.asarray(quantities) * 10.0**problem.decimals, LARGEST_QUANTITY)
    whole: Ints = units.round().astype(np.int64)
    return whole


def build_network(task: Task, routes: Records) -> Network:
    problem, unit, line = task.problem, 10.0**-task.problem.decimals, task.problem.production
    distance = _without_diagonal(problem.distance)
    has_shifts = any(truck.max_minutes < math.inf for truck in problem.fleet)
    minutes = problem.minutes if has_shifts and problem.minutes is not None else np.zeros((0, 0))
    forbidden_loss = BREACH_FACTOR * task.breach_price
    days = np.arange(problem.n_days)
    return Network(
        distance=distance,
        distance_to=distance if (distance == distance.T).all() else distance.T.copy(),
        minutes=_without_diagonal(minutes),
        neighbours=_nearest_customers(distance),
        sites=records(
            problem.n_sites,
            SITE,
            opening=scaled(problem, problem.opening_stock),
            capacity=scaled(problem, problem.storage_capacity),
            holding=unit * problem.holding_cost,
            loss_price=unit * np.minimum(problem.shortage_cost, forbidden_loss),
            service=problem.service_minutes,
        ),
        site_days=records(
            problem.demand.shape,
            SITE_DAY,
            demand=scaled(problem, problem.demand),
            safety=scaled(problem, problem.safety_stock * (problem.safety_stock_cost > 0)),
            order=scaled(problem, np.nan_to_num(problem.orders, nan=NONE * unit)),
            safety_price=unit * problem.safety_stock_cost,
            visit_cost=task.visit_cost,
            closed=problem.closed | problem.closed[PLANT],
        ),
        calendar=records(
            problem.n_days,
            CALENDAR_DAY,
            receipt=scaled(problem, problem.receipts),
            largest_batch=scaled(problem, task.largest_batch[0]),
            first_route=np.searchsorted(routes.day, days),
            end_route=np.searchsorted(routes.day, days + 1),
        ),
        setup_cost=line.setup_cost if line else 0.0,
        unit_cost=unit * line.unit_cost if line else 0.0,
        breach_price=unit * task.breach_price,
        fault_price=BREACH_FACTOR * forbidden_loss,
        on_delivery=problem.storage_limit == "on_delivery",
    )


def idle_routes(task: Task) -> Records:
    """One empty route for each truck that could be of use on each day."""
    problem, fleet = task.problem, task.problem.fleet
    counts = np.minimum(problem.vehicle_counts, problem.n_sites - 1) * ~problem.closed[PLANT]
    for vehicle, truck in enumerate(fleet):
        if truck.max_minutes == math.inf and truck.capacity > 0:
            # Two half-empty trucks could share one, so twice the loads is plenty.
            loads = np.minimum(task.largest_drop, truck.capacity).sum(axis=0) / truck.capacity
            counts[vehicle] = np.minimum(counts[vehicle], 2 * np.ceil(loads) + 3)
    day, vehicle = np.repeat(np.indices(counts.T.shape).reshape(2, -1), counts.T.ravel(), axis=1)

    def each(values: list[float]) -> Floats:
        by_route: Floats = np.array(values)[vehicle]
        return by_route

    by_speed = problem.minutes is None
    return records(
        len(day),
        ROUTE,
        number=np.arange(len(day)),
        day=day,
        vehicle=vehicle,
        capacity=scaled(problem, each([truck.capacity for truck in fleet])),
        fixed_cost=each([truck.fixed_cost for truck in fleet]),
        distance_cost=each([truck.cost_per_distance for truck in fleet]),
        pace=each([60 / truck.speed if by_speed and truck.speed else 0 for truck in fleet]),
        shift=each([truck.max_minutes for truck in fleet]),
    )


def _without_diagonal(matrix: Floats) -> Floats:
    copy = matrix.copy()
    np.fill_diagonal(copy, 0)
    return copy


def _nearest_customers(distance: Floats) -> Ints:
    there_and_back = distance + distance.T
    there_and_back[:, PLANT] = np.inf
    np.fill_diagonal(there_and_back, np.inf)
    count = min(NEIGHBOURS, max(len(distance) - 2, 0))
    return np.argsort(there_and_back, axis=1, kind="stable")[:, :count].astype(np.int64, order="C")
