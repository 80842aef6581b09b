"""The tables that describe a plan's trips: `routes`, `stops` and `deliveries`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from pidrp.model.plan import dated_table
from pidrp.model.problem import Problem
from pidrp.model.problem.clock import local_timestamp
from pidrp.model.rules.loads import load_decimals
from pidrp.model.rules.timetable import has_driving_times, timetable
from pidrp.model.rules.trips import Trip, trip_distance, trip_load

Row = tuple[Any, ...]


def route_tables(problem: Problem, trucks: list[list[Trip]]) -> dict[str, pl.DataFrame]:
    routes: list[Row] = []
    stops: list[Row] = []
    deliveries: list[Row] = []
    for truck_id, trips in enumerate(trucks, 1):
        day, vehicle = trips[0].day, problem.fleet[trips[0].vehicle]
        is_timed = has_driving_times(problem, trips[0].vehicle)
        times = timetable(problem, day, trips[0].vehicle, [trip.sites for trip in trips])
        for turn, (trip, (start, end, calls)) in enumerate(zip(trips, times.trips, strict=True), 1):
            route_id = len(routes) + 1
            load, weight = trip_load(problem, trip).tolist()
            distance = trip_distance(problem, trip.sites)
            cost = float(vehicle.price(distance, end - start, trucks=turn == 1))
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
    products = problem.item_product[problem.items_of(trip.sites)]
    rooms = (problem.size[products] * trip.quantities).tolist()
    rows = [(q, problem.product_ids[p]) for q, p in zip(trip.quantities, products, strict=True)]
    sites, first = np.array(trip.sites), 0
    for last in (problem.first_item[sites + 1] - problem.first_item[sites]).cumsum().tolist():
        own = rows[first:last]
        drops: list[Row] = [row for row in own if row[0]] or own[:1] or [(0.0, None)]
        yield round(sum(rooms[first:last]), load_decimals(problem)), drops
        first = last
