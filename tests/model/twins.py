"""Slow and obvious versions of what the model works out, and random trucks to try them on."""

from itertools import pairwise

import numpy as np


def shortest_day(problem, day, vehicle, tours):
    """Try every whole minute as the start. Return the minutes and the start, or None."""
    kind = problem.fleet[vehicle]
    legs = list(pairwise([0, *(site for tour in tours for site in (*tour, 0))]))
    if len(tours) > kind.max_trips:
        return None
    if any(problem.no_road[leg] or not problem.allowed[vehicle, leg[1]] for leg in legs):
        return None
    starts = np.arange(max(kind.shift_start, problem.window_start[0, day]), 1440)
    now, on_time = starts, np.ones(len(starts), dtype=bool)
    for here, there in legs:
        now = now + problem.service_minutes[here] + problem.minutes[here, there]
        if there:
            now = np.maximum(now, problem.window_start[there, day])
            on_time &= now <= problem.window_end[there, day]
    on_time &= now <= min(kind.shift_end, problem.window_end[0, day])
    on_time &= now - starts <= kind.max_minutes
    return min(zip((now - starts)[on_time], starts[on_time], strict=True), default=None)


def in_whole_minutes(problem):
    return problem if problem.minutes is not None else problem.replace(minutes=problem.distance)


def random_tours(rng, problem, most_stops=3):
    sites = rng.permutation(np.arange(1, problem.n_sites))[: rng.integers(1, most_stops + 1)]
    tours = np.split(sites, np.sort(rng.integers(0, len(sites), 2)))
    return [tuple(tour.tolist()) for tour in tours if len(tour)]
