import datetime as dt
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest

from pidrp import Problem, VehicleType, check
from pidrp.model.diagnosis.limits import delivery_limits
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.timetable import timetable
from pidrp.model.rules.trips import Trip
from tests.model.twins import in_whole_minutes, random_tours, shortest_day
from tests.problems import random_problem

CLOCK_RULES = {"window", "shift", "max_trips", "access", "no_road"}


def random_days(problems, each):
    for seed in range(problems):
        rng = np.random.default_rng(seed)
        problem = in_whole_minutes(random_problem(seed, customers=4, clock=True))
        for _ in range(each):
            day, vehicle = rng.integers(0, (problem.n_days, len(problem.fleet))).tolist()
            yield problem, day, vehicle, random_tours(rng, problem)


def test_the_timetable_is_the_shortest_day_and_then_the_earliest():
    feasible = 0
    for case in random_days(40, 25):
        times, best = timetable(*case), shortest_day(*case)
        assert ((times.minutes, times.trips[0].start) if times.is_feasible else None) == best
        feasible += times.is_feasible
    assert 200 < feasible < 800


def test_no_feasible_day_is_beyond_the_limits():
    feasible = [case for case in random_days(40, 8) if shortest_day(*case)]
    on_open_days = [case for case in feasible if not case[0].closed[:, case[1]].any()]
    assert len(on_open_days) > 50
    for problem, day, vehicle, tours in on_open_days:
        limits = delivery_limits(problem)
        assert limits.reachable[vehicle, np.concatenate(tours), day].all()
        trips = len(tours) * problem.vehicle_counts[vehicle, day]
        assert limits.most_trips[vehicle, day] >= trips


def test_the_checker_accepts_just_the_feasible_days_with_their_times():
    accepted = []
    for problem, day, vehicle, tours in random_days(20, 3):
        trips = [Trip(day, vehicle, t, (0,) * len(t), 0, turn) for turn, t in enumerate(tours)]
        plan = plan_from_decisions(problem, trips, np.zeros(problem.n_days))
        broken = {violation.rule for violation in check(problem, plan).violations}
        if shortest_day(problem, day, vehicle, tours):
            assert not broken & (CLOCK_RULES | {"tables", "cost"})
        else:
            assert broken & CLOCK_RULES
        accepted.append(not broken & CLOCK_RULES)
    assert 10 < sum(accepted) < len(accepted) - 10


@pytest.mark.parametrize(
    ("zone", "date", "minute", "moment"),
    [
        ("Europe/Berlin", "2027-03-28", 390, "2027-03-28T06:30:00+02:00"),
        ("Europe/Berlin", "2027-03-28", 150, "2027-03-28T03:00:00+02:00"),
        ("Europe/Berlin", "2027-03-27", 1440 + 390, "2027-03-28T06:30:00+02:00"),
        ("Europe/Berlin", "2027-10-31", 390, "2027-10-31T06:30:00+01:00"),
        ("Europe/Berlin", "2027-10-31", 150, "2027-10-31T02:30:00+02:00"),
        ("America/Santiago", "2027-09-05", 20, "2027-09-05T01:00:00-03:00"),
        ("Australia/Lord_Howe", "2027-10-03", 130, "2027-10-03T02:30:00+11:00"),
    ],
)
def test_times_are_local_on_the_days_that_the_clocks_change(zone, date, minute, moment):
    problem = Problem(
        demand=[[0], [0]],
        distance=[[0, 10], [10, 0]],
        fleet=[VehicleType(count=1, capacity=1, speed=60)],
        window_start=[0, minute],
        start_date=dt.date.fromisoformat(date),
        timezone=zone,
    )
    plan = plan_from_decisions(problem, [Trip(0, 0, (1,), (0,))], np.zeros(1))
    assert plan.stops["start_time"][0].astimezone(ZoneInfo(zone)).isoformat() == moment
    assert check(problem, plan).ok
    early = plan.stops.with_columns(pl.col("start_time") - pl.duration(hours=1))
    assert not check(problem, replace(plan, stops=early)).ok
