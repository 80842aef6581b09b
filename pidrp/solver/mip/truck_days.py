"""The days that a truck could drive, each set of trips in the orders that no other beats."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, permutations
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT, Problem, Rule
from pidrp.model.problem.resources import VehicleType
from pidrp.model.rules.openings import Stretch, stretches
from pidrp.model.rules.timetable import TIME_TOLERANCE, Spans, latest_starts
from pidrp.model.rules.trips import Tour, TruckDay, priced
from pidrp.solver.tuning.mip import MOST_ORDERS_PER_CHOICE


class TooManyChoicesError(Exception):
    pass


class _Timing(NamedTuple):
    """Many runs of calls. Where goods take no time to handle, `full` is of no account."""

    empty: Spans
    full: Spans  # with the most at every stop, and no hour by which to be back
    work: Floats  # the minutes of driving and service when empty
    handling: Floats  # those that the most at every stop adds

    def then(
        self, other: "_Timing", distance: Floats | float, driving: Floats | float
    ) -> "_Timing":
        return _Timing(
            self.empty.then(other.empty, distance, driving),
            self.full.then(other.full, distance, driving),
            self.work + driving + other.work,
            self.handling + other.handling,
        )

    def at(self, index: Ints) -> "_Timing":
        timed = self.empty.at(index), self.full.at(index)
        return _Timing(*timed, self.work[index], self.handling[index])


def every_tour(problem: Problem) -> list[Tour]:
    customers = range(1, problem.n_sites)
    return [tour for size in customers for tour in permutations(customers, size)]


class Combiner:
    """Makes truck days of given tours, if at most `most`. No stop drops more than its `rooms`."""

    def __init__(self, problem: Problem, tours: Sequence[Tour], most: int, rooms: Floats) -> None:
        self._problem, self._tours, self._most, self._rooms = problem, tours, most, rooms
        self._takes_time = problem.uses(Rule.UNLOADING_TIME)

    def truck_days(self, days: Sequence[int]) -> list[TruckDay]:
        problem = self._problem
        found: list[TruckDay] = []
        runs = (problem.vehicle_counts > 0) & ~problem.closed[PLANT] & bool(self._tours)
        by_windows: dict[tuple[int, bytes], list[TruckDay]] = {}
        for vehicle, day in np.argwhere(runs & np.isin(range(problem.n_days), days)).tolist():
            hours = stretches(problem, day, vehicle)
            windows = b"".join(np.asarray(part).tobytes() for stretch in hours for part in stretch)
            if (vehicle, windows) not in by_windows:
                by_windows[vehicle, windows] = self._priced(day, vehicle, [])
            found += self._on_day(day, by_windows[vehicle, windows])
            if len(found) > self._most:
                raise TooManyChoicesError
        return found

    def after(self, day: int, vehicle: int, head: Sequence[Tour]) -> list[TruckDay]:
        """The days that begin with the tours of `head`, and go on."""
        has_trip_left = len(head) < self._problem.fleet[vehicle].max_trips
        return self._on_day(day, self._priced(day, vehicle, head)) if has_trip_left else []

    def _on_day(self, day: int, options: Iterable[TruckDay]) -> list[TruckDay]:
        closed = set(np.flatnonzero(self._problem.closed[:, day]).tolist())
        return [o._replace(day=day) for o in options if all(map(closed.isdisjoint, o.tours))]

    def _priced(self, day: int, vehicle: int, head: Sequence[Tour]) -> list[TruckDay]:
        hours = stretches(self._problem, day, vehicle)
        orders = dict.fromkeys(chain(*(self._orders(h, vehicle, head) for h in hours)))
        return list(filter(None, (priced(self._problem, day, vehicle, o) for o in orders)))

    def _orders(
        self, stretch: Stretch, vehicle: int, head: Sequence[Tour]
    ) -> Iterator[tuple[Tour, ...]]:
        """Lengthen the truck's day trip by trip, and keep only the orders that no other beats."""
        problem, truck = self._problem, self._problem.fleet[vehicle]
        tours = sorted(dict.fromkeys([*self._tours, *head]), key=len)
        trips, tour = self._time_tours(stretch, vehicle, tours)
        site_sets = np.array([sum(1 << site for site in each) for each in tours])[tour]
        useful = _in_time(truck, trips)
        useful = useful[self._worth_more_trips(trips.at(useful), site_sets[useful])]
        given = [np.flatnonzero(tour == tours.index(each)) for each in head]
        first = given[0] if head else np.arange(len(tour))
        days, orders = trips.at(first), first[:, None]
        for turn in range(1, truck.max_trips + 1):
            if not len(fits := _in_time(truck, days)):
                return
            days, orders = days.at(fits), orders[fits]
            group = np.unique(np.sort(site_sets[orders], axis=1), axis=0, return_inverse=True)[1]
            if turn > len(head):
                if len(best := self._worth_driving(truck, stretch, days, group)) > self._most:
                    raise TooManyChoicesError
                yield from (tuple(tours[k] for k in order) for order in tour[orders[best]].tolist())
            if turn < truck.max_trips:
                kept = self._worth_more_trips(days, group)
                nexts = given[turn] if turn < len(head) else useful
                sets = site_sets[orders[kept]], site_sets[nexts]
                before, after = _next_trips(problem, *sets, self._most)
                days = days.at(kept[before]).then(trips.at(nexts[after]), 0, 0)
                orders = np.column_stack([orders[kept[before]], nexts[after]])

    def _worth_more_trips(self, days: _Timing, group: Ints) -> Ints:
        if self._takes_time:
            return np.arange(len(group))
        distance, duration, earliest, latest = days.empty
        return _unbeaten(group, np.column_stack([distance, duration, earliest + duration, -latest]))

    def _worth_driving(
        self, truck: VehicleType, stretch: Stretch, days: _Timing, group: Ints
    ) -> Ints:
        cost = truck.price(days.empty.distance, truck.paid(days.empty.duration), trucks=0)
        if self._takes_time:
            return _unbeaten_at_any_load(truck, stretch, days, group, cost)
        return _unbeaten(group, cost[:, None])

    def _time_tours(
        self, stretch: Stretch, vehicle: int, tours: list[Tour]
    ) -> tuple[_Timing, Ints]:
        """Each way to drive a tour in time, by the windows that it takes; and that tour's index."""
        by_length = [np.array(list(group)) for _, group in groupby(tours, key=len)]
        timed, rows = zip(*(self._time_alike(stretch, vehicle, t) for t in by_length), strict=True)
        empty, full, *minutes = zip(*timed, strict=True)
        spans = (Spans(*map(np.concatenate, zip(*each, strict=True))) for each in (empty, full))
        tour = np.concatenate(list(map(np.add, rows, np.cumsum([0, *map(len, by_length)]))))
        return _Timing._make([*spans, *map(np.concatenate, minutes)]), tour

    def _time_alike(self, stretch: Stretch, vehicle: int, tours: Ints) -> tuple[_Timing, Ints]:
        """The same for tours of one length."""
        problem, capacity = self._problem, self._problem.fleet[vehicle].capacity
        opens, closes = stretch.opens.copy(), stretch.closes.copy()
        opens[:, PLANT] = math.nan
        opens[0, PLANT], closes[0, PLANT] = stretch.first, stretch.last
        is_barred = problem.no_road | ~problem.allowed[vehicle]
        distance = np.where(is_barred, 0, problem.distance)
        driving = np.where(is_barred, math.inf, problem.driving_minutes(vehicle))
        rooms = self._rooms.clip(0, capacity) * (np.arange(problem.n_sites) != PLANT)

        def calls(window: Ints, sites: Ints, minutes: Floats, room: Floats) -> _Timing:
            start, end = opens[window, sites], closes[window, sites]

            def spans(service: Floats, at_plant: Floats | float) -> Spans:
                latest = np.where(sites == PLANT, at_plant, latest_starts(problem, end, service))
                duration = np.where(start <= latest + TIME_TOLERANCE, service, math.inf)
                return Spans(np.zeros(len(sites)), duration, start, latest)

            work, handling = minutes[sites], problem.minutes_per_unit[sites] * room
            return _Timing(spans(work, end), spans(work + handling, math.inf), work, handling)

        rows, here = np.arange(len(tours)), np.full(len(tours), PLANT)
        loads = rooms[tours].sum(axis=1).clip(0, capacity)
        timing = calls(np.zeros_like(here), here, problem.service_minutes, loads)
        service = np.where(np.arange(problem.n_sites) == PLANT, 0, problem.service_minutes)
        for column in *tours.T, here:
            way, window = np.nonzero(~np.isnan(opens.T[column[rows]]))
            rows, sites = rows[way], column[rows[way]]
            leg, call = (here[way], sites), calls(window, sites, service, rooms[sites])
            timing = timing.at(way).then(call, distance[leg], driving[leg])
            in_time = np.flatnonzero(timing.empty.duration < math.inf)
            timing, rows, here = timing.at(in_time), rows[in_time], sites[in_time]
        return timing, rows


