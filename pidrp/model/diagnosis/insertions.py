"""Spare room on a day's trucks, and what it would cost to bring it to a site."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.model.diagnosis.limits import Limits
from pidrp.model.problem import PLANT, Problem, Rule
from pidrp.model.problem.prices import lone_trip_prices
from pidrp.model.rules.detours import Detours
from pidrp.model.rules.timetable import timetable
from pidrp.model.rules.trips import Trip, spare_load, stop_rooms, truck_days, trucks_out

# Of a large day's stops, this many are looked at for each site's nearest neighbour.
MOST_NEIGHBOURS = 200
# A tour passes by a stop's neighbour, so the stop adds about this share of the way there and back.
DETOUR_SHARE = 0.7


class Insertion(NamedTuple):
    """One kind of way to the sites. Those that are served from the same pool share its load."""

    pools: Floats  # the spare load, by pool and measure
    pool: Ints  # by site
    most: Floats  # the load that one site can get, by site and measure
    cost: Floats  # by site; infinite where there is no such way
    is_new_stop: bool
    is_new_trip: bool


class _Place(NamedTuple):
    """A turn of one truck's day. For a new trip, that turn has no stop yet."""

    truck: list[Trip]
    turn: int
    price: float = 0.0  # of sending the truck out


class Insertions:
    """The ways to bring more to the chosen sites, while the plan's trips stay as they are."""

    def __init__(self, problem: Problem, limits: Limits, trips: list[Trip], sites: Ints) -> None:
        self.problem, self.sites, self.detours = problem, sites, Detours(problem, sites)
        self.trucks: list[list[list[Trip]]] = [[] for _ in range(problem.n_days)]
        for truck in truck_days(trips):
            self.trucks[truck[0].day].append(truck)
        drops = np.zeros((problem.n_days, problem.n_sites, len(problem.unit_load)))
        for trip in trips:
            items = problem.items_of(trip.sites)
            weights = problem.weight[problem.item_product[items]] * trip.quantities
            drops[trip.day, list(trip.sites), 0] += stop_rooms(problem, trip)
            np.add.at(drops[trip.day, :, 1], problem.item_site[items], weights)
        self.drops = drops[:, sites]  # by day, site and measure
        self.loads = drops.sum(axis=1)
        out, peak_cost = trucks_out(problem, trips), [kind.peak_cost for kind in problem.fleet]
        self.idle = problem.vehicle_counts - out
        self.peak = np.reshape(peak_cost, (-1, 1)) * (out == out.max(axis=1, keepdims=True))
        self.trips_each = (limits.most_trips / problem.vehicle_counts.clip(1)).max(axis=1).clip(1)
        self.lone_trip = lone_trip_prices(problem)[sites] * bool(problem.fleet)

    def on(self, day: int, least: Floats) -> Iterator[Insertion]:
        """Yield a site's own stop, the cheapest place on another trip, and new trips by type.

        A new stop must have room, and any stop time, for `least`: a load by site and measure.
        """
        problem, stops = self.problem, self.stops_on(day)
        places = [_Place(truck, turn) for truck in self.trucks[day] for turn in range(len(truck))]
        spare = np.reshape([spare_load(problem, t[turn]) for t, turn, _ in places], (-1, 2)).clip(0)
        own = np.full(problem.n_sites, -1)
        for index in np.argsort(spare[:, 0]).tolist():
            own[list(places[index].truck[places[index].turn].sites)] = index
        stops_left = problem.max_stops[self.sites] - stops

        if places:
            fits = (
                (spare[:, None] >= least - 1e-9).all(axis=2) & (stops_left > 0) & least.any(axis=1)
            )
            pool = own[self.sites]
            ways = self._in_time(places, pool, spare[pool], np.where(stops > 0, 0, np.inf), least)
            yield Insertion(spare, pool, *ways, is_new_stop=False, is_new_trip=False)
            pool, cost = self._cheapest(places, fits)
            pool[np.isinf(cost)] = spare[:, 0].argmax()
            ways = self._in_time(places, pool, spare[pool], cost, least)
            yield Insertion(spare, pool, *ways, is_new_stop=True, is_new_trip=False)

        # A site that takes no further stop can have its stop moved, with all that it brings.
        is_moved = (stops_left == 0) & (stops == 1)
        moved = self.drops[day] * is_moved[:, None]
        left_behind = np.where(is_moved[:, None], spare[own[self.sites]], 0) if places else moved
        for vehicle, limit in enumerate(problem.load_limits):
            places, n_trips = self._new_trips(day, vehicle)
            if places:
                is_open = ((stops_left > 0) | is_moved) & least.any(axis=1)
                pool, cost = self._cheapest(places, np.tile(is_open, (len(places), 1)))
                most, cost = self._in_time(places, pool, limit + 0 * moved, cost, moved + least)
                more = np.subtract(most, moved + left_behind, out=most, where=np.isfinite(most))
                ways = more.clip(0) * stops_left.clip(1)[:, None], cost
                pools = n_trips * limit[None]
                yield Insertion(pools, 0 * pool, *ways, is_new_stop=True, is_new_trip=True)

    def stops_on(self, day: int) -> Ints:
        """By site."""
        stops = Counter(site for truck in self.trucks[day] for trip in truck for site in trip.sites)
        return np.array([stops[site] for site in self.sites.tolist()], dtype=np.int64)

    def shared_cost(self, day: int, room: Floats) -> Floats:
        """By site, roughly its part of the new tours that would bring all of them this `room`."""
        problem, rows = self.problem, np.flatnonzero(room > 0)
        planned = [site for truck in self.trucks[day] for trip in truck for site in trip.sites]
        sites = self.sites[rows]
        others = np.union1d(sites, planned).astype(np.int64)
        others = np.append(PLANT, others[:: 1 + len(others) // MOST_NEIGHBOURS])[:, None]
        ways = problem.distance[others, sites] + problem.distance[sites, others]
        ways = np.where(others == sites, np.inf, ways)
        is_nearer = ways.min(axis=0) < ways[0]
        detour = np.divide(ways.min(axis=0), ways[0], out=np.ones(len(rows)), where=is_nearer)
        full_load = min(problem.load_limits[:, 0].max(initial=0) or np.inf, room.sum())
        share = np.ones(len(room))
        share[rows] = (DETOUR_SHARE * detour + room[rows] / full_load).clip(max=1)
        return np.asarray(share * (self.lone_trip + min(self.peak[:, day], default=0)))

    def _new_trips(self, day: int, vehicle: int) -> tuple[list[_Place], float]:
        """With an idle truck, or before or after any trip of a busy one; and how many at most."""
        kind, empty = self.problem.fleet[vehicle], Trip(day, vehicle, (), ())
        busy = [t for t in self.trucks[day] if t[0].vehicle == vehicle and len(t) < kind.max_trips]
        places = [
            _Place([*truck[:turn], empty, *truck[turn:]], turn)
            for truck in busy
            for turn in range(len(truck) + 1)
        ]
        if idle := max(self.idle[vehicle, day], 0):
            places.append(_Place([empty], 0, kind.price(0.0) + self.peak[vehicle, day]))
        return places, idle * self.trips_each[vehicle] + len(busy)

    def _cheapest(self, places: list[_Place], is_open: Bools) -> tuple[Ints, Floats]:
        """By site, the best of the places that are open to it, and what a stop there costs."""
        best, cost = np.zeros(len(self.sites), dtype=np.int64), np.full(len(self.sites), np.inf)
        for index in np.flatnonzero(is_open.any(axis=1)).tolist():
            truck, turn, price = places[index]
            tours = [trip.sites for trip in truck]
            to_beat = np.where(is_open[index] & ~np.isin(self.sites, tours[turn]), cost, -np.inf)
            here = price + self.detours.cost(truck[0].day, truck[0].vehicle, tours, turn, to_beat)
            best[here < cost], cost = index, np.minimum(here, cost)
        return best, cost

    def _in_time(
        self, places: list[_Place], place: Ints, most: Floats, cost: Floats, least: Floats
    ) -> tuple[Floats, Floats]:
        """Where goods take time to handle, a way brings only `least`, if it has time for that."""
        if self.problem.uses(Rule.UNLOADING_TIME):
            most[:, 0] = np.minimum(most[:, 0], least[:, 0])
            for row in np.flatnonzero(np.isfinite(cost) & least.any(axis=1)).tolist():
                if not self._has_time(places[place[row]], self.sites[row], most[row, 0]):
                    cost[row] = np.inf
        return most, cost

    def _has_time(self, place: _Place, site: int, room: float) -> bool:
        """Whether the truck can also handle this room, at its stop or at the nearest place."""
        problem, (truck, turn, _) = self.problem, place
        tours = [list(trip.sites) for trip in truck]
        rooms = [stop_rooms(problem, trip) for trip in truck]
        if site not in tours[turn]:
            legs, way = pairwise([PLANT, *tours[turn], PLANT]), problem.distance
            leg = int(np.argmin([way[a, site] + way[site, b] - way[a, b] for a, b in legs]))
            tours[turn].insert(leg, site)
            rooms[turn].insert(leg, 0)
        rooms[turn][tours[turn].index(site)] += room
        return timetable(problem, truck[0].day, truck[0].vehicle, tours, rooms).is_feasible
