import math
from dataclasses import replace

import numpy as np
import pytest

from pidrp import Problem, Product, VehicleType
from pidrp.model.rules.trips import Trip
from pidrp.solver.mip.steering import steered_cost
from pidrp.solver.split_deliveries import SplitSites
from pidrp.solver.task import Decisions
from tests.problems import random_problem
from tests.solver.mip.support import optimum_of, task_of

TRUCK = VehicleType(count=1, capacity=100, speed=60)
HUNGRY = Problem(
    demand=[[0, 0], [130, 20], [5, 5]],
    distance=[[0, 10, 10], [10, 0, 1], [10, 1, 0]],
    fleet=[TRUCK, replace(TRUCK, name="van", capacity=40)],
    opening_stock=[999, 0, 0],
    storage_capacity=[math.inf, 131, 5],
    service_minutes=[0, 30, 0],
    max_stops=3,
)


@pytest.mark.parametrize(
    ("change", "copies"),
    [
        ({}, 2),
        ({"max_stops": 1}, 1),
        ({"opening_stock": [999, 30, 0]}, 1),
        ({"fleet": [replace(TRUCK, capacity=10, max_trips=9)]}, 3),
        ({"demand": [[0, 0], [60, 60], [5, 5]]}, 1),
        ({"demand": [[0, 0], [60, 60], [5, 5]], "closed": [[0, 0], [0, 1], [0, 0]]}, 2),
        ({"demand": np.zeros((3, 2)), "orders": [[math.nan] * 2, [120, 0], [0, 0]]}, 2),
        (
            {
                "products": [Product(id="lead", size=0.1, weight=2)],
                "fleet": [replace(TRUCK, count=3, max_weight=100)],
            },
            3,
        ),
    ],
)
def test_a_site_has_as_many_copies_as_its_heaviest_day_needs_trips(change, copies):
    problem = HUNGRY.replace(**change)
    split = SplitSites(task_of(problem)).task.problem
    assert split.n_sites == 2 + copies
    assert (split.demand.sum(axis=0) == problem.demand.sum(axis=0)).all()


def test_a_truck_and_a_van_share_a_heavy_day_and_one_stop_serves_a_light_one():
    # The shift has no time for a second service.
    task = task_of(HUNGRY.replace(fleet=[replace(v, max_minutes=55) for v in HUNGRY.fleet]))
    split = SplitSites(task)
    merged = split.merge(optimum_of(split.task))
    assert sorted(trip.day for trip in merged.trips if 1 in trip.sites) == [0, 0, 1]
    assert steered_cost(task, merged) == steered_cost(task, optimum_of(task)) == 20 + 21 + 21


@pytest.mark.parametrize("demand", [130, 50])
def test_the_start_has_one_stop_a_site_and_day(demand):
    trips = [Trip(0, 0, (1, 2), (95.0, 5.0)), Trip(0, 1, (1,), (35.0,)), Trip(1, 0, (1,), (20.0,))]
    task = task_of(HUNGRY.replace(demand=[[0, 0], [demand, 20], [5, 5]]))
    split = SplitSites(replace(task, start=Decisions(trips, np.zeros((1, 2)))))
    stops = [(trip.day, site) for trip in split.task.start.trips for site in trip.sites]
    assert len(set(stops)) == len(stops)
    kept = trips if demand > 100 else trips[::2]
    assert split.merge(split.task.start).trips == kept


@pytest.mark.parametrize(("vehicle", "is_kept"), [(1, True), (0, False), (-1, False)])
def test_a_better_start_leads_the_merged_plans_if_it_is_still_valid(vehicle, is_kept):
    trips = [Trip(0, 0, (1, 2), (95.0, 5.0)), Trip(0, vehicle, (1,), (35.0,))]
    start = Decisions(trips, np.zeros((1, 2)))
    split = SplitSites(replace(task_of(HUNGRY), start=start))
    assert (split.merge_all([start._replace(trips=[])])[0] is start) == is_kept


@pytest.mark.parametrize("seed", [7, 8, 14, 19, 21, 35])
def test_merged_plans_keep_every_rule(seed):
    products, clock = [(3, False), (1, True), (2, True)][seed % 3]
    problem = random_problem(seed, customers=2, days=2, products=products, clock=clock)
    fleet = [replace(truck, capacity=truck.capacity // 4 + 2, count=2) for truck in problem.fleet]
    task = task_of(problem.replace(max_stops=2, fleet=fleet))
    split = SplitSites(task)
    assert split.task.problem.n_sites > problem.n_sites
    found = optimum_of(split.task)
    assert (
        steered_cost(task, split.merge(found)) <= steered_cost(split.task, found) + 1e-6 < math.inf
    )
