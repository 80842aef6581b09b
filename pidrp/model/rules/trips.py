"""Trips, the trucks that drive them, and what they carry."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT, Problem, Rule
from pidrp.model.rules.loads import load_decimals, load_of, units_within
from pidrp.model.rules.timetable import Timetable, timetable

Tour = tuple[int, ...]  # a trip's sites, in driving order
# The share of a truck's limit by which a sum of floats may overstate what is on board.
LOAD_NOISE = 4e-15


class Trip(NamedTuple):
    """From the plant and back. `day`, `vehicle` and `sites` index the problem's own.

    `quantities` is aligned with `problem.items_of(sites)`. Trips with the same day, vehicle and
    `truck` are driven by one truck in the order of `turn`; a `truck` of -1 makes no other trip.

    `lines` has each open order line on board, with its quantity. The goods of those that enter a
    stock are among the `quantities`, and those of extra lines are not.
    """

    day: int
    vehicle: int
    sites: tuple[int, ...]
    quantities: tuple[float, ...]
    truck: int = -1
    turn: int = 0
    lines: tuple[tuple[int, float], ...] = ()
    is_frozen: bool = False
    # The `route_id` and the `truck_id` that it had in the previous plan, and keeps.
    ids: tuple[int, int] | None = None


class TruckDay(NamedTuple):
    """What one truck could drive on a day, whatever it carries."""

    day: int
    vehicle: int
    tours: tuple[Tour, ...]
    cost: float


def truck_days(trips: Iterable[Trip]) -> list[list[Trip]]:
    """Group the trips that have a stop by truck and day, each group in the order driven."""
    groups = defaultdict(list)
    for index, trip in enumerate(trips):
        if trip.sites:
            truck = trip.truck if trip.truck >= 0 else -1 - index
            groups[trip.day, trip.vehicle, truck].append(trip)
    return sorted(sorted(group, key=lambda trip: trip.turn) for group in groups.values())


def numbered(trucks: Iterable[Iterable[Trip]]) -> list[Trip]:
    """The inverse of `truck_days`."""
    return [
        trip._replace(truck=truck, turn=turn)
        for truck, trips in enumerate(trucks)
        for turn, trip in enumerate(trips)
    ]


def drops_of(problem: Problem, trip: Trip) -> dict[int, float]:
    """The quantity of each item."""
    return dict(zip(problem.items_of(trip.sites).tolist(), trip.quantities, strict=True))


def rerouted(problem: Problem, trip: Trip, sites: Sequence[int]) -> Trip:
    """The trip to other sites. Those that stay keep their drops, and new ones get nothing."""
    drops = drops_of(problem, trip)
    quantities = tuple(drops.get(item, 0.0) for item in problem.items_of(sites).tolist())
    lines = tuple(part for part in trip.lines if problem.lines.site[part[0]] in sites)
    return trip._replace(sites=tuple(sites), quantities=quantities, lines=lines)


def with_line(problem: Problem, trip: Trip, line: int, quantity: float) -> Trip:
    trip = trip._replace(lines=(*trip.lines, (line, quantity)))
    is_extra, item = problem.lines.is_extra[line], int(problem.lines.item[line])
    return trip if is_extra else with_more(problem, trip, item, quantity)


def with_more(problem: Problem, trip: Trip, item: int, more: float) -> Trip:
    drops = drops_of(problem, trip)
    drops[item] = round(drops[item] + more, problem.decimals)
    return trip._replace(quantities=tuple(drops.values()))


def spare_load(problem: Problem, trip: Trip) -> Floats:
    limits = problem.load_limits[trip.vehicle] * (1 + LOAD_NOISE)
    return np.asarray(limits - _on_board(problem, trip))


def trip_load(problem: Problem, trip: Trip) -> Floats:
    room, weight = _on_board(problem, trip).tolist()
    return np.array([round(room, load_decimals(problem)), round(weight, 9)])


def _on_board(problem: Problem, trip: Trip) -> Floats:
    load, lines = load_of(problem, problem.items_of(trip.sites), trip.quantities), problem.lines
    for line, quantity in trip.lines:
        load += lines.added_load[line] * lines.share(line, quantity)
    return load


def stop_rooms(problem: Problem, trip: Trip) -> list[float]:
    """The room that each stop drops."""
    items, lines = problem.items_of(trip.sites), problem.lines
    goods = problem.size[problem.item_product[items]] * trip.quantities
    rooms = dict.fromkeys(trip.sites, 0.0)
    for site, room in zip(problem.item_site[items].tolist(), goods.tolist(), strict=True):
        rooms[site] += room
    for line, quantity in trip.lines:
        rooms[lines.site[line]] += float(lines.added_load[line, 0]) * lines.share(line, quantity)
    return [rooms[site] for site in trip.sites]


def timetable_of(problem: Problem, truck: Sequence[Trip]) -> Timetable:
    """Of one truck's trips in turn, with the time that their goods take."""
    trips = [trip for trip in truck if trip.sites]
    takes_time = problem.uses(Rule.UNLOADING_TIME)
    rooms = [stop_rooms(problem, trip) for trip in trips] if takes_time else None
    return timetable(problem, truck[0].day, truck[0].vehicle, [t.sites for t in trips], rooms)


def more_that_fits(
    problem: Problem, truck: Sequence[Trip], turn: int, item: int, most: float
) -> float:
    """How much more of the item, up to `most`, the truck has room and time for on this trip."""
    product, trip = problem.item_product[item], truck[turn]
    most = min(most, float(units_within(problem, spare_load(problem, trip)[None])[0, product]))
    if not problem.uses(Rule.UNLOADING_TIME):
        return most
    step = 10.0 ** -int(problem.product_decimals[product])

    def is_late(steps: int) -> bool:
        fuller = [*truck[:turn], with_more(problem, trip, item, steps * step), *truck[turn + 1 :]]
        return not timetable_of(problem, fuller).is_feasible

    steps = bisect_left(range(1, round(most / step) + 1), True, key=is_late)
    return round(steps * step, problem.decimals)


def trucks_out(problem: Problem, trips: Iterable[Trip]) -> Ints:
    """By vehicle type and day."""
    out = np.zeros_like(problem.vehicle_counts)
    for cell, count in Counter((t.vehicle, t.day) for t, *_ in truck_days(trips)).items():
        out[cell] = count
    return out


def peak_cost(problem: Problem, out: Ints) -> float:
    """Of employing the drivers of each type's busiest day."""
    return float(np.dot([vehicle.peak_cost for vehicle in problem.fleet], out.max(axis=1)))


def trip_distance(problem: Problem, sites: Sequence[int]) -> float:
    return float(problem.distance[[PLANT, *sites], [*sites, PLANT]].sum())


def priced(problem: Problem, day: int, vehicle: int, tours: Sequence[Tour]) -> TruckDay | None:
    """One truck's day with its cost, or None if the truck may not drive it even when empty."""
    times = timetable(problem, day, vehicle, tours)
    if not times.is_feasible:
        return None
    return TruckDay(day, vehicle, tuple(tours), day_cost(problem, vehicle, tours, times.minutes))


def day_cost(problem: Problem, vehicle: int, tours: Sequence[Tour], minutes: float) -> float:
    truck, distance = problem.fleet[vehicle], sum(trip_distance(problem, tour) for tour in tours)
    return float(truck.price(distance, truck.paid(minutes)))
