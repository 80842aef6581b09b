"""The paper's construction: a giant tour of one day's customers, cut into trips by Dijkstra."""

import heapq
import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT
from pidrp.model.rules.trips import Tour


def giant_tours(distance: Floats, polar_angles: Floats, drops: Ints) -> Iterator[Tour]:
    """Yield the nearest-neighbour tour and the sweep, as the paper names both."""
    sites = np.flatnonzero(drops)
    tour, left = [PLANT], sites.tolist()
    while left:
        tour.append(left.pop(int(distance[tour[-1], left].argmin())))
    yield tuple(tour[1:])
    yield tuple(sites[np.argsort(polar_angles[sites], kind="stable")].tolist())


def split(
    tour: Tour, distance: Floats, drops: Ints, capacity: int, trucks: int
) -> tuple[float, list[Tour]]:
    """Return the shortest way to cut the tour into at most `trucks` trips; infinite if none.

    Arc (i, j) is the trip that serves `tour[i:j]`. A node also counts the trucks used.
    """
    queue: list[tuple[float, int, tuple[int, ...]]] = [(0.0, 0, (0,))]
    fewest_trucks = [trucks + 1] * (len(tour) + 1)
    while queue:
        length, start, cuts = heapq.heappop(queue)
        # Reaching a node later is of use only with fewer trucks.
        if len(cuts) - 1 >= fewest_trucks[start]:
            continue
        fewest_trucks[start] = len(cuts) - 1
        if start == len(tour):
            return length, [tour[first:end] for first, end in pairwise(cuts)]
        load, at = 0, PLANT
        for end, site in enumerate(tour[start:], start + 1):
            load += drops[site]
            if load > capacity:
                break
            length, at = length + distance[at, site], site
            heapq.heappush(queue, (length + distance[site, PLANT], end, (*cuts, end)))
    return math.inf, []


def pack(drops: Ints, capacity: int, trucks: int) -> list[Tour]:
    """First fit, largest drop first: for a day so full that no tour can be cut to fit. May fail."""
    trips: list[list[int]] = [[] for _ in range(min(trucks, len(drops)))]
    for site in np.argsort(-drops, kind="stable")[: np.count_nonzero(drops)].tolist():
        roomy = [trip for trip in trips if drops[trip].sum() + drops[site] <= capacity]
        if not roomy:
            return []
        roomy[0].append(site)
    return [tuple(trip) for trip in trips if trip]
