"""Windows and shifts that cross midnight, in every part that keeps the clock."""

import datetime as dt
import math
from collections import defaultdict
from dataclasses import replace
from itertools import permutations

import numpy as np
import polars as pl
import pytest

from pidrp import Problem, VehicleType, check, solve
from pidrp.model.diagnosis.limits import delivery_limits
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.timetable import timetable
from pidrp.model.rules.trips import Trip
from pidrp.report.routes import routes_of
from pidrp.solver.mip.options import every_option
from pidrp.solver.mip.truck_days import every_tour
from pidrp.solver.task import Task
from tests.problems import PLAN_DATE, around_the_clock, random_problem

NIGHT, EARLY, ANY = "22:00-6:00", "4:00-13:00", "-"
METHODS = [{"method": "exact"}, {"iterations": 300, "workers": 1}]


def network(stores, shifts, plant=ANY, days=1, **frames):
    """Empty stores half an hour from the plant, which need a delivery every day."""
    ids, dates = ["P", *"ABC"[: len(stores)]], [PLAN_DATE + dt.timedelta(d) for d in range(days)]

    def spans(kind, texts):
        starts, ends = zip(*(text.split("-") for text in texts), strict=True)
        return {f"{kind}_start": starts, f"{kind}_end": ends}

    def by_site(at_plant, at_stores):
        return [at_plant] + [at_stores] * len(stores)

    sites = {"site_id": ids, "kind": by_site("plant", "customer"), "x": by_site(0, 30)}
    sites |= {"y": range(len(ids)), "storage_capacity": by_site(900, 10), "holding_cost": 0}
    fleet = {"vehicle_type": shifts, "count": 1, "capacity": 99, "cost_per_distance": 1}
    return Problem.from_frames(
        sites=pl.DataFrame(sites | spans("window", [plant, *stores])),
        fleet=pl.DataFrame(fleet | spans("shift", shifts) | {"speed": 60, "max_minutes": 480}),
        demand=pl.DataFrame(
            [{"site_id": s, "date": d, "quantity": 10} for s in ids[1:] for d in dates]
        ),
        inventory=pl.DataFrame({"site_id": ids, "date": PLAN_DATE, "on_hand": by_site(900, 0)}),
        start_date=PLAN_DATE,
        horizon_days=days,
        **{name: pl.DataFrame(rows) for name, rows in frames.items()},
    )


def hours_served(plan):
    return (plan.stops.sort("period", "site_id")["start_minute"] / 60).round(1).to_list()


@pytest.mark.parametrize("settings", METHODS)
@pytest.mark.parametrize(
    ("stores", "shifts", "plant", "hours"),
    [
        (["2:00-5:00"], [NIGHT], ANY, [26]),
        (["2:00-5:00"], ["22:00-"], ANY, [26]),
        (["2:00-5:00"], [ANY], "22:00-6:00", [2]),
        (["22:00-7:00"], [EARLY], ANY, [4.5]),
        (["22:00-7:00"], [ANY], ANY, [22]),
        (["22:00-7:00", "8:00-9:00"], [ANY], ANY, [7, 8]),
        (["0:00-0:00"], [EARLY], "0:00-0:00", [4.5]),
        (["14:00-14:00"], [EARLY], "9:00-9:00", [4.5]),
        (["2:00-5:00"], ["6:00-6:00"], ANY, [26]),
        (["8:00-9:00"], ["0:00-0:00"], ANY, [8]),
        (["2:00-5:00"], [NIGHT], "0:00-24:00", [26]),
        ([ANY], [NIGHT], "1:00-9:00", [25.5]),
        ([ANY], [EARLY], "20:00-8:00", [4.5]),
        (["1:00-2:00", "10:00-11:00"], [NIGHT, EARLY], ANY, [25, 10]),
    ],
)
def test_a_store_is_served_when_both_it_and_a_truck_are_at_work(
    stores, shifts, plant, hours, settings
):
    plan = solve(network(stores, shifts, plant), **settings)
    assert plan.shortages.is_empty()
    assert hours_served(plan) == hours


