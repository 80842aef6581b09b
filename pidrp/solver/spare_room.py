"""Split drops so that goods which a plan loses fill the room that is left on its trucks.

The search makes one stop a site and day, so it leaves room that no whole drop fits. Here a day's
loads are a flow from sites to trips. A site that goes short pushes its goods onto a trip, and
other sites' goods give way from trip to trip, along the cheapest detours, up to one that has room.
That settles the stops. SCIP then sets the quantities and batches, within every limit.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from pidrp.model.arrays import Floats, ratio
from pidrp.model.problem import Rule
from pidrp.model.rules.detours import Detours
from pidrp.model.rules.loads import load_of
from pidrp.model.rules.stock import delivered_by_day, stock_levels
from pidrp.model.rules.trips import Tour, Trip, priced, truck_days
from pidrp.solver.budget import Budget
from pidrp.solver.idle_stops import without_idle_stops
from pidrp.solver.loading import within_limits
from pidrp.solver.mip.recombination import recombine
from pidrp.solver.mip.steering import steered_cost
from pidrp.solver.task import Decisions, Task
from pidrp.solver.tuning.annealing import TRIPS_PER_LOAD
from pidrp.solver.tuning.phases import MOST_SPLITTING_ROUNDS

NOISE = 1e-9


def fill_spare_room(task: Task, budget: Budget, plan: Decisions) -> Decisions:
    """A cheaper plan with split drops if one is found, and else this one."""
    for _ in range(MOST_SPLITTING_ROUNDS):
        if not (split := with_split_drops(task, budget, plan)):
            break
        loaded = recombine(task, budget, [split], 1, is_vital=True)
        loaded = loaded or within_limits(task.problem, split)
        loaded = loaded._replace(trips=without_idle_stops(task.problem, loaded.trips))
        if steered_cost(task, loaded) >= steered_cost(task, plan):
            break
        plan = loaded
    return plan


def with_split_drops(task: Task, budget: Budget, plan: Decisions) -> Decisions | None:
    """The plan with new stops, and with rough quantities. None if no split would help."""
    problem, trips = task.problem, plan.trips
    if not problem.uses(Rule.SECOND_STOPS):
        return None
    is_free, with_lines = np.isnan(problem.orders), {trip.day for trip in trips if trip.lines}
    # This flow would divide order lines, and reload frozen trips.
    days = [day for day in range(task.frozen_days, problem.n_days) if day not in with_lines]
    price = np.minimum(problem.shortage_cost[:, None], task.breach_price)
    price = np.where(is_free, price, task.order_prices[:, None])
    stock = before = stock_levels(problem, delivered_by_day(problem, trips), plan.made)
    # Spare room goes first, also for what later days lose. Then stock for later days gives way.
    for day, displaces in [*product(days[::-1], [False]), *product(days, [True])]:
        received = stock.received[:, day]
        lost = stock.lost[:, day : day + 1 if displaces else None].sum(axis=1)
        lack = np.where(is_free[:, day], lost, problem.orders[:, day] - received)
        most = np.minimum(task.largest_drop[:, day], task.room[:, day] - stock.opening[:, day])
        lack = np.minimum(lack, most - received).clip(0) * (price[:, day] > 0)
        early = ratio(stock.closing[:, day], received).clip(0, 1) * is_free[:, day] * displaces
        flow = _Day(task, day, trips, lack, early) if lack.any() else None
        if flow and (stock is not before or flow.is_crowded()) and flow.fill(budget, price[:, day]):
            trips = [trip for trip in trips if trip.day != day] + flow.trips()
            stock = stock_levels(problem, delivered_by_day(problem, trips), plan.made)
    gained = np.where(is_free, before.lost - stock.lost, stock.received - before.received)
    return plan._replace(trips=trips) if (price * gained).sum() > 0 else None


@dataclass
class _Slot:
    """A trip that is driven, or could be."""

    vehicle: int
    truck: int
    drops: dict[int, float]  # by site, in driving order
    early: dict[int, float]  # by item, the goods that may give way


class _Day:
    """Drops, lack and spare room are all in the one measure in which the fleet is fullest."""

    def __init__(self, task: Task, day: int, plan: list[Trip], lack: Floats, early: Floats) -> None:
        """By item: what it lacks, and the share of its delivery that is only needed later."""
        self._task, self._problem, self._day = task, task.problem, day
        problem, trips = task.problem, [trip for trip in plan if trip.day == day]
        self._due, self._lacking = delivered_by_day(problem, trips)[:, day] * (1 - early), lack
        self._trucks: list[range] = []
        trips = self._with_empty_trips(trips, int(np.count_nonzero(lack)))
        self._vehicles = [trip.vehicle for trip in trips]
        limits = problem.load_limits[self._vehicles]
        total = load_of(problem, np.arange(problem.n_items), self._due + lack)
        measure = ratio(total, limits.sum(axis=0)).argmax()
        self._size = problem.unit_load[measure, problem.item_product]
        self._lack = np.bincount(problem.item_site, self._size * lack)
        self._noise = NOISE * total[measure]

        self._slots: list[_Slot] = []
        self._slots_of: dict[int, set[int]] = defaultdict(set)
        for number, trip in enumerate(trips):
            items, drops = problem.items_of(trip.sites), dict.fromkeys(trip.sites, 0.0)
            due = trip.quantities * (1 - early[items])
            limits[number] -= load_of(problem, items, due)
            for site, size in zip(problem.item_site[items], self._size[items] * due, strict=True):
                drops[site] += size
            for site in drops:
                self._slots_of[site].add(number)
            goods = dict(zip(items.tolist(), trip.quantities - due, strict=True))
            self._slots.append(_Slot(trip.vehicle, trip.truck, drops, goods))
        # The other measures count as if all goods were of the day's mean density.
        self._spare = ratio(limits, ratio(total, total[measure]), math.inf).min(axis=1).clip(0)

    def _with_empty_trips(self, trips: list[Trip], short_items: int) -> list[Trip]:
        """One for each truck that has a trip to spare. The trucks are numbered anew."""
        trucks, trips = truck_days(trips), []
        for vehicle, kind in enumerate(self._problem.fleet):
            busy = [truck for truck in trucks if truck[0].vehicle == vehicle]
            idle = self._problem.vehicle_counts[vehicle, self._day] - len(busy)
            for truck in busy + [[]] * min(idle, TRIPS_PER_LOAD * short_items):
                own = truck + [Trip(self._day, vehicle, (), ())] * (len(truck) < kind.max_trips)
                trips += [trip._replace(truck=len(self._trucks)) for trip in own]
                self._trucks.append(range(len(trips) - len(own), len(trips)))
        return trips

    def is_crowded(self) -> bool:
        """Whether there is room, but none for all of some site's goods."""
        early = [sum(self._size[item] * q for item, q in s.early.items()) for s in self._slots]
        unused = self._spare - early
        reachable = self._task.limits.reachable[self._vehicles, :, self._day]
        for site in np.flatnonzero(self._lack > self._noise).tolist():
            own = {number: self._slots[number].drops[site] for number in self._slots_of[site]}
            room = unused * reachable[:, site] + self._noise
            has_room = room[list(own)].sum() >= self._lack[site]
            if not (has_room or (room >= self._lack[site] + sum(own.values())).any()):
                return bool((self._spare > self._noise).any())
        return False

    def fill(self, budget: Budget, price: Floats) -> bool:
        """Return whether less is lacking now. Sites with fewer stops to spend go first."""
        problem, before = self._problem, self._lack.copy()
        worth = ratio(np.bincount(problem.item_site, price * self._lacking), before)
        self._detours = Detours(problem, np.arange(problem.n_sites))
        self._cost = np.zeros((len(self._slots), problem.n_sites))
        for truck in range(len(self._trucks)):
            self._price_detours(truck)
        short = np.flatnonzero(before > self._noise)
        for site in short[np.lexsort((-before[short], problem.max_stops[short]))].tolist():
            if not ((self._spare > self._noise).any() and budget.affords("split", 0)):
                break
            self._serve(site, worth[site])
            if self._lack[site] > self._noise and self._leave_smallest_drop(site):
                self._serve(site, worth[site])
            self._unseat_others(site, worth[site])
        gain, sizes = before - self._lack, np.bincount(problem.item_site, self._size * self._due)
        self._due *= 1 + ratio(gain.clip(max=0), sizes)[problem.item_site]
        self._due += self._lacking * ratio(gain.clip(0), before)[problem.item_site]
        return bool(self._lack.sum() < before.sum() - self._noise)

    def trips(self) -> list[Trip]:
        """A site's goods are shared among its stops, and the early ones take what room is left."""
        problem, trips = self._problem, []
        sizes = np.bincount(problem.item_site, self._size * self._due)
        for turn, (slot, spare) in enumerate(zip(self._slots, self._spare, strict=True)):
            items = problem.items_of(sites := tuple(slot.drops))
            owners = problem.item_site[items]
            goods = self._due[items] * ratio([slot.drops[s] for s in owners], sizes[owners], 1)
            early = np.array([slot.early.get(item, 0.0) for item in items])
            goods += early * ratio(spare, self._size[items] @ early, 1).clip(max=1)
            trips.append(Trip(self._day, slot.vehicle, sites, tuple(goods), slot.truck, turn))
        return [trip for trip in trips if trip.sites]

    def _serve(self, site: int, price: float) -> None:
        for _ in range(2 * len(self._slots)):  # Each path adds a stop, fills a trip or clears one.
            path = self._lack[site] > self._noise and self._path(site, price * self._lack[site])
            if not path:
                return
            if all(self._call(mover, number) for mover, number in path):
                self._push(path)
            for mover, _ in path:
                for number in sorted(self._slots_of[mover]):
                    if self._slots[number].drops[mover] <= self._noise:
                        self._skip(mover, number)

    def _path(self, site: int, most_cost: float) -> list[tuple[int, int]]:
        """Dijkstra. Each step is a site, and the slot that takes goods of it from the last one."""
        cost = self._costs_of(site)
        if len(self._slots_of[site]) + 1 == self._problem.max_stops[site]:
            # Its last stop must be able to take all that it lacks.
            is_roomy = np.isfinite(cost) & (self._yielding_room() >= self._lack[site])
            is_roomy[list(self._slots_of[site])] = False
            cost = np.where(is_roomy, cost, math.inf) if is_roomy.any() else cost
        movers, source = np.full(len(cost), site), np.full(len(cost), -1)
        is_open, seen = np.ones(len(cost), bool), {site}
        while (left := np.where(is_open, cost, math.inf)).min() < most_cost:
            number = int(left.argmin())
            if self._spare[number] > self._noise:
                path = []
                while number >= 0:
                    path.append((int(movers[number]), number))
                    number = int(source[number])
                return path[::-1]
            is_open[number] = False
            for mover, drop in self._slots[number].drops.items():
                if mover not in seen and drop > self._noise:
                    seen.add(mover)
                    further = cost[number] + self._costs_of(mover)
                    nearer = is_open & (further < cost)
                    cost[nearer], movers[nearer], source[nearer] = further[nearer], mover, number
        return []

    def _costs_of(self, site: int) -> Floats:
        own = list(self._slots_of[site])
        has_stop = len(own) < self._problem.max_stops[site]
        cost: Floats = np.where(has_stop, self._cost[:, site], math.inf)
        cost[own] = 0
        return cost

    def _yielding_room(self) -> Floats:
        """By slot, its spare room with that of the drops which may be split."""
        most = self._problem.max_stops
        yielding = [sum(q for site, q in s.drops.items() if most[site] > 1) for s in self._slots]
        return np.asarray(self._spare + yielding + self._noise)

    def _push(self, path: list[tuple[int, int]]) -> None:
        (site, _), (_, last) = path[0], path[-1]
        given = [(self._slots[n].drops, mover) for (_, n), (mover, _) in pairwise(path)]
        amount = min(self._lack[site], self._spare[last], *(drops[mover] for drops, mover in given))
        for drops, mover in given:
            drops[mover] -= amount
        for mover, number in path:
            self._slots[number].drops[mover] += amount
        self._lack[site] -= amount
        self._spare[last] -= amount

    def _leave_smallest_drop(self, site: int) -> bool:
        """Free a stop of the site, if another trip could bring that drop and the lack as well."""
        own = sorted((self._slots[n].drops[site], n) for n in self._slots_of[site])
        if len(own) < self._problem.max_stops[site]:
            return False
        drop, number = own[0]
        room = self._yielding_room() * np.isfinite(self._cost[:, site])
        room[[n for _, n in own]] = 0
        return room.max() >= self._lack[site] + drop and self._skip(site, number)

    def _unseat_others(self, site: int, price: float) -> None:
        """A site that has used all its stops can give way only with a whole drop."""
        most = self._problem.max_stops
        for number in sorted(self._slots_of[site]):
            for other, drop in list(self._slots[number].drops.items()):
                is_stuck = other != site and 1 < most[other] == len(self._slots_of[other])
                is_useful = is_stuck and drop <= self._lack[site] + self._noise
                if is_useful and number in self._slots_of[other] and self._skip(other, number):
                    self._serve(site, price)
                    self._serve(other, price)

    def _call(self, site: int, number: int) -> bool:
        """Give the slot a stop at the site, if it has none."""
        tour = tuple(self._slots[number].drops)
        if site in tour:
            return True
        if not self._reroute(number, [(*tour[:k], site, *tour[k:]) for k in range(len(tour) + 1)]):
            self._cost[number, site] = math.inf
            return False
        self._slots_of[site].add(number)
        return True

    def _skip(self, site: int, number: int) -> bool:
        """Take the stop off the slot, which leaves the site lacking its drop."""
        drops = self._slots[number].drops
        if is_done := self._reroute(number, [tuple(other for other in drops if other != site)]):
            self._lack[site] += drops[site]
            self._spare[number] += drops[site]
            self._slots_of[site].remove(number)
        return is_done

    def _reroute(self, number: int, choices: list[Tour]) -> bool:
        """Take the cheapest of these tours that the truck can drive."""
        slot, costs = self._slots[number], []
        truck = self._trucks[slot.truck]
        for tour in choices:
            tours = [tour if n == number else tuple(self._slots[n].drops) for n in truck]
            if day := priced(self._problem, self._day, slot.vehicle, list(filter(None, tours))):
                costs.append((day.cost, tour))
        if costs:
            slot.drops = {site: slot.drops.get(site, 0.0) for site in min(costs)[1]}
            self._price_detours(slot.truck)
        return bool(costs)

    def _price_detours(self, truck: int) -> None:
        tours = [tuple(self._slots[number].drops) for number in self._trucks[truck]]
        unbeaten = np.full(self._problem.n_sites, math.inf)
        for turn, number in enumerate(self._trucks[truck]):
            vehicle = self._vehicles[number]
            before, after = (list(filter(None, part)) for part in (tours[:turn], tours[turn + 1 :]))
            day = [*before, tours[turn], *after]
            cost = self._detours.cost(self._day, vehicle, day, len(before), unbeaten).clip(0)
            self._cost[number] = cost + self._problem.fleet[vehicle].price(0.0) * (not any(tours))
