"""The days that a truck could drive, each set of trips in its cheapest order."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, groupby, permutations

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.openings import Stretch, stretches
from pidrp.model.rules.timetable import TIME_TOLERANCE, Spans
from pidrp.model.rules.trips import Tour, TruckDay, priced
from pidrp.solver.tuning.mip import MOST_ORDERS_PER_CHOICE


class TooManyChoicesError(Exception):
    pass


def every_tour(problem: Problem) -> list[Tour]:
    customers = range(1, problem.n_sites)
    return [tour for size in customers for tour in permutations(customers, size)]


def combine_tours(problem: Problem, tours: Sequence[Tour], most: int) -> list[TruckDay]:
    """All truck days made of these tours, for any day and vehicle type, if at most `most`."""
    found: list[TruckDay] = []
    tours = sorted(tours, key=len)
    by_length = [np.array(list(group)) for _, group in groupby(tours, key=len)]
    runs = (problem.vehicle_counts > 0) & ~problem.closed[PLANT] & bool(tours)
    by_windows: dict[tuple[int, bytes], list[TruckDay]] = {}
    for vehicle, day in np.argwhere(runs).tolist():
        hours = stretches(problem, day, vehicle)
        windows = b"".join(np.asarray(part).tobytes() for stretch in hours for part in stretch)
        if (vehicle, windows) not in by_windows:
            orders = chain(*(_cheapest_orders(problem, h, vehicle, by_length, most) for h in hours))
            options = (priced(problem, day, vehicle, [tours[i] for i in o]) for o in orders)
            by_windows[vehicle, windows] = list(filter(None, options))
        closed = set(np.flatnonzero(problem.closed[:, day]).tolist())
        found += [
            option._replace(day=day)
            for option in by_windows[vehicle, windows]
            if all(closed.isdisjoint(tour) for tour in option.tours)
        ]
        if len(found) > most:
            raise TooManyChoicesError
    return found


def _cheapest_orders(
    problem: Problem, stretch: Stretch, vehicle: int, by_length: list[Ints], most: int
) -> Iterator[list[int]]:
    """Lengthen the truck's day trip by trip, and keep only the orders that no other beats."""
    truck = problem.fleet[vehicle]
    timed, rows = zip(*(_time_tours(problem, stretch, vehicle, t) for t in by_length), strict=True)
    trips = Spans(*map(np.concatenate, zip(*timed, strict=True)))
    tour = np.concatenate(list(map(np.add, rows, np.cumsum([0, *map(len, by_length)]))))
    site_sets = np.concatenate([(1 << tours).sum(axis=1) for tours in by_length])[tour]
    spans, orders = trips, np.arange(len(site_sets))[:, None]
    for turn in range(1, truck.max_trips + 1):
        duration = spans.duration
        fits = np.flatnonzero(
            (duration < math.inf) & (duration <= truck.max_minutes + TIME_TOLERANCE)
        )
        if not len(fits):
            return
        spans, orders = spans.at(fits), orders[fits]
        group = np.unique(np.sort(site_sets[orders], axis=1), axis=0, return_inverse=True)[1]
        cost = truck.price(spans.distance, spans.duration, trucks=0)
        if len(cheapest := _unbeaten(group, cost[:, None])) > most:
            raise TooManyChoicesError
        yield from tour[orders[cheapest]].tolist()
        if turn < truck.max_trips:
            end = spans.earliest + spans.duration
            kept = _unbeaten(group, np.column_stack([*spans[:2], end, -spans.latest]))
            if turn == 1:
                useful = orders[kept, 0]
            before, after = _next_trips(problem, site_sets[orders[kept]], site_sets[useful], most)
            spans = spans.at(kept[before]).then(trips.at(useful[after]), 0, 0)
            orders = np.column_stack([orders[kept[before]], useful[after]])


def _time_tours(
    problem: Problem, stretch: Stretch, vehicle: int, tours: Ints
) -> tuple[Spans, Ints]:
    """Each way to drive a tour in time, by the windows that it takes; and that tour's row."""
    opens, closes = stretch.opens.copy(), stretch.closes.copy()
    opens[:, PLANT] = math.nan
    opens[0, PLANT], closes[0, PLANT] = stretch.first, stretch.last
    is_barred = problem.no_road | ~problem.allowed[vehicle]
    distance = np.where(is_barred, 0, problem.distance)
    driving = np.where(is_barred, math.inf, problem.driving_minutes(vehicle))

    def calls(window: Ints, sites: Ints, minutes: Floats) -> Spans:
        span = opens[window, sites], closes[window, sites]
        return Spans(np.zeros(len(sites)), minutes[sites], *span)

    rows, here = np.arange(len(tours)), np.full(len(tours), PLANT)
    spans = calls(np.zeros_like(here), here, problem.service_minutes)
    service = np.where(np.arange(problem.n_sites) == PLANT, 0, problem.service_minutes)
    for column in *tours.T, here:
        way, window = np.nonzero(~np.isnan(opens.T[column[rows]]))
        rows, sites = rows[way], column[rows[way]]
        leg = here[way], sites
        spans = spans.at(way).then(calls(window, sites, service), distance[leg], driving[leg])
        in_time = np.flatnonzero(spans.duration < math.inf)
        spans, rows, here = spans.at(in_time), rows[in_time], sites[in_time]
    return spans, rows


def _next_trips(problem: Problem, driven: Ints, trips: Ints, most: int) -> tuple[Ints, Ints]:
    """Pair each day so far with the trips that stop only at sites with a stop to spare."""
    sites = np.arange(problem.n_sites)
    stops = (driven[:, :, None] >> sites & 1).sum(axis=1)
    served = (stops >= problem.max_stops) @ (1 << sites)
    before: list[Ints] = []
    count = 0
    for trip in trips:
        before.append(np.flatnonzero(served & trip == 0))
        if (count := count + len(before[-1])) > MOST_ORDERS_PER_CHOICE * most:
            raise TooManyChoicesError
    return np.concatenate(before), np.repeat(np.arange(len(trips)), list(map(len, before)))


def _unbeaten(group: Ints, scores: Floats) -> Ints:
    """The rows that no other row of their group matches or beats in every score."""
    left, kept = np.lexsort((*scores.T[::-1], group)), []
    while len(left):
        _, first, member = np.unique(group[left], return_index=True, return_inverse=True)
        kept.append(left[first])
        left = left[(scores[left] < scores[left[first][member]]).any(axis=1)]
    return np.concatenate(kept)
