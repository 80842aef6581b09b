"""The checker against the best known solutions of the five routing sets."""

import re
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from pidrp import Plan, check
from pidrp.benchmarks.instances import load_instance
from pidrp.benchmarks.runner import instance_files
from pidrp.benchmarks.solutions import read_solution
from tests.problems import BENCHMARKS, needs_benchmarks

NAMES = "capacitated", "mixed_fleet", "multi_trip", "site_dependent", "time_windows"
SETS = [BENCHMARKS / "routing" / name for name in NAMES]
FILES = instance_files(SETS) if BENCHMARKS.is_dir() else SETS
# What a .sol file's cost is divided by. Some of the mixed fleets' are in PyVRP's own units.
COST_UNITS = {"site_dependent": [1000], "multi_trip": [10], "mixed_fleet": [1, 100_000]}

pytestmark = needs_benchmarks


def in_its_tier(file):
    is_first_of_its_set = file == next(other for other in FILES if other.parent == file.parent)
    return pytest.param(file, id=file.stem, marks=[] if is_first_of_its_set else pytest.mark.slow)


@pytest.fixture(scope="module", params=list(map(in_its_tier, FILES)))
def known(request):
    instance = load_instance(request.param)
    return request.param, instance, read_solution(request.param.with_suffix(".sol"), instance)


def rules_broken(problem, plan):
    """Only the decisions are checked, so that no stale claim is taken for the broken rule."""
    routes = plan.routes.select("period", "route_id", "vehicle_type", "truck_id", "trip")
    verdict = check(problem, Plan(deliveries=plan.deliveries, routes=routes))
    return {violation.rule for violation in verdict.violations}


def with_fleet(problem, **changes):
    return problem.replace(fleet=[replace(vehicle, **changes) for vehicle in problem.fleet])


def test_it_is_accepted_at_its_stated_cost(known):
    file, instance, plan = known
    stated = float(re.search(r"Cost:? (\S+)", file.with_suffix(".sol").read_text())[1])
    verdict = check(instance.problem, plan)
    assert (instance.family, verdict.violations) == (file.parent.name, ())
    # Stated costs have two decimals, or add up legs that were rounded to three.
    close = 1e-5 if instance.family in ("site_dependent", "mixed_fleet") else 1e-9
    units = COST_UNITS.get(instance.family, [1])
    assert verdict.total_cost in [pytest.approx(stated / unit, rel=close) for unit in units]


def test_it_is_rejected_once_a_weight_limit_is_tightened(known):
    _, instance, plan = known
    problem = instance.problem.replace(products=[replace(instance.problem.products[0], weight=2)])
    heaviest = 2 * plan.routes["load"].max()
    assert rules_broken(with_fleet(problem, max_weight=heaviest), plan) == set()
    assert rules_broken(with_fleet(problem, max_weight=heaviest - 1), plan) == {"weight"}


def test_it_is_rejected_once_access_is_tightened(known):
    _, instance, plan = known
    allowed = np.arange(instance.problem.n_sites) != 1
    assert rules_broken(with_fleet(instance.problem, allowed_sites=allowed), plan) == {"access"}


def earliest_times(problem, plan):
    """The earliest start of service by site, and the last truck's earliest return."""
    starts, last_return = {}, 0
    stops = plan.deliveries.join(plan.routes.select("route_id", "truck_id", "trip"), on="route_id")
    for truck in stops.sort("trip", "stop_number").partition_by("truck_id"):
        now = here = 0
        for trip in truck.partition_by("trip"):
            for site in [*trip["site_id"].cast(pl.Int64), 0]:
                now += problem.service_minutes[here] + problem.minutes[here, site]
                starts[site] = now = max(now, problem.window_start[site, 0])
                here = site
        last_return = max(last_return, now)
    del starts[0]
    return starts, last_return


def test_it_is_rejected_once_a_window_or_a_shift_is_tightened(known):
    _, instance, plan = known
    problem = instance.problem.replace(minutes=instance.problem.distance)
    problem = with_fleet(problem, max_minutes=np.inf)
    starts, last_return = earliest_times(problem, plan)
    site = max(starts, key=lambda site: starts[site] - problem.window_start[site, 0])
    ends = problem.window_end.copy()

    ends[site] = starts[site]
    tight = with_fleet(problem.replace(window_end=ends), shift_end=last_return)
    assert rules_broken(tight, plan) == set()
    assert rules_broken(with_fleet(tight, shift_end=last_return - 0.01), plan) == {"shift"}
    ends[site] -= 0.01
    assert rules_broken(problem.replace(window_end=ends), plan) == {"window"}
