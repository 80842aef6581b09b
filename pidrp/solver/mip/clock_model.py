"""The times of truck days whose stops take longer the more they drop."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, product
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.openings import stretches
from pidrp.model.rules.timetable import TIME_TOLERANCE, latest_starts, timetable
from pidrp.solver.mip.options import Option, largest_stops
from pidrp.solver.mip.program import Mip, Term
from pidrp.solver.mip.slots import Run, Slots, runs_of
from pidrp.solver.mip.truck_days import TooManyChoicesError
from pidrp.solver.task import Task
from pidrp.solver.tuning.mip import MOST_WINDOW_CHOICES

USUAL_MINUTES = 60

Window = tuple[float, float]  # in which a call may start, if it has nothing to handle


class Way(NamedTuple):
    """An option with a slot for each trip, and a window for each call. One truck drives it."""

    option: int
    slots: tuple[int, ...]
    windows: tuple[Window, ...]


class ClockModel:
    """A call is a loading, a stop or the last return. Those of a way not taken are at minute 0.

    Raises `TooManyChoicesError` if there would be over `most` calls.
    """

    def __init__(
        self, mip: Mip, task: Task, options: Sequence[Option], slots: Slots, most: int
    ) -> None:
        self._task, self._options = task, options
        self._ways: list[Way] = []
        calls, n_calls = [], 0
        for index, option in enumerate(options):
            sites, minutes = _calls(task.problem, option)
            turns = (np.array(sites) == PLANT).cumsum() - 1
            choices = _window_choices(task.problem, option, sites, minutes)
            for own, windows in product(_slot_choices(option, slots.of_run), choices):
                slot = np.array([*own, own[-1]])[turns]
                way = np.full(len(sites), len(self._ways))
                calls.append(np.column_stack([way, slot, sites, minutes, windows]))
                self._ways.append(Way(index, own, windows))
                if (n_calls := n_calls + len(sites)) > most:
                    raise TooManyChoicesError
        table = np.vstack([np.zeros((0, 6)), *calls]).T
        self._way, self._slot, self._site = table[:3].astype(np.int64)
        self._option = np.array([way.option for way in self._ways], np.int64)
        self._taken = mip.variables(len(self._ways), upper=1, whole=True)
        self._add_times(mip, *table[3:])

    def tie(self, mip: Mip, slots: Slots, driven: Ints, stop_rows: Ints) -> None:
        """`stop_rows` add up the room of each of the slots' stops, and must come to 0."""
        mip.extend(mip.rows(len(driven), (-1, driven), equal=0)[self._option], (1, self._taken))
        uses = [(k, slot) for k, way in enumerate(self._ways) for slot in way.slots]
        way, slot = np.array(uses, np.int64).reshape(-1, 2).T
        rows = mip.rows(len(slots.used), (-1, slots.used), equal=0)
        mip.extend(rows[slot], (1, self._taken[way]))
        stops = slots.stop_of(self._slot[self._stops], self._site[self._stops])
        mip.extend(stop_rows[stops], (-1, self._rooms))

    def trucks(self, values: Floats) -> list[tuple[int, Sequence[int]]]:
        """The option and the slots of each truck that goes out."""
        return [self._ways[k][:2] for k in np.flatnonzero(values[self._taken] > 0.5)]

    def _add_times(self, mip: Mip, minutes: Floats, opens: Floats, latest: Floats) -> None:
        problem, site, taken = self._task.problem, self._site, self._taken[self._way]
        trucks = [problem.fleet[self._options[way.option].vehicle] for way in self._ways]
        capacity = np.array([truck.capacity for truck in trucks])[self._way]
        self._stops = stops = np.flatnonzero(site != PLANT)
        loading = np.maximum.accumulate(np.arange(len(site)) * (site == PLANT))[stops]
        most = np.minimum(largest_stops(self._task)[site], capacity)[stops]
        self._rooms = rooms = mip.variables(
            len(stops), upper=most, unit=np.where(most, most / 4, 1)
        )
        mip.rows(len(stops), (1, rooms), (-most, taken[stops]), at_most=0)
        is_loading = np.isin(np.arange(len(site)), loading)
        loads = mip.rows(len(site), (-capacity, taken), at_most=np.where(is_loading, 0, math.inf))
        mip.extend(loads[loading], (1, rooms))

        starts, rate = mip.variables(len(site), unit=USUAL_MINUTES), problem.minutes_per_unit
        mip.rows(len(site), (1, starts), (-opens, taken), at_least=np.where(opens, 0, -math.inf))
        in_time = _at_most(mip, latest, taken, (1, starts))
        mip.extend(in_time[stops], (rate[site[stops]] * problem.finish_in_window, rooms))
        is_last = np.diff(self._way, append=-1) != 0
        gap = (1, np.roll(starts, -1)), (-1, starts), (-minutes, taken)
        in_turn = mip.rows(len(site), *gap, at_least=np.where(is_last, -math.inf, 0))
        mip.extend(in_turn[stops], (-rate[site[stops]], rooms))
        mip.extend(in_turn[loading], (-rate[PLANT], rooms))

        length = (1, starts[is_last]), (-1, starts[np.roll(is_last, 1)])
        _at_most(mip, np.array([truck.max_minutes for truck in trucks]), self._taken, *length)
        # An option's cost has the minutes of its day when empty.
        price = np.array([truck.cost_per_minute for truck in trucks])
        paid = np.array([_paid_minutes(problem, option) for option in self._options])
        longer = mip.variables(len(trucks), cost=price, unit=USUAL_MINUTES)
        _at_most(mip, paid[self._option], self._taken, *length, (-1, longer))


