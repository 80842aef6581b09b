"""The tables that describe a plan's trips: `routes`, `stops` and `deliveries`."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

import polars as pl

from pidrp.model.plan import dated_table
from pidrp.model.problem import Problem
from pidrp.model.problem.clock import local_timestamp
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.model.rules.loads import load_decimals
from pidrp.model.rules.timetable import has_driving_times
from pidrp.model.rules.trips import (
    Trip,
    drops_of,
    stop_rooms,
    timetable_of,
    trip_distance,
    trip_load,
)

Row = tuple[Any, ...]


def route_ids(trucks: list[list[Trip]]) -> list[list[Trip]]:
    """Give each trip its `route_id` and `truck_id`. Those of the previous plan stay as they are."""
    trips = [trip for truck in trucks for trip in truck]
    kept = [next((trip.ids[1] for trip in truck if trip.ids), None) for truck in trucks]
    routes = iter(_numbers([trip.ids[0] if trip.ids else None for trip in trips]))
    return [
        [trip._replace(ids=(next(routes), truck_id)) for trip in truck]
        for truck, truck_id in zip(trucks, _numbers(kept), strict=True)
    ]


def _numbers(wished: Sequence[int | None]) -> list[int]:
    """The first to wish for a number gets it, and the others get the lowest that are free."""
    owners = {number: index for index, number in reversed(list(enumerate(wished)))}
    free = (number for number in count(1) if number not in owners)
    return [
        number if number is not None and owners[number] == index else next(free)
        for index, number in enumerate(wished)
    ]


def route_tables(problem: Problem, trucks: list[list[Trip]]) -> dict[str, pl.DataFrame]:
    """The trips must have their ids."""
    routes: list[Row] = []
    stops: list[Row] = []
    deliveries: list[Row] = []
    for trips in trucks:
        day, vehicle = trips[0].day, problem.fleet[trips[0].vehicle]
        is_timed = has_driving_times(problem, trips[0].vehicle)
        times = timetable_of(problem, trips)
        unworked = max(vehicle.paid_minutes - times.minutes, 0)
        for turn, (trip, (start, end, calls)) in enumerate(zip(trips, times.trips, strict=True), 1):
            route_id, truck_id = trip.ids or (None, None)
            load, weight = trip_load(problem, trip).tolist()
            distance = trip_distance(problem, trip.sites)
            cost = float(vehicle.price(distance, end - start + unworked * (turn == 1), turn == 1))
            minutes, *span = (end - start, start, end) if is_timed else (None,) * 3
            route = vehicle.name, load, distance, minutes, cost, truck_id, turn, *span, weight
            routes.append((day, route_id, *route))
            for index, (room, drops) in enumerate(_drops(problem, trip)):
                stop = day, route_id, index + 1, problem.site_ids[trip.sites[index]]
                stops.append((*stop, room, *(calls[index] if is_timed else (None,) * 3)))
                deliveries += [(*stop, *drop) for drop in drops]

    timestamps = {
        f"{event}_time": local_timestamp(
            pl.col("date"), pl.col(f"{event}_minute"), problem.timezone
        )
        for event in ("arrival", "start", "departure")
    }
    return {
        "routes": dated_table(problem, "routes", routes),
        "stops": dated_table(problem, "stops", stops).with_columns(**timestamps),
        "deliveries": dated_table(problem, "deliveries", deliveries),
    }


def _drops(problem: Problem, trip: Trip) -> Iterator[tuple[float, list[Row]]]:
    """Yield each stop's room, and its quantity and product for each row of `deliveries`."""
    goods, lines = drops_of(problem, trip), problem.lines
    for line, quantity in trip.lines:
        if lines.is_extra[line] and (item := lines.item[line]) != NO_PRODUCT:
            goods[item] = round(goods[item] + quantity, problem.decimals)
    for site, room in zip(trip.sites, stop_rooms(problem, trip), strict=True):
        items = range(*problem.first_item[site : site + 2])
        own = [(goods[item], problem.product_ids[problem.item_product[item]]) for item in items]
        drops: list[Row] = [row for row in own if row[0]] or own[:1] or [(0.0, None)]
        yield round(room, load_decimals(problem)), drops
