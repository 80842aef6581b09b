"""What a problem allows at the very most, whatever the plan."""

from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.model.diagnosis.reach import reach_by_type
from pidrp.model.problem import PLANT, Problem
from pidrp.model.quantities import floor_to_grid


class Limits(NamedTuple):
    """What a site or a product could get with the trucks or the line to itself."""

    quickest_trip: Floats  # minutes there and back, by vehicle type and site; 0 with no clock
    reachable: Bools  # by vehicle type, site and day, whether or not the type runs that day
    most_trips: Floats  # of all trucks of a type together, by vehicle type and day
    largest_load: Floats  # the room that all of a day's stops bring, by site and day
    most_delivered: Floats  # the units that they bring, by item and day
    fleet_load: Floats  # the room on all trips together, by day
    fleet_weight: Floats
    fleet_units: Floats  # what those trips hold of one product, by product and day
    line_capacity: Floats  # by the day of arrival
    most_made: Floats  # by product and day of arrival

    @property
    def in_reach(self) -> Bools:
        """By vehicle type and site, on any day."""
        return np.asarray(self.reachable.any(axis=2))

    @property
    def largest_batch(self) -> Floats:
        return self.line_capacity


def delivery_limits(problem: Problem) -> Limits:
    reaches, (n_sites, n_days) = reach_by_type(problem), problem.closed.shape
    reachable = np.array([r.reachable for r in reaches], dtype=bool).reshape(-1, n_sites, n_days)
    trips = np.reshape([reach.most_trips for reach in reaches], (-1, n_days))
    trips = trips * problem.vehicle_counts * ~problem.closed[PLANT]
    capacity = np.array([vehicle.capacity for vehicle in problem.fleet])
    max_weight = np.array([vehicle.max_weight for vehicle in problem.fleet])

    def on_largest_trips(loads: Floats, sites: Ints) -> Floats:
        """Add up the largest `loads`, by type and row, over as many stops as each site takes."""
        total, rows = np.zeros((len(sites), n_days)), np.arange(len(sites))
        stops_left = total + problem.max_stops[sites, None]
        for vehicle in np.argsort(-loads, axis=0):
            stops = np.minimum(stops_left, trips[vehicle] * reachable[vehicle, sites])
            total += stops * loads[vehicle, rows, None]
            stops_left -= stops
        return total

    units = units_within(problem, capacity, max_weight)
    delivered = on_largest_trips(units[:, problem.item_product], problem.item_site)
    line = line_capacity(problem)
    return Limits(
        quickest_trip=np.reshape([reach.quickest_trip for reach in reaches], (-1, n_sites)),
        reachable=reachable,
        most_trips=trips,
        largest_load=on_largest_trips(np.outer(capacity, np.ones(n_sites)), np.arange(n_sites)),
        most_delivered=delivered.round(problem.decimals),
        fleet_load=capacity @ trips,
        fleet_weight=(np.where(trips > 0, max_weight[:, None], 0) * trips).sum(axis=0),
        fleet_units=units.T @ trips,
        line_capacity=line,
        most_made=units_made(problem, line - problem.setup_use[:, None]),
    )


def units_within(problem: Problem, room: Floats, weight: Floats) -> Floats:
    """How many units fit each entry of `room` and `weight`, by entry and product."""
    units = np.minimum(room / problem.size[:, None], _divided(weight, problem.weight))
    return floor_to_grid(units.clip(0), problem.product_decimals).T


def units_made(problem: Problem, spare: Floats) -> Floats:
    """The units that `spare` of the line makes, after the setup; by product and day of arrival."""
    starts = np.append(
        np.zeros(min(problem.lead_time_days, problem.n_days)) > 0, ~problem.closed[PLANT]
    )
    runs = problem.is_made[:, None] & starts[: problem.n_days] & (spare >= 0)
    units = np.where(runs, _divided(spare, problem.line_use), 0)
    return floor_to_grid(units, problem.product_decimals)


def line_capacity(problem: Problem) -> Floats:
    """Return what all products together may take of the line, by the day of arrival."""
    startable = np.where(problem.closed[PLANT], 0, problem.daily_capacity)
    waiting = np.zeros(min(problem.lead_time_days, problem.n_days))
    return np.concatenate([waiting, startable])[: problem.n_days]


def _divided(amounts: Floats, per_unit: Floats) -> Floats:
    """By product and amount. What a product does not use sets it no limit."""
    use = per_unit[:, None]
    return np.where(use > 0, amounts / np.where(use > 0, use, 1), np.inf)
