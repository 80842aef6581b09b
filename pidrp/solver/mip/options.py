"""The truck days that a model chooses among, and how frozen trips narrow that choice."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.rules.trips import Tour, Trip, priced, truck_days
from pidrp.solver.mip.truck_days import Combiner, TooManyChoicesError
from pidrp.solver.task import Task


class Option(NamedTuple):
    """A truck day, at its cost when empty. Its first tours are those of the `frozen` trips."""

    day: int
    vehicle: int
    tours: tuple[Tour, ...]
    cost: float
    frozen: tuple[Trip, ...] = ()


def driven_options(task: Task, trips: Iterable[Trip]) -> Counter[Option]:
    """How often these trips drive each option. Days that the task rules out are left out."""
    heads, found = _frozen_trucks(task), Counter[Option]()
    for truck in truck_days(trips):
        frozen = _unnumbered(trip for trip in truck if trip.is_frozen)
        tours = [trip.sites for trip in sorted(truck, key=lambda trip: not trip.is_frozen)]
        day = priced(task.problem, truck[0].day, truck[0].vehicle, tours)
        is_known = not frozen or frozen in heads
        if day and is_known and (len(frozen) == len(tours) or _takes_new_trips(task, day.day)):
            found[Option(*day, frozen)] += 1
    return found


def every_option(task: Task, tours: Sequence[Tour], most: int) -> list[Option]:
    """All that can be made of these tours and the frozen trips, if at most `most`."""
    combiner = Combiner(task.problem, tours, most, largest_stops(task))
    days = [day for day in range(task.problem.n_days) if _takes_new_trips(task, day)]
    found = [Option(*day) for day in combiner.truck_days(days)]
    for frozen in _frozen_trucks(task):
        day, vehicle, head = frozen[0].day, frozen[0].vehicle, [trip.sites for trip in frozen]
        longer = combiner.after(day, vehicle, head) if day in days else []
        as_it_is = priced(task.problem, day, vehicle, head)
        found += [Option(*option, frozen) for option in (as_it_is, *longer) if option]
    if len(found) > most:
        raise TooManyChoicesError
    return found


def keeps_frozen_trips(task: Task, trips: Iterable[Trip]) -> bool:
    """Whether each frozen truck begins its day as it was loaded, and nothing else is in the way."""
    missing = Counter(map(_unnumbered, truck_days(task.frozen)))
    for truck in truck_days(trips):
        head = _unnumbered(takewhile(lambda trip: trip.is_frozen, truck))
        if len(head) < len(truck) and not _takes_new_trips(task, truck[0].day):
            return False
        missing[head] -= 1
    return not +missing


def _takes_new_trips(task: Task, day: int) -> bool:
    return task.rescue_trips or day >= task.frozen_days


def largest_stops(task: Task) -> Floats:
    """By site, the most room that any stop drops."""
    lines = task.problem.lines
    goods = np.minimum(task.room_by_site(task.largest_drop), task.site_room).max(axis=1)
    np.add.at(goods, lines.site[lines.open], lines.added_load[lines.open, 0].clip(0))
    return np.asarray(goods)


def frozen_trips(task: Task) -> Counter[Trip]:
    return Counter(_unnumbered(task.frozen))


def _frozen_trucks(task: Task) -> dict[tuple[Trip, ...], None]:
    return dict.fromkeys(map(_unnumbered, truck_days(task.frozen)))


def _unnumbered(trips: Iterable[Trip]) -> tuple[Trip, ...]:
    """Each plan numbers its trucks in its own way."""
    return tuple(trip._replace(truck=-1, turn=0) for trip in trips)
