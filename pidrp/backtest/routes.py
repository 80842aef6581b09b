"""Two ways to route a rule's orders: the real search, and a rough guess for tuning."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pidrp.backtest.scenario import struck_out
from pidrp.model.arrays import Bools, Floats
from pidrp.model.plan.decisions import trips_of
from pidrp.model.problem import PLANT, Problem, Rule
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.model.problem.rules_used import TIMED_RULES
from pidrp.model.quantities import floor_to_grid
from pidrp.model.rules.storage import room_for
from pidrp.model.rules.timetable import timetable
from pidrp.model.rules.trips import Trip
from pidrp.model.settings import DEFAULT_TIME_LIMIT, SolverSettings
from pidrp.solver import solve

# Takes a problem, its first day's orders by item, and what the plant can load by product.
# The order lines that are due go too.
Router = Callable[[Problem, Floats, Floats], list[Trip]]

# Below this, the search would spend its time on starting up.
LEAST_SECONDS = 0.3
# When this many of the nearest stops do not fit the shift, a rough route ends.
MOST_MISSES = 5


def due_today(problem: Problem) -> Bools:
    """By order line."""
    return np.asarray(problem.lines.is_open & (problem.lines.first == 0))


def solved_routes(settings: SolverSettings, horizon_days: int) -> Router:
    """Route with the nightly search, which gets the same time per planned day."""
    if settings.method == "paper":  # It knows no firm orders.
        settings = replace(settings, method="default")
    if settings.method == "default" and (settings.time_limit or settings.iterations is None):
        seconds = (settings.time_limit or DEFAULT_TIME_LIMIT) / horizon_days
        settings = replace(settings, time_limit=max(seconds, LEAST_SECONDS))

    def route(problem: Problem, orders: Floats, supply: Floats) -> list[Trip]:
        customers = slice(problem.n_products, None)
        one_day = problem.days_from(
            0,
            1,
            orders=np.append(np.full(problem.n_products, math.nan), orders[customers]),
            order_lines=struck_out(problem, problem.lines.is_open & ~due_today(problem)),
            fleet=[
                replace(each, count=count, peak_cost=each.peak_cost / horizon_days)
                for each, count in zip(problem.fleet, problem.vehicle_counts[:, 0], strict=True)
            ],
            products=[replace(each, purchase_lead_days=None) for each in problem.products],
            production=None,
            receipts=0,
            demand_std=0,
            opening_stock=np.append(supply, problem.opening_stock[customers]),
        )
        return trips_of(one_day, solve(one_day, **vars(settings)))

    return route


def grand_tour(problem: Problem) -> list[int]:
    """All sites from the plant on, each followed by the nearest of the rest."""
    tour, waiting = [PLANT], np.arange(1, problem.n_sites)
    while waiting.size:
        nearest = problem.distance[tour[-1], waiting].argmin()
        tour.append(int(waiting[nearest]))
        waiting = np.delete(waiting, nearest)
    return tour


def nearest_neighbour_routes(problem: Problem, orders: Floats, supply: Floats) -> list[Trip]:
    """Fill truck after truck, the largest first. Orders that find no place are left out."""
    site, product = problem.item_site, problem.item_product
    loads = np.array([np.bincount(site, orders * a[product]) for a in problem.unit_load])
    # An order beyond any truck comes in equal parts.
    largest = max(truck.capacity for truck in problem.fleet)
    parts = np.ceil(loads[0] / largest).clip(1, problem.max_stops)
    drops = floor_to_grid(orders / parts[site], problem.product_decimals[product])
    loads, lines = loads / parts, problem.lines
    on_board = _lines_that_fit(problem, orders, supply, np.where(parts == 1, loads, math.inf))
    stops_left = parts * (loads[0] > 0)
    for line in on_board:
        loads[:, lines.site[line]] += lines.load[line]
        stops_left[lines.site[line]] = 1
        if not lines.is_extra[line]:
            drops[lines.item[line]] += lines.quantity[line]

    trips: list[Trip] = []
    for vehicle in np.argsort([-truck.capacity for truck in problem.fleet]).tolist():
        for truck in range(problem.vehicle_counts[vehicle, 0]):
            tours: list[list[int]] = []
            while len(tours) < problem.fleet[vehicle].max_trips and (
                sites := _next_tour(problem, vehicle, tours, loads, stops_left > 0)
            ):
                quantities = tuple(drops[problem.items_of(sites)].tolist())
                own = tuple(
                    (n, float(lines.quantity[n])) for n in on_board if lines.site[n] in sites
                )
                trips.append(Trip(0, vehicle, tuple(sites), quantities, truck, len(tours), own))
                tours.append(sites)
                stops_left[sites] -= 1
            if not tours:
                break
    return trips


def _lines_that_fit(problem: Problem, orders: Floats, supply: Floats, loads: Floats) -> list[int]:
    """Those due today that the plant has, the site can store, and its one stop can bring."""
    lines, loads, on_hand = problem.lines, loads.copy(), problem.opening_stock + orders
    left, fitting = supply - np.bincount(problem.item_product, orders), []
    for line in np.flatnonzero(due_today(problem)).tolist():
        site, item, product = lines.site[line], lines.item[line], lines.product[line]
        goods = lines.quantity[line] * (product != NO_PRODUCT)
        stocked = goods * ~lines.is_extra[line]
        limits = problem.load_limits[problem.allowed[:, site]]
        if (
            not (problem.closed[[PLANT, site], 0].any() or goods > max(left[product], 0))
            and (loads[:, site] + lines.load[line] <= limits).all(axis=1).any()
            and (not stocked or stocked <= room_for(problem, on_hand, 0)[item])
        ):
            fitting.append(line)
            loads[:, site] += lines.load[line]
            left[product] -= goods
            on_hand[item] += stocked
    return fitting


def _next_tour(
    problem: Problem, vehicle: int, earlier: list[list[int]], loads: Floats, waiting: Bools
) -> list[int]:
    is_timed = problem.uses(*TIMED_RULES, Rule.MISSING_ROADS)
    takes_time = problem.uses(Rule.UNLOADING_TIME)
    sites: list[int] = []
    spare, misses = problem.load_limits[vehicle, :, None].copy(), 0
    waiting &= problem.allowed[vehicle]
    while (
        misses < MOST_MISSES and (fitting := np.flatnonzero(waiting & (loads <= spare).all(0))).size
    ):
        # Starting far out leaves no stragglers for the last truck.
        distance = problem.distance[sites[-1]] if sites else -problem.distance[PLANT]
        site = int(fitting[distance[fitting].argmin()])
        waiting[site] = False
        for tour in [[*sites, site], [site, *sites]][: 1 + problem.has_windows]:
            tours = [*earlier, tour]
            rooms = [loads[0, each].tolist() for each in tours] if takes_time else None
            if not is_timed or timetable(problem, 0, vehicle, tours, rooms).is_feasible:
                sites = tour
                spare -= loads[:, site, None]
                break
        else:
            misses += bool(sites or earlier)
    return sites
