"""The rules of trucks and their trips, and what those cost."""

import math
from collections import Counter, defaultdict
from typing import Any, NamedTuple

import polars as pl

from pidrp.model.checker.deliveries import Stop, read_stops
from pidrp.model.checker.ledger import Ledger
from pidrp.model.checker.order_lines import Order, load_of_line
from pidrp.model.checker.working_day import time_working_day

_KEY = {"period": pl.Int64, "route_id": pl.String}
_ROUTES = _KEY | dict.fromkeys(
    ["trip", "load", "weight", "distance", "cost", "minutes", "start_minute", "end_minute"],
    pl.Float64,
)
_STOPS = (
    _KEY
    | {"site_id": pl.String}
    | dict.fromkeys(
        ["stop_number", "load", "arrival_minute", "start_minute", "departure_minute"], pl.Float64
    )
)


class Truck(NamedTuple):
    period: int
    vehicle: int
    name: str


Trucks = dict[Truck, dict[str, list[Stop]]]  # the stops of each route, in turn


def drive_routes(ledger: Ledger, orders: list[Order]) -> Trucks:
    problem, trucks = ledger.problem, _trips_by_truck(ledger, orders)
    route_rows: list[tuple[Any, ...]] = []
    stop_rows: list[tuple[Any, ...]] = []
    for (period, vehicle, name), trips in trucks.items():
        kind = problem.fleet[vehicle]
        if len(trips) > kind.max_trips:
            message = f"{name} makes {len(trips)} trips, and may make {kind.max_trips}"
            ledger.report("max_trips", period, message)
        times = time_working_day(ledger, period, kind, name, list(trips.values()))
        unworked = max(kind.paid_minutes - (times[-1].end - times[0].start), 0) if times else 0
        for turn, (route_id, stops) in enumerate(trips.items()):
            load, weight, distance = _drive(ledger, period, vehicle, route_id, stops)
            cost = kind.cost_per_distance * distance if kind.cost_per_distance else 0.0
            cost += 0 if turn else kind.fixed_cost + kind.cost_per_minute * unworked
            clock: tuple[float | None, ...] = (None, None, None)
            calls = times[turn].calls if times else [clock] * len(stops)
            if times:
                start, end, _ = times[turn]
                clock = end - start, start, end
                cost += kind.cost_per_minute * (end - start)
            ledger.costs["routing"] += cost
            route_rows.append((period, route_id, turn + 1, load, weight, distance, cost, *clock))
            stop_rows += [
                (period, route_id, problem.site_ids[stop.site], stop.number, stop.room, *call)
                for stop, call in zip(stops, calls, strict=True)
            ]
    ledger.expected["routes"] = pl.DataFrame(route_rows, _ROUTES, orient="row")
    ledger.expected["stops"] = pl.DataFrame(stop_rows, _STOPS, orient="row")
    _count_trucks(ledger, trucks)
    _check_divided_lines(ledger, orders, trucks)
    return trucks


def _count_trucks(ledger: Ledger, trucks: Trucks) -> None:
    problem, busiest = ledger.problem, [0] * len(ledger.problem.fleet)
    for (period, vehicle), count in Counter(truck[:2] for truck in trucks).items():
        busiest[vehicle] = max(busiest[vehicle], count)
        if count > (available := problem.vehicle_counts[vehicle, period - 1]):
            message = f"{count} trucks for {available} of type {problem.fleet[vehicle].name!r}"
            ledger.report("fleet_size", period, message)
    for kind, count in zip(problem.fleet, busiest, strict=True):
        if kind.peak_cost:
            ledger.costs["peak"] += kind.peak_cost * count


def _check_divided_lines(ledger: Ledger, orders: list[Order], trucks: Trucks) -> None:
    """An extra line is divided only among trucks that are too small for it."""
    fleet = ledger.problem.fleet
    kinds = {(t.period, route): fleet[t.vehicle] for t, trips in trucks.items() for route in trips}
    for order in (order for order in orders if order.is_extra):
        stops, (room, weight) = {part[:2] for part in order.parts}, load_of_line(ledger, order)
        carriers = [kinds[stop] for stop in stops if stop in kinds] if len(stops) > 1 else []
        if any(room <= kind.capacity and weight <= kind.max_weight for kind in carriers):
            message = f"{order.terms} comes on {len(stops)} stops, but fits one truck"
            ledger.report("order_together", order.parts[0].period, message)


def _trips_by_truck(ledger: Ledger, orders: list[Order]) -> Trucks:
    """A route without a `truck_id` has a truck of its own. Each truck's trips come in turn."""
    names = [vehicle.name for vehicle in ledger.problem.fleet]
    rows = ledger.rows("routes", "period", "route_id", "vehicle_type")
    if turns := [column for column in ("trip", "start_minute") if column in rows]:
        rows = rows.sort(turns, maintain_order=True)
    stated = {(row["period"], row["route_id"]): row for row in rows.iter_rows(named=True)}
    routes = read_stops(ledger, orders)

    trucks: Trucks = defaultdict(dict)
    type_of: dict[tuple[int, str], str] = {}
    for period, route_id in (key for key in stated | routes if key in routes):
        row = stated.get((period, route_id), {})
        kind = row.get("vehicle_type", names[0] if len(names) == 1 else None)
        if kind not in names:
            ledger.report("vehicle_type", period, f"route {route_id} has the unknown type {kind!r}")
            continue
        name = f"route {route_id}" if row.get("truck_id") is None else f"truck {row['truck_id']}"
        if type_of.setdefault((period, name), kind) != kind:
            ledger.report("vehicle_type", period, f"{name} has several types")
        trucks[Truck(period, names.index(kind), name)][route_id] = routes[period, route_id]
    return trucks


def _drive(
    ledger: Ledger, period: int, vehicle: int, route_id: str, stops: list[Stop]
) -> tuple[float, float, float]:
    """Return a trip's load, weight and distance."""
    problem, kind = ledger.problem, ledger.problem.fleet[vehicle]
    ids, tour = problem.site_ids, [0, *(stop.site for stop in stops), 0]

    def report(rule: str, what: str) -> None:
        ledger.report(rule, period, f"route {route_id} {what}")

    load, weight = math.fsum(s.room for s in stops), math.fsum(s.weight for s in stops)
    if load > ledger.with_margin(kind.capacity, problem.size):
        report("truck_capacity", f"carries {load:.12g} on a truck for {kind.capacity:.12g}")
    if weight > ledger.with_margin(kind.max_weight, problem.weight):
        report("weight", f"weighs {weight:.12g} on a truck for {kind.max_weight:.12g}")
    if problem.closed[0, period - 1]:
        report("closed", "leaves a closed plant")
    for leg in problem.no_road[tour[:-1], tour[1:]].nonzero()[0]:
        report("no_road", f"finds no road from {ids[tour[leg]]!r} to {ids[tour[leg + 1]]!r}")
    for stop in (~problem.allowed[vehicle, tour]).nonzero()[0]:
        report("access", f"stops at {ids[tour[stop]]!r}, where type {kind.name!r} may not")
    return load, weight, math.fsum(problem.distance[tour[:-1], tour[1:]].tolist())