def _in_time(truck: VehicleType, days: _Timing) -> Ints:
    duration = days.empty.duration
    return np.flatnonzero((duration < math.inf) & (duration <= truck.max_minutes + TIME_TOLERANCE))


def _next_trips(problem: Problem, driven: Ints, trips: Ints, most: int) -> tuple[Ints, Ints]:
    """Pair each day so far with the trips that stop only at sites with a stop to spare."""
    sites = np.arange(problem.n_sites)
    stops = (driven[:, :, None] >> sites & 1).sum(axis=1)
    served = (stops >= problem.max_stops) @ (1 << sites)
    before = [np.zeros(0, np.int64)]
    count = 0
    for trip in trips:
        before.append(np.flatnonzero(served & trip == 0))
        if (count := count + len(before[-1])) > MOST_ORDERS_PER_CHOICE * most:
            raise TooManyChoicesError
    return np.concatenate(before), np.repeat(np.arange(len(trips)), list(map(len, before[1:])))


def _unbeaten(group: Ints, scores: Floats) -> Ints:
    """The rows that no other row of their group matches or beats in every score."""
    left, kept = np.lexsort((*scores.T[::-1], group)), [np.zeros(0, np.int64)]
    while len(left):
        _, first, member = np.unique(group[left], return_index=True, return_inverse=True)
        kept.append(left[first])
        left = left[(scores[left] < scores[left[first][member]]).any(axis=1)]
    return np.concatenate(kept)


