"""Describe a new route as pieces of the old ones, and price it without walking it.

A day's routes lie end to end in `work.line`. A piece is `(start, end, direction)` there, with
`end` excluded.
"""

import math

from pidrp.solver.kernels.state import PLANT, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.state.edits import link_stop
from pidrp.solver.kernels.support.jit import kernel

FORWARD, BACKWARD = 1, -1
NOTHING = (0, 0, FORWARD)

Piece = tuple[int, int, int]
Pieces = tuple[Piece, Piece, Piece, Piece, Piece]


@kernel
def line_up(net: Network, schedule: Schedule, work: Scratch, day: int) -> None:
    position = 0
    for number in range(net.calendar[day].first_route, net.calendar[day].end_route):
        work.places[number].start = position
        site, load, distance, distance_back = schedule.routes[number].first, 0, 0.0, 0.0
        while site != PLANT:
            stop, point = schedule.stops[day, site], work.line[position]
            load += stop.load
            distance += stop.leg_in
            distance_back += net.distance[site, stop.before]
            point.site, point.load = site, load
            point.distance, point.distance_back = distance, distance_back
            work.positions[site] = position
            site, position = stop.after, position + 1
        work.places[number].end = position


@kernel
def price_pieces(
    net: Network, schedule: Schedule, work: Scratch, route: Record, pieces: Pieces
) -> float:
    """What the route's truck would cost on these pieces; infinite if it cannot drive them."""
    at, load, distance = PLANT, 0, 0.0
    for start, end, direction in pieces:
        if start >= end:
            continue
        head, tail = work.line[start], work.line[end - 1]
        load += tail.load - head.load + schedule.stops[route.day, head.site].load
        if direction == FORWARD:
            distance += net.distance[at, head.site] + tail.distance - head.distance
            at = tail.site
        else:
            distance += net.distance[at, tail.site] + tail.distance_back - head.distance_back
            at = head.site
    distance += net.distance[at, PLANT]
    if load > route.capacity or distance >= net.no_road:
        return math.inf
    return float(route.distance_cost * distance)


@kernel
def drive_pieces(
    net: Network, schedule: Schedule, work: Scratch, route: Record, pieces: Pieces
) -> None:
    """Fill a cleared route. The line is out of date afterwards."""
    for start, end, direction in pieces:
        for step in range(end - start):
            position = start + step if direction == FORWARD else end - 1 - step
            link_stop(net, schedule, work.line[position].site, route.number, route.last)
