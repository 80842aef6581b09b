"""Several stops a day at one site, for a search that knows only one: the site gets copies."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pidrp.model.arrays import Floats, ratio
from pidrp.model.problem import Rule
from pidrp.model.rules.trips import Trip, priced, rerouted, truck_days
from pidrp.solver.drivable import undrivable_stops
from pidrp.solver.line_copies import trucks_for_lines
from pidrp.solver.loading import within_limits
from pidrp.solver.mip.steering import steered_cost
from pidrp.solver.risk import StockTiers
from pidrp.solver.site_copies import SiteCopies
from pidrp.solver.task import Decisions, Task

# Of one site. Each adds a row and a column to the table of distances.
MOST_COPIES = 100


class SplitSites:
    """In `task`, each site takes one stop a day, also in the plan to start from."""

    def __init__(self, task: Task) -> None:
        self._problem, self._given, self.task = task.problem, task, task
        self._copies = None
        if not task.problem.uses(Rule.SECOND_STOPS):
            return
        self._copies = copies = SiteCopies(task, dict(_shares(task)))
        frozen = list(task.frozen)
        if frozen and copies.shares:
            divided = Decisions(list(self._divide(frozen, copies)), task.batches.committed)
            # A share that is rounded up may not fit its copy's store.
            frozen = within_limits(copies.problem, divided).trips
        later = [trip for trip in task.start.trips if not trip.is_frozen] if task.start else []
        levels, prices = task.tiers
        self.task = replace(
            task,
            problem=copies.problem,
            visit_cost=task.visit_cost[copies.site] * copies.share[:, None],
            start=task.start and task.start._replace(trips=[*frozen, *self._divide(later, copies)]),
            given_tiers=StockTiers(copies.divide(levels), prices[copies.item]),
            given_visit_room=task.kept_visit_room[copies.site] * copies.share[:, None],
            frozen=tuple(frozen),
            has_copies=bool(copies.shares),
        )

    def merge_all(self, ranked: list[Decisions]) -> list[Decisions]:
        """Merge plans, the best first. Ahead of them goes the previous plan, if it is better.

        Copies have fixed shares, so a search may not regain the plan that it started from.
        """
        merged, start = list(map(self.merge, ranked)), self._given.start
        if start and self._copies and _start_beats(self._given, start, merged[0]):
            return [start, *merged]
        return merged

    def merge(self, decisions: Decisions) -> Decisions:
        """Turn a valid plan for `task` into one for the original problem."""
        if not (self._copies and self._copies.shares):
            return decisions
        frozen = {(trip.day, trip.truck, trip.turn): trip for trip in self._given.frozen}
        trips = []
        for truck in truck_days(decisions.trips):
            own = [
                frozen[t.day, t.truck, t.turn] if t.is_frozen else self._merged(t, self._copies)
                for t in truck
            ]
            trips += self._drivable(own)
        # Pooled stock needs no more room than its parts, unless one part began over its limit.
        return within_limits(self._problem, Decisions(trips, decisions.made))

    def _merged(self, trip: Trip, copies: SiteCopies) -> Trip:
        problem, lines = self._problem, defaultdict[int, float](float)
        tour = tuple(dict.fromkeys(copies.site[list(trip.sites)].tolist()))
        load = np.zeros(problem.n_items)
        np.add.at(load, copies.item[copies.problem.items_of(trip.sites)], trip.quantities)
        for line, quantity in trip.lines:
            lines[copies.line[line]] += quantity
        return trip._replace(
            sites=tour,
            quantities=tuple(load[problem.items_of(tour)].round(problem.decimals).tolist()),
            lines=tuple((line, round(quantity, 9)) for line, quantity in lines.items()),
        )

    def _drivable(self, truck: list[Trip]) -> list[Trip]:
        """Skipping a second call at a site can lose a shortcut, where roads are not metric."""
        problem = self._problem
        gone = undrivable_stops(problem, truck, lambda stop: truck[stop[0]].is_frozen)
        return [
            rerouted(problem, trip, [site for site in trip.sites if (turn, site) not in gone])
            for turn, trip in enumerate(truck)
        ]

    def _divide(self, trips: Sequence[Trip], copies: SiteCopies) -> Iterator[Trip]:
        """Deal a site's copies out among its stops of the day, with their shares of each drop.

        A frozen trip gets all of them, so that none is left for the search to call at.
        """
        problem, inner = self._problem, copies.problem
        stops = Counter((trip.day, site) for trip in trips for site in trip.sites)
        seen: Counter[tuple[int, int]] = Counter()
        copies_of, parts_of = defaultdict(list), defaultdict[int, list[int]](list)
        for copy, site in enumerate(copies.site.tolist()):
            copies_of[site].append(copy)
        for part, line in enumerate(copies.line):
            parts_of[line] += [part] * bool(inner.lines.is_open[part])
        for trip in trips:
            sites = []
            for site in trip.sites:
                dealt = slice(seen[trip.day, site], None, stops[trip.day, site])
                sites += copies_of[site] if trip.is_frozen else copies_of[site][dealt]
                seen[trip.day, site] += 1
            load = np.zeros(problem.n_items)
            load[problem.items_of(trip.sites)] = trip.quantities
            items = inner.items_of(sites)
            share, original = copies.share[inner.item_site[items]], copies.item[items]
            parts = load[original] * share / np.bincount(original, share)[original]
            step = 10.0 ** -problem.product_decimals[problem.item_product[original]]
            quantities = ((parts / step).round() * step).round(problem.decimals).tolist()
            lines = tuple(
                (part, float(inner.lines.quantity[part]))
                for line, _ in trip.lines
                for part in parts_of.pop(line, ())
                if inner.lines.site[part] in sites
            )
            if sites:
                yield trip._replace(sites=tuple(sites), quantities=tuple(quantities), lines=lines)


def _start_beats(task: Task, start: Decisions, found: Decisions) -> bool:
    for trips in truck_days(start.trips):
        day, vehicle = trips[0].day, trips[0].vehicle
        if vehicle < 0 or not priced(task.problem, day, vehicle, [trip.sites for trip in trips]):
            return False
    return (cost := steered_cost(task, start)) < math.inf and cost < steered_cost(task, found)


def _shares(task: Task) -> Iterator[tuple[int, list[float]]]:
    """Divide each site whose heaviest day outgrows a truck as the largest trips would."""
    problem = task.problem
    for site in (np.flatnonzero(problem.max_stops[1:] > 1) + 1).tolist():
        items = problem.items_of([site])
        products = problem.item_product[items]
        days = np.flatnonzero(task.largest_drop[items].any(axis=0))
        own = problem.lines.open[problem.lines.site[problem.lines.open] == site]
        days = np.union1d(days, problem.lines.last[own])
        if not len(days):
            continue
        # A delivery must last until the next day on which one is possible.
        due = np.add.reduceat(task.need[items], days, axis=1)
        kept = (problem.safety_stock[items] - task.leftover[items]).clip(0)[:, days]
        due += np.diff(kept, prepend=0).clip(0)
        orders = problem.orders[items][:, days]
        due = np.minimum(np.where(np.isnan(orders), due, orders), task.room[items][:, days])
        loads = np.array([each[products] @ due for each in problem.unit_load])
        loads[0] = np.minimum(loads[0], task.site_room[site, days])
        np.add.at(loads.T, np.searchsorted(days, problem.lines.last[own]), problem.lines.load[own])
        by_day = map(partial(_truckloads, task, site), days.tolist(), loads.T)
        parts = max(by_day, key=lambda parts: (len(parts), -sum(parts)))
        if len(own):
            most = min(problem.max_stops[site], MOST_COPIES)
            parts = [1.0] * max(len(parts), trucks_for_lines(problem, site, most))
        if len(parts) > 1:
            yield site, [part / sum(parts) for part in parts]


def _truckloads(task: Task, site: int, day: int, load: Floats) -> list[float]:
    """The share of a delivery that each of the largest trips takes, until all is on board."""
    problem, most = task.problem, min(task.problem.max_stops[site], MOST_COPIES)
    loads: list[float] = []
    for vehicle in np.flatnonzero(task.limits.reachable[:, site, day]) if load[0] else ():
        share = ratio(problem.load_limits[vehicle], load, math.inf).min()
        loads += [share] * int(min(task.limits.most_trips[vehicle, day], most))
    loads = sorted(filter(None, loads), reverse=True)[:most]
    return loads[: np.searchsorted(np.cumsum(loads), 1 - 1e-9) + 1]
