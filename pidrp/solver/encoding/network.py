"""Lay a task out for the kernels."""

import math

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.rules_used import CLOCK_RULES, TIMED_RULES, Rule
from pidrp.model.quantities import floor_to_grid
from pidrp.model.rules.openings import likeliest_windows
from pidrp.model.rules.stock import delivered_by_day
from pidrp.solver.encoding.fleet import Fleet
from pidrp.solver.encoding.orders import lay_out_orders
from pidrp.solver.encoding.records import records
from pidrp.solver.encoding.units import Units
from pidrp.solver.kernels.state import Network, Records
from pidrp.solver.kernels.state import network as layouts
from pidrp.solver.task import BREACH_FACTOR, Task
from pidrp.solver.tuning.annealing import NEIGHBOURS

ROWS_AT_A_TIME = 256


def build_network(task: Task, units: Units, fleet: Fleet, lines: Records) -> Network:
    problem, committed = task.problem, task.batches.committed
    distance, minutes, no_road = _roads(problem)
    forbidden_loss = BREACH_FACTOR * task.breach_price
    steps = np.append(units.volume * units.product_steps, np.ones(len(units.own_lines)))
    room, weight = float(units.room.per_step @ steps), float(units.weight.per_step @ steps)
    loaded = delivered_by_day(problem, task.frozen)
    inflow = loaded * (problem.item_site != PLANT)[:, None]
    orders = lay_out_orders(task, units, inflow)
    sites = _sites(task, units, orders, lines)
    line_left = task.limits.line_capacity - problem.line_use @ committed
    line_left -= problem.setup_use @ (committed > 0)
    is_dated = problem.n_days > 1 or problem.holding_cost.any()
    days, tiers = np.arange(problem.n_days), _tiers(task, units)
    return Network(
        distance=distance,
        distance_to=distance if (distance == distance.T).all() else distance.T.copy(),
        minutes=minutes,
        neighbours=_nearest_customers(distance),
        sites=sites,
        site_days=_site_days(task, units, inflow),
        windows=_windows(problem),
        allowed=problem.allowed.copy(),
        items=_items(task, units, forbidden_loss),
        item_days=records(
            problem.demand.shape,
            layouts.ITEM_DAY,
            demand=units.steps(problem.demand),
            inflow=units.steps(inflow),
        ),
        orders=orders[: problem.n_items * sites["takes_orders"].any()],
        lines=lines,
        tiers=tiers,
        products=records(
            problem.n_products,
            layouts.PRODUCT,
            unit_cost=problem.unit_cost / units.product_steps,
            line_use=units.line.per_step[: problem.n_products],
        ),
        product_days=_product_days(task, units, task.by_product(loaded)),
        calendar=records(
            problem.n_days,
            layouts.CALENDAR_DAY,
            first_route=np.searchsorted(fleet.routes["day"], days),
            end_route=np.searchsorted(fleet.routes["day"], days + 1),
            line_capacity=units.line.within(line_left.round(9).clip(0)),
            brings_receipts=(problem.product_receipts + committed).any(axis=0),
        ),
        vehicles=fleet.vehicles,
        fleet_days=fleet.days,
        outings=fleet.outings,
        no_road=no_road,
        smallest_size=int(units.room.per_step[: problem.n_products].min()),
        room_per_weight=room / weight if room and weight else 1.0,
        overflow_price=float(task.breach_price / problem.size.min() / units.room.scale),
        fault_price=float(BREACH_FACTOR**2 * max(task.order_prices.max(), *task.miss_prices, 0)),
        on_delivery=problem.storage_limit == "on_delivery",
        finish_in_window=problem.finish_in_window,
        uses_orders=bool(sites["takes_orders"].any()),
        uses_handling=problem.uses(Rule.UNLOADING_TIME),
        uses_peak_cost=problem.uses(Rule.PEAK_COST),
        uses_visit_costs=bool(task.visit_cost.any()),
        quantities_vary=bool((is_dated or tiers.size) and task.largest_drop.any()),
        has_products=units.has_measures or None,
        has_truck_rules=problem.uses(*CLOCK_RULES, Rule.ACCESS) or None,
    )


def _sites(task: Task, units: Units, orders: Records, lines: Records) -> Records:
    problem, numbers = task.problem, np.arange(task.problem.n_sites)
    has_lines = np.isin(numbers, lines["site"])
    is_bound = (orders["exact"] + orders["at_least"]).any(axis=1)
    has_stock = task.room_by_site(task.largest_drop + problem.demand).any(axis=1)
    return records(
        problem.n_sites,
        layouts.SITE,
        capacity=units.room.within(problem.storage_capacity),
        service=problem.service_minutes,
        handling=problem.minutes_per_unit / units.loads_per_room,
        first_item=problem.first_item[:-1],
        end_item=problem.first_item[1:],
        first_line=np.searchsorted(lines["site"], numbers),
        end_line=np.searchsorted(lines["site"], numbers + 1),
        takes_orders=has_lines | np.isin(numbers, problem.item_site[is_bound]),
        # Planning a stock is also what finds a stop that bridges a missing road.
        keeps_stock=has_stock | ~has_lines | problem.uses(Rule.MISSING_ROADS),
    )


def _site_days(task: Task, units: Units, inflow: Floats) -> Records:
    problem, frozen_stops = task.problem, np.zeros(task.problem.closed.shape)
    for trip in task.frozen:
        frozen_stops[list(trip.sites), trip.day] += 1
    closed = problem.closed | problem.closed[PLANT] | ~task.limits.reachable.any(axis=0)
    closed |= frozen_stops >= (1 if task.has_copies else problem.max_stops[:, None])
    closed[:, : 0 if task.rescue_trips else task.frozen_days] = True
    return records(
        closed.shape,
        layouts.SITE_DAY,
        visit_cost=task.visit_cost * (frozen_stops == 0),
        kept_load=np.ceil((task.kept_visit_room * units.loads_per_room).round(6)),
        closed=closed,
        gets_inflow=task.room_by_site(inflow) > 0,
    )


def _product_days(task: Task, units: Units, loaded: Floats) -> Records:
    problem, (committed, _, planned, change_cost) = task.problem, task.batches
    return records(
        committed.shape,
        layouts.PRODUCT_DAY,
        receipt=units.steps(problem.product_receipts + committed),
        loaded=units.steps(loaded),
        largest_batch=units.steps(task.largest_batch - committed),
        setup_cost=problem.setup_cost[:, None] * (committed == 0),
        setup_use=units.line.per_step[problem.n_products :, None] * (committed == 0),
        planned=units.steps((planned - committed).clip(0)),
        change_price=change_cost / units.product_steps[:, None],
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
    if not units.has_measures:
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
        order_price=task.order_prices / units.item_steps,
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
