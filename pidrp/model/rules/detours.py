"""What one more stop adds to a truck's day, for many sites at once."""

import math
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.rules_used import TIMED_RULES
from pidrp.model.rules.openings import likeliest_windows
from pidrp.model.rules.timetable import TIME_TOLERANCE, has_driving_times, latest_starts, timetable

Tours = Sequence[Sequence[int]]


class _Roads:
    """Distances or minutes, copied so that the way to and from all chosen sites is one row."""

    def __init__(self, problem: Problem, matrix: Floats, sites: Ints) -> None:
        self.matrix = matrix
        self.there = matrix.take(sites, axis=1)
        self.back = np.ascontiguousarray(matrix[sites].T)
        self.there[problem.no_road[:, sites]] = np.inf
        self.back[problem.no_road[sites].T] = np.inf

    def along(self, path: Ints) -> Floats:
        """By leg. An empty tour is not driven."""
        return np.where(path[:-1] == path[1:], 0, self.matrix[path[:-1], path[1:]])


class Detours:
    def __init__(self, problem: Problem, sites: Ints) -> None:
        self.problem, self.sites = problem, sites
        self._windows = cache(partial(likeliest_windows, problem))
        self.distance = self.driving = _Roads(problem, problem.distance, sites)
        self.is_timed = problem.uses(*TIMED_RULES)
        if self.is_timed and problem.minutes is not None:
            self.driving = _Roads(problem, problem.minutes, sites)

    def cost(self, day: int, vehicle: int, tours: Tours, turn: int, to_beat: Floats) -> Floats:
        """By site, the cheapest place in tour `turn`; infinite where every place breaks a rule.

        The goods' handling time is left out.
        Timing is the dear part, so a site is given up if its distance alone costs `to_beat`.
        """
        problem, kind = self.problem, self.problem.fleet[vehicle]
        path = np.array([PLANT, *(site for tour in tours for site in (*tour, PLANT))])
        legs = np.arange(len(tours[turn]) + 1) + sum(len(tour) + 1 for tour in tours[:turn])
        added = self.distance.there[path[legs]]
        added += self.distance.back[path[legs + 1]]
        added -= self.distance.along(path)[legs, None]
        cost = _priced(added, kind.cost_per_distance)
        hopeful = np.flatnonzero(
            problem.allowed[vehicle, self.sites] & (cost.min(axis=0) < to_beat)
        )
        cost, cheapest = cost[:, hopeful], np.full(len(self.sites), np.inf)
        if len(hopeful) and self.is_timed and has_driving_times(problem, vehicle):
            before = timetable(problem, day, vehicle, [tour for tour in tours if tour]).minutes
            after = self._minutes(day, vehicle, path, legs, hopeful)
            paid = kind.paid(before) if any(tours) else 0
            cost += _priced(kind.paid(after) - paid, kind.cost_per_minute)
        cheapest[hopeful] = cost.min(axis=0)
        return cheapest

    def _minutes(self, day: int, vehicle: int, path: Ints, legs: Ints, chosen: Ints) -> Floats:
        """The length of the day with each site put into each leg, by leg and site.

        A call's window, less the work before it, is a window on the day's start. The day is in time
        if none of those opens after a later one closes, and it waits for as long as the last to
        open does so after the first to close.
        """
        problem, kind, sites = self.problem, self.problem.fleet[vehicle], self.sites[chosen]
        pace = 1 if problem.minutes is not None else 60 / (kind.speed or math.inf)
        service, driving = problem.service_minutes[path], pace * self.driving.along(path)
        work = np.append(0, (service[:-1] + driving).cumsum())
        starts, ends = self._windows(day, vehicle).T
        back_by, ends = ends[PLANT], latest_starts(problem, ends, problem.service_minutes)
        opens = np.where(path == PLANT, 0, starts[path]) - work
        closes = np.where(path == PLANT, np.inf, ends[path]) - work
        opens[0], closes[-1] = starts[PLANT], back_by - work[-1]

        # A leg without a road is already priced as infinite.
        there, back = (
            pace * np.nan_to_num(way[:, chosen], posinf=0)
            for way in (self.driving.there[path[legs]], self.driving.back[path[legs + 1]])
        )
        arrival = (work + service)[legs, None] + there
        delay = there + problem.service_minutes[sites] + back - driving[legs, None]
        earliest = np.maximum.accumulate(opens)[legs, None]
        latest = ends[sites] - arrival
        earliest = np.maximum(earliest, starts[sites] - arrival)
        in_time = earliest <= latest + TIME_TOLERANCE
        rest_closes = np.minimum.accumulate(closes[::-1])[::-1][legs + 1, None] - delay
        in_time &= earliest <= rest_closes + TIME_TOLERANCE

        rest_opens = np.maximum.accumulate(opens[::-1])[::-1][legs + 1, None] - delay
        latest = np.minimum(latest, np.minimum.accumulate(closes)[legs, None])
        waiting = np.maximum(earliest, rest_opens) - np.minimum(latest, rest_closes)
        minutes = work[-1] + delay + waiting.clip(0)
        return np.where(in_time & (minutes <= kind.max_minutes + TIME_TOLERANCE), minutes, np.inf)


def _priced(amounts: Floats, price: float) -> Floats:
    """What is impossible stays so at a price of 0."""
    return amounts * price if price else np.where(np.isinf(amounts), np.inf, 0)
