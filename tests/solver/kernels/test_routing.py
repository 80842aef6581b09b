import math
from dataclasses import replace
from itertools import product
from unittest.mock import patch

import numpy as np
import pytest

from pidrp import Problem, VehicleType
from pidrp.model.rules.timetable import timetable
from pidrp.model.rules.trips import trip_distance, truck_days
from pidrp.solver.kernels.routing import insertion
from pidrp.solver.kernels.routing.clock import time_touched_trucks
from pidrp.solver.kernels.routing.fleet import refit_trucks
from pidrp.solver.kernels.routing.places import ANY_LOAD
from pidrp.solver.kernels.state import journal, objective
from pidrp.solver.kernels.state.edits import link_stop, unlink_stop
from pidrp.solver.kernels.state.layouts import NONE, PLANT
from pidrp.solver.tuning import shakes as tuning
from tests.solver.twins import constructed, decisions, without_exceptions


def find_places(*arguments):
    """Without blinking. The patch ends at once, or a first search would be compiled with it."""
    try_all = patch.object(tuning, "FAR_TRUCKS_TRIED", 1000)
    with patch.object(insertion, "below", lambda work, end: 0), try_all:
        insertion.find_places(*arguments)


def cost_after(search, edit, *arguments):
    net, schedule = search.net, search.schedule
    journal.begin(schedule)
    edit(net, schedule, *arguments)
    time_touched_trucks(net, schedule, search.work)
    cost = math.inf if objective.faults(schedule) else objective.penalised_cost(net, schedule)
    journal.undo(net, schedule)
    return cost


def taken_out(search, most):
    """Yield the day and site of some stops, each while it is off its route."""
    net, schedule = search.net, search.schedule
    for day, site in np.argwhere(schedule.stops["route"] != NONE)[:most].tolist():
        number, before = schedule.stops[day, site][["route", "before"]].tolist()
        for edit in (unlink_stop, (site, day)), (link_stop, (site, number, before)):
            journal.begin(schedule)
            edit[0](net, schedule, *edit[1])
            time_touched_trucks(net, schedule, search.work)
            if edit[0] is unlink_stop and not objective.faults(schedule):
                yield day, site


def cheapest_link(search, site, number, befores):
    return min(cost_after(search, link_stop, site, number, before) for before in befores)


@pytest.mark.parametrize(("variant", "customers"), [("plain", 9), ("clock", 9), ("plain", 90)])
def test_a_routes_place_is_the_cheapest_of_those_that_are_looked_at(variant, customers):
    compared = long_days = 0
    for seed in range(4):
        search = constructed(without_exceptions(seed, variant, customers=customers, days=2), seed)
        net, schedule, work = search.net, search.schedule, search.work
        schedule.days["overload_price"] = 0
        for day, site in taken_out(search, 6):
            stops, base = schedule.stops[day], objective.penalised_cost(net, schedule)
            find_places(net, schedule, work, stops[site], ANY_LOAD)
            near = np.flatnonzero(stops.route != NONE)
            if schedule.days[day].stops > tuning.FULL_SCAN_STOPS:
                near = [s for s in net.neighbours[site] if s in near]
                near, long_days = near[: tuning.NEIGHBOURS_TRIED], long_days + 1
            for route in schedule.routes[
                (schedule.routes.day == day) & (schedule.routes.stops > 0)
            ]:
                own = [s for s in near if stops[s].route == route.number]
                befores = {PLANT, route.last, *own, *stops.before[own]}
                slow = cheapest_link(search, site, route.number, befores) - base
                assert work.places[route.number].cost == pytest.approx(slow)
                compared += slow < math.inf
    assert compared
    assert bool(long_days) == (customers > tuning.FULL_SCAN_STOPS)


def test_an_insertion_costs_what_it_promised_also_as_a_second_trip():
    second_trips = 0
    for seed in range(12):
        search = constructed(without_exceptions(seed, "products_and_clock", customers=6), seed)
        net, schedule, work = search.net, search.schedule, search.work
        for day, site in taken_out(search, 5):
            base, price = objective.penalised_cost(net, schedule), schedule.days[day].overload_price
            find_places(net, schedule, work, schedule.stops[day, site], price)
            for number in work.candidates[: search.progress["candidates"]].tolist():
                place, route = work.places[number].copy(), schedule.routes[number]
                if place.cost < math.inf:
                    second_trips += route.stops == 0 and schedule.trucks[route.truck].stops > 0
                    cost = cost_after(search, insertion.join, site, number, place)
                    assert cost - base == pytest.approx(place.cost)
    assert second_trips


def test_a_truck_is_late_exactly_when_its_timetable_fails():
    outcomes = set()
    for seed in range(30):
        problem = without_exceptions(seed, "clock", customers=10, days=2)
        search = constructed(problem, seed)
        if seed % 2:
            search.schedule.days["lateness_price"] = search.progress["lateness_floor"] = 0
        search.shake(200)
        for trips in truck_days(decisions(problem, search.schedule).trips):
            day, vehicle, number = trips[0].day, trips[0].vehicle, trips[0].truck
            slow = timetable(problem, day, vehicle, [trip.sites for trip in trips])
            truck, kind = search.schedule.trucks[number], problem.fleet[vehicle]
            assert (truck.lateness == 0) == slow.is_feasible
            if slow.is_feasible:
                paid = kind.fixed_cost + kind.cost_per_minute * slow.minutes
                assert truck.cost == pytest.approx(paid)
            outcomes.add((slow.is_feasible, len(trips) > 1))
    assert outcomes == set(product([True, False], repeat=2))


def test_a_route_moves_to_the_cheapest_truck_that_it_fits():
    lorry = VehicleType(name="lorry", count=1, capacity=50, fixed_cost=90)
    fleet = [lorry, replace(lorry, name="van", capacity=20, fixed_cost=30)]
    fleet.append(replace(lorry, name="bike", capacity=5, fixed_cost=0))
    problem = Problem(demand=[[0], [8], [7]], distance=3, fleet=fleet, opening_stock=[15, 0, 0])
    search = constructed(problem)
    net, schedule = search.net, search.schedule
    schedule.days["overload_price"] = 100
    journal.begin(schedule)
    for site in 1, 2:
        unlink_stop(net, schedule, site, 0)
        link_stop(net, schedule, site, 0, PLANT)
    refit_trucks(net, schedule, search.work)
    (trip,) = decisions(problem, schedule).trips
    assert (trip.vehicle, trip.sites) == (1, (2, 1))
    assert objective.plain_cost(schedule) == 30 + trip_distance(problem, trip.sites)
