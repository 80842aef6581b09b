"""Describe a new route as pieces of the old ones, and price it without walking it.

A day's routes lie end to end in `work.line`. A piece is `(start, end, direction)` there, with
`end` excluded.
"""

import math

from pidrp.solver.kernels.state.edits import fits_shift, link_stop, unlink_stop
from pidrp.solver.kernels.state.records import PLANT, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.support.jit import inlined, kernel

FORWARD, BACKWARD = 1, -1
NOTHING = (0, 0, FORWARD)

Piece = tuple[int, int, int]
Pieces = tuple[Piece, Piece, Piece, Piece, Piece]


@kernel
def line_up(net: Network, schedule: Schedule, work: Scratch, day: int) -> None:
    position = 0
    for number in range(net.calendar[day].first_route, net.calendar[day].end_route):
        work.places[number].start = position
        site, load, service = schedule.routes[number].first, 0, 0.0
        distance = distance_back = minutes = minutes_back = 0.0
        while site != PLANT:
            stop, point = schedule.stops[day, site], work.line[position]
            load, service = load + stop.quantity, service + net.sites[site].service
            distance += stop.leg_in
            distance_back += net.distance[site, stop.before]
            if len(net.minutes):
                minutes += net.minutes[stop.before, site]
                minutes_back += net.minutes[site, stop.before]
            point.site, point.load, point.service = site, load, service
            point.distance, point.distance_back = distance, distance_back
            point.minutes, point.minutes_back = minutes, minutes_back
            work.positions[site] = position
            site, position = stop.after, position + 1
        work.places[number].end = position


@kernel
def price_pieces(
    net: Network, schedule: Schedule, work: Scratch, route: Record, pieces: Pieces, price: float
) -> float:
    """What the route's truck would cost on these pieces, with overload at `price`."""
    at, load, distance, minutes = PLANT, 0, 0.0, net.sites[PLANT].service
    for start, end, direction in pieces:
        if start >= end:
            continue
        head, tail = work.line[start], work.line[end - 1]
        load += tail.load - head.load + schedule.stops[route.day, head.site].quantity
        minutes += tail.service - head.service + net.sites[head.site].service
        if direction == FORWARD:
            way_in, way_out = head.site, tail.site
            distance += tail.distance - head.distance
            minutes += tail.minutes - head.minutes
        else:
            way_in, way_out = tail.site, head.site
            distance += tail.distance_back - head.distance_back
            minutes += tail.minutes_back - head.minutes_back
        distance += net.distance[at, way_in]
        minutes += _table_minutes(net, at, way_in)
        at = way_out
    if at == PLANT:
        return 0.0
    distance += net.distance[at, PLANT]
    if not fits_shift(route, distance, minutes + _table_minutes(net, at, PLANT)):
        return math.inf
    overload = max(load - route.capacity, 0)
    return float(route.fixed_cost + route.distance_cost * distance + price * overload)


@inlined
def _table_minutes(net: Network, origin: int, target: int) -> float:
    return float(net.minutes[origin, target] if len(net.minutes) else 0.0)


@kernel
def clear_route(net: Network, schedule: Schedule, route: Record) -> None:
    while route.stops:
        unlink_stop(net, schedule, route.last, route.day)


@kernel
def drive_pieces(
    net: Network, schedule: Schedule, work: Scratch, route: Record, pieces: Pieces
) -> None:
    """Fill a cleared route. The line is out of date afterwards."""
    for start, end, direction in pieces:
        for step in range(end - start):
            position = start + step if direction == FORWARD else end - 1 - step
            link_stop(net, schedule, work.line[position].site, route.number, route.last)