def _unbeaten_at_any_load(
    truck: VehicleType, stretch: Stretch, days: _Timing, group: Ints, cost: Floats
) -> Ints:
    """The days of a group handle the same goods for the same time, and wait the less for it.

    So a day that keeps its windows when full beats another that drives no less and is no quicker,
    and one that keeps all limits when full beats those that cannot be cheaper.
    """
    empty, full = days.empty, days.full
    keeps_windows = full.duration < math.inf
    keeps_all = keeps_windows & (full.duration <= truck.max_minutes)
    keeps_all &= full.earliest + full.duration <= stretch.last
    least = np.where(keeps_windows, full.duration - days.handling, days.work)
    until_back = empty.earliest + empty.duration - stretch.first
    left, kept = np.lexsort((cost, ~keeps_windows, group)), []
    while keeps_windows[left].any():
        _, first, member = np.unique(group[left], return_index=True, return_inverse=True)
        kept.append(left[first])
        best = left[first][member]
        farther = empty.distance[best] - empty.distance[left]
        slower = (empty.duration[best] - least[left]).clip(0)
        is_beaten = keeps_all[best] & (truck.price(farther, slower, trucks=0) <= 0)
        is_beaten |= keeps_windows[best] & (farther <= 0) & (until_back[best] <= days.work[left])
        left = left[~is_beaten & (left != best)]
    return np.concatenate([*kept, left])
