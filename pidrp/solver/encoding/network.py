"""Lay a task out for the kernels."""

import math

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.rules_used import CLOCK_RULES, TIMED_RULES, Rule
from pidrp.model.quantities import floor_to_grid
from pidrp.model.rules.openings import likeliest_windows
from pidrp.solver.encoding.fleet import Fleet
from pidrp.solver.encoding.records import records
from pidrp.solver.encoding.units import Units
from pidrp.solver.kernels.state import NONE, Network, Records
from pidrp.solver.kernels.state import network as layouts
from pidrp.solver.task import BREACH_FACTOR, Task
from pidrp.solver.tuning.annealing import NEIGHBOURS

ROWS_AT_A_TIME = 256


def build_network(task: Task, units: Units, fleet: Fleet) -> Network:
    problem = task.problem
    distance, minutes, no_road = _roads(problem)
    forbidden_loss = BREACH_FACTOR * task.breach_price
    room, weight = units.room.per_step, units.weight.per_step
    steps = units.volume * units.product_steps
    days, tiers = np.arange(problem.n_days), _tiers(task, units)
    return Network(
        distance=distance,
        distance_to=distance if (distance == distance.T).all() else distance.T.copy(),
        minutes=minutes,
        neighbours=_nearest_customers(distance),
        sites=records(
            problem.n_sites,
            layouts.SITE,
            capacity=units.room.within(problem.storage_capacity),
            service=problem.service_minutes,
            first_item=problem.first_item[:-1],
            end_item=problem.first_item[1:],
            takes_orders=task.room_by_site(np.nan_to_num(problem.orders)).any(axis=1),
        ),
        site_days=records(
            problem.closed.shape,
            layouts.SITE_DAY,
            visit_cost=task.visit_cost,
            closed=problem.closed | problem.closed[PLANT] | ~task.limits.reachable.any(axis=0),
        ),
        windows=_windows(problem),
        allowed=problem.allowed.copy(),
        items=_items(task, units, forbidden_loss),
        item_days=records(
            problem.demand.shape,
            layouts.ITEM_DAY,
            demand=units.steps(problem.demand),
            order=np.maximum(units.steps(np.nan_to_num(problem.orders, nan=NONE)), NONE),
        ),
        tiers=tiers,
        products=records(
            problem.n_products,
            layouts.PRODUCT,
            setup_cost=problem.setup_cost,
            unit_cost=problem.unit_cost / units.product_steps,
            line_use=units.line.per_step[: problem.n_products],
            setup_use=units.line.per_step[problem.n_products :],
        ),
        product_days=records(
            problem.product_receipts.shape,
            layouts.PRODUCT_DAY,
            receipt=units.steps(problem.product_receipts),
            largest_batch=units.steps(task.largest_batch),
        ),
        calendar=records(
            problem.n_days,
            layouts.CALENDAR_DAY,
            first_route=np.searchsorted(fleet.routes["day"], days),
            end_route=np.searchsorted(fleet.routes["day"], days + 1),
            line_capacity=units.line.within(task.limits.line_capacity),
            brings_receipts=problem.product_receipts.any(axis=0),
        ),
        vehicles=fleet.vehicles,
        fleet_days=fleet.days,
        no_road=no_road,
        smallest_size=int(room.min()),
        room_per_weight=float(room @ steps / (weight @ steps)) if weight @ steps else 1.0,
        overflow_price=float(task.breach_price / problem.size.min() / units.room.scale),
        fault_price=float(BREACH_FACTOR * forbidden_loss),
        on_delivery=problem.storage_limit == "on_delivery",
        quantities_vary=bool(problem.n_days > 1 or tiers.size or problem.holding_cost.any()),
        has_products=problem.uses(Rule.PRODUCTS) or None,
        has_truck_rules=problem.uses(*CLOCK_RULES, Rule.ACCESS) or None,
    )


def _windows(problem: Problem) -> Records:
    shape = problem.n_days, len(problem.fleet), problem.n_sites
    spans = np.empty((*shape, 2))
    for day, vehicle in np.ndindex(shape[:2]):
        spans[day, vehicle] = likeliest_windows(problem, day, vehicle)
    return records(shape, layouts.WINDOW, earliest=spans[..., 0], latest=spans[..., 1])


def _items(task: Task, units: Units, forbidden_loss: float) -> Records:
    problem, product = task.problem, task.problem.item_product
    capacity, size = problem.item_capacity, units.room.per_step[product]
    if not problem.uses(Rule.PRODUCTS):
        shared = floor_to_grid(problem.storage_capacity / problem.size, problem.product_decimals)
        capacity, size = np.minimum(capacity, shared), np.ones_like(size)
    return records(
        problem.n_items,
        layouts.ITEM,
        site=problem.item_site,
        product=product,
        opening=units.steps(problem.opening_stock),
        capacity=units.steps(capacity),
        room=size,
        weight=units.weight.per_step[product],
        holding=problem.holding_cost / units.item_steps,
        loss_price=np.minimum(problem.shortage_cost, forbidden_loss) / units.item_steps,
        breach_price=task.breach_price / units.item_steps,
    )


def _tiers(task: Task, units: Units) -> Records:
    levels, prices = task.tiers
    levels = levels * (prices > 0)
    used = levels.any(axis=(0, 1))
    return records(
        levels[..., used].shape,
        layouts.TIER,
        level=units.steps(levels[..., used]),
        price=prices[..., used] / units.item_steps[:, None, None],
    )


def _roads(problem: Problem) -> tuple[Floats, Floats, float]:
    """The distances, the minutes if a rule needs them, and the distance that stands for no road."""

    def cleaned(matrix: Floats, in_place_of_none: float) -> Floats:
        copy = np.where(problem.no_road, in_place_of_none, matrix)
        np.fill_diagonal(copy, 0)
        return np.ascontiguousarray(copy)

    no_road, minutes = math.inf, np.zeros((0, 0))
    if problem.uses(Rule.MISSING_ROADS):
        longest = problem.distance.max(where=~problem.no_road, initial=0)
        no_road = 2 * problem.n_sites * float(longest or 1)
    if problem.minutes is not None and problem.uses(*TIMED_RULES):
        minutes = cleaned(problem.minutes, 0)
    # Rounding must not bring a route that has such a leg back under the mark.
    return cleaned(problem.distance, 2 * no_road), minutes, no_road


def _nearest_customers(distance: Floats) -> Ints:
    count = min(NEIGHBOURS, max(len(distance) - 2, 0))
    nearest = np.zeros((len(distance), count), np.int64)
    for start in range(0, len(distance) if count else 0, ROWS_AT_A_TIME):
        rows = slice(start, start + ROWS_AT_A_TIME)
        apart = distance[rows] + distance[:, rows].T
        apart[:, PLANT] = np.inf
        np.fill_diagonal(apart[:, rows], np.inf)
        near = np.sort(np.argpartition(apart, count, axis=1)[:, :count])
        order = np.argsort(np.take_along_axis(apart, near, axis=1), kind="stable")
        nearest[rows] = np.take_along_axis(near, order, axis=1)
    return nearest