def _at_most(mip: Mip, limit: Floats, taken: Ints, *terms: Term) -> Ints:
    binds = np.isfinite(limit)
    scaled = -np.where(binds, limit, 0), taken
    return mip.rows(len(limit), *terms, scaled, at_most=np.where(binds, 0, math.inf))


def _paid_minutes(problem: Problem, option: Option) -> float:
    """Of the day when empty, or inf if minutes are free."""
    truck = problem.fleet[option.vehicle]
    if not truck.cost_per_minute:
        return math.inf
    return float(truck.paid(timetable(problem, *option[:3]).minutes))


def _calls(problem: Problem, option: Option) -> tuple[list[int], Floats]:
    """Their sites, and the minutes from each to the next when there is nothing to handle."""
    sites = [PLANT, *(site for tour in option.tours for site in (*tour, PLANT))]
    driving = problem.driving_minutes(option.vehicle, (sites[:-1], sites[1:]))
    return sites, np.append(problem.service_minutes[sites[:-1]] + driving, 0)


def _slot_choices(option: Option, of_run: Mapping[Run, range]) -> Iterator[tuple[int, ...]]:
    """A run's slots are alike, so a truck that repeats a run may take them in a row."""
    runs = runs_of(option)
    repeats = Counter(runs)
    firsts = (of_run[run][: max(len(of_run[run]) - n + 1, 0)] for run, n in repeats.items())
    for choice in product(*firsts):
        slots = dict(zip(repeats, map(count, choice), strict=True))
        yield tuple(next(slots[run]) for run in runs)


def _window_choices(
    problem: Problem, option: Option, sites: list[int], minutes: Floats
) -> Iterator[tuple[Window, ...]]:
    """Those that an empty truck can keep. There is more than one only around midnight."""
    for stretch in stretches(problem, option.day, option.vehicle, sites):
        latest = latest_starts(problem, stretch.closes, problem.service_minutes[sites])
        ways: list[tuple[float, tuple[Window, ...]]] = [(stretch.first, ())]
        for call, site in enumerate(sites):
            own = zip(stretch.opens[:, call].tolist(), latest[:, call].tolist(), strict=True)
            windows = [(stretch.first, stretch.last)] if site == PLANT else _widest(own)
            ways = [
                (max(now, window[0]) + minutes[call], (*before, window))
                for (now, before), window in product(ways, windows)
                if max(now, window[0]) <= min(window[1], stretch.last) + TIME_TOLERANCE
            ]
            if len(ways) > MOST_WINDOW_CHOICES:
                raise TooManyChoicesError
        yield from (windows for _, windows in ways)


def _widest(windows: Iterable[Window]) -> list[Window]:
    """Those that exist, and lie within no earlier one."""
    kept: list[Window] = []
    for window in sorted(window for window in windows if not math.isnan(window[0])):
        if not kept or window[1] > kept[-1][1]:
            kept.append(window)
    return kept
