"""What a problem allows at the very most, whatever the plan."""

from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats, Ints, ratio
from pidrp.model.diagnosis.reach import reach_by_type
from pidrp.model.problem import PLANT, Problem
from pidrp.model.quantities import floor_to_grid
from pidrp.model.rules.loads import units_within


class Limits(NamedTuple):
    """What a site or a product could get with the trucks or the line to itself."""

    quickest_trip: Floats  # minutes there and back, by vehicle type and site; 0 with no clock
    reachable: Bools  # by vehicle type, site and day, whether or not the type runs that day
    most_trips: Floats  # of all trucks of a type together, by vehicle type and day
    largest_load: Floats  # the room that all of a day's stops bring, by site and day
    most_delivered: Floats  # the units that they bring, by item and day
    fleet_loads: Floats  # of all trips together, by measure and day
    fleet_units: Floats  # what those trips hold of one product, by product and day
    line_capacity: Floats  # by the day of arrival
    most_made: Floats  # by product and day of arrival

    @property
    def in_reach(self) -> Bools:
        """By vehicle type and site, on any day."""
        return np.asarray(self.reachable.any(axis=2))


def delivery_limits(problem: Problem) -> Limits:
    reaches, (n_sites, n_days) = reach_by_type(problem), problem.closed.shape
    reachable = np.array([r.reachable for r in reaches], dtype=bool).reshape(-1, n_sites, n_days)
    trips = np.reshape([reach.most_trips for reach in reaches], (-1, n_days))
    trips = trips * problem.vehicle_counts * ~problem.closed[PLANT]
    limits, capacity = problem.load_limits, problem.load_limits[:, 0]

    def on_largest_trips(loads: Floats, sites: Ints) -> Floats:
        """Add up the largest `loads`, by type and row, over as many stops as each site takes."""
        total, rows = np.zeros((len(sites), n_days)), np.arange(len(sites))
        stops_left = total + problem.max_stops[sites, None]
        for vehicle in np.argsort(-loads, axis=0):
            stops = np.minimum(stops_left, trips[vehicle] * reachable[vehicle, sites])
            total += stops * loads[vehicle, rows, None]
            stops_left -= stops
        return total

    units = units_within(problem, limits)
    delivered = on_largest_trips(units[:, problem.item_product], problem.item_site)
    rooms = on_largest_trips(np.outer(capacity, np.ones(n_sites)), np.arange(n_sites))
    line, unbound = line_capacity(problem), _own_measure_units(problem)
    unbound *= rooms[problem.item_site] > 0
    np.add.at(rooms, problem.item_site, problem.size[problem.item_product, None] * unbound)
    unbound_units = np.zeros_like(problem.product_receipts)
    np.add.at(unbound_units, problem.item_product, unbound)
    loads = (np.where(trips > 0, limits.T[:, :, None], 0) * trips).sum(axis=1)
    return Limits(
        quickest_trip=np.reshape([reach.quickest_trip for reach in reaches], (-1, n_sites)),
        reachable=reachable,
        most_trips=trips,
        largest_load=rooms,
        most_delivered=(delivered + unbound).round(problem.decimals),
        fleet_loads=loads + problem.unit_load @ unbound_units,
        fleet_units=units.T @ trips + unbound_units,
        line_capacity=line,
        most_made=units_made(problem, line - problem.setup_use[:, None]),
    )


def _own_measure_units(problem: Problem) -> Floats:
    """By item and day, the stock that lines could bring in less room or weight than is usual."""
    lines, units = problem.lines, np.zeros_like(problem.demand)
    is_compact = lines.is_open & ~lines.is_extra & (lines.added_load < 0).any(axis=1)
    for line in np.flatnonzero(is_compact).tolist():
        units[lines.item[line], lines.first[line] : lines.last[line] + 1] += lines.quantity[line]
    return units


def units_made(problem: Problem, spare: Floats) -> Floats:
    """The units that `spare` of the line makes, after the setup; by product and day of arrival."""
    runs = batch_can_arrive(problem) & ((spare >= 0) | problem.is_bought[:, None])
    units = np.where(runs, ratio(spare, problem.line_use[:, None], np.inf), 0)
    return floor_to_grid(units, problem.product_decimals)


def batch_can_arrive(problem: Problem) -> Bools:
    """By product and day of arrival: the plant is open when it would start, or it can be bought."""
    in_time = np.arange(problem.n_days) >= problem.lead_days[:, None]
    is_made = problem.is_made[:, None] & (_by_arrival(problem, 1.0) > 0)
    return np.asarray(is_made | (problem.is_bought[:, None] & in_time))


def line_capacity(problem: Problem) -> Floats:
    """Return what all products together may take of the line, by the day of arrival."""
    return _by_arrival(problem, problem.daily_capacity)


def _by_arrival(problem: Problem, by_start: Floats | float) -> Floats:
    waiting = np.zeros(min(problem.lead_time_days, problem.n_days))
    return np.append(waiting, np.where(problem.closed[PLANT], 0, by_start))[: problem.n_days]