@pytest.mark.parametrize(("store", "shift"), [("7:00-21:00", NIGHT), ("14:00-4:15", EARLY)])
def test_hours_that_never_meet_are_proven_so(store, shift):
    plan = solve(network([store], [shift]), iterations=100, workers=1)
    assert plan.shortages.select("reason", "proven").rows() == [("out_of_reach", True)]


@pytest.mark.parametrize("settings", METHODS)
def test_after_midnight_the_next_dates_window_and_closure_count(settings):
    def on(day):
        return {"site_id": "A", "date": PLAN_DATE + dt.timedelta(day)}

    windows = [on(d) | {"window_start": f"{d}:00", "window_end": "5:00"} for d in (1, 3)]
    problem = network(["2:00-5:00"], [NIGHT], days=3, windows=windows)
    plan = solve(problem, **settings)
    assert hours_served(plan) == [25, 26, 27]
    routes = routes_of(problem, plan, defaultdict(int))
    assert [route.stops[0].window for route in routes][-1] == (1620, 1740)
    assert hours_served(solve(problem.days_from(0, 1), **settings)) == [25]

    closed = network(["2:00-5:00"], [NIGHT], days=3, windows=windows, closures=[on(3)])
    assert solve(closed, **settings).shortages["period"].to_list() == [3]
    assert "window" in {violation.rule for violation in check(closed, plan).violations}


@pytest.mark.parametrize("settings", METHODS)
def test_the_morning_belongs_to_the_window_of_the_evening_before(settings):
    sunday = {"site_id": "A", "weekday": "Sun, Tue", "window_start": "22:00", "window_end": "7:00"}
    problem = network(["15:00-16:00"], [EARLY], days=3, windows=[sunday])
    plan = solve(problem, **settings)
    assert plan.stops["period"].to_list() == [1, 3]
    again = solve(problem, previous=plan, frozen_days=2, **settings)
    assert again.stops.equals(plan.stops)
    assert again.exceptions.is_empty()


def test_minutes_that_span_several_days_do_not_repeat():
    truck = VehicleType(count=1, capacity=9, speed=60)
    problem = Problem(
        demand=[[0], [1]],
        distance=[[0, 300], [300, 0]],
        fleet=[truck],
        window_start=[0, 100],
        window_end=[3000, 200],
    )
    assert not timetable(problem, 0, 0, [[1]]).is_feasible
    assert timetable(problem.replace(window_end=[math.inf, 50]), 0, 0, [[1]]).is_feasible


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sweep(quick=3)
def test_the_timetable_the_checker_the_proofs_and_exact_agree(seed):
    problem = around_the_clock(random_problem(seed, 3, 2, all_rules=False), seed)
    problem = problem.replace(fleet=[replace(problem.fleet[0], max_trips=1, cost_per_minute=1)])
    reachable, cheapest = delivery_limits(problem).reachable[0], {}
    for day, tour in ((d, t) for d in (0, 1) for n in (1, 3) for t in permutations((1, 2, 3), n)):
        trip = Trip(day, 0, tour, (0.0,) * len(tour))
        plan = plan_from_decisions(problem, [trip], np.zeros((1, 2)))
        faults = {violation.rule for violation in check(problem, plan).violations}
        if timetable(problem, day, 0, [tour]).is_feasible:
            assert not faults
            assert reachable[list(tour), day].all()
            key = day, frozenset(tour)
            cheapest[key] = min(plan.routes["cost"].sum(), cheapest.get(key, math.inf))
        else:
            assert faults & {"window", "shift"}
    offered = {}
    for day, _, (tour,), cost, _ in every_option(Task.plain(problem), every_tour(problem), 999):
        if len(tour) != 2:
            offered[day, frozenset(tour)] = min(cost, offered.get((day, frozenset(tour)), math.inf))
    assert offered == pytest.approx(cheapest)
