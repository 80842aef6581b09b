"""Play given trips and batches through, and cut each quantity to what the limits allow."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats, ratio
from pidrp.model.diagnosis.limits import batch_can_arrive, line_capacity
from pidrp.model.problem import PLANT, Problem, Rule
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.model.quantities import floor_to_grid
from pidrp.model.rules import trips as rules
from pidrp.model.rules.orders import MISSED, firm_quantities, served_lines
from pidrp.model.rules.stock import delivered_by_day, play_day
from pidrp.model.rules.storage import room_for, room_for_item
from pidrp.model.rules.trips import Trip, drops_of, spare_load, timetable_of, truck_days
from pidrp.solver.task import Decisions

FOR_AN_ORDER = "a firm order says so"
# By measure of a load.
TRUCK_FULL = "the truck is full", "the truck is at its weight limit"
NO_TIME = "the truck has no time for more"
NO_ROOM, NO_STOCK = "the site has no more room", "the plant has no more stock"

# For an item on a day: ever larger deliveries, each after the rank of the units that it adds.
Ranking = Callable[[int, int, float], Iterable[tuple[Any, float]]]
Place = tuple[int, int]  # a truck of the day, and one of its turns


class Change(NamedTuple):
    """A drop, an order line or, for an item of the plant, a batch that does not stay as planned."""

    day: int
    item: int
    planned: float
    kept: float
    cause: str
    line: int | None = None


class Loading:
    """The trips must be drivable when empty. Orders go first, in place of what was planned.

    What else competes for stock or room is loaded in the order of `ranking`, or of the trips.
    """

    def __init__(self, problem: Problem, ranking: Ranking | None = None) -> None:
        self.problem, self.ranking = problem, ranking
        self.stock = problem.opening_stock.copy()
        self.kept = Decisions([], np.zeros_like(problem.product_receipts))
        self.changes: list[Change] = []
        self._can_arrive, self._line = batch_can_arrive(problem), line_capacity(problem)

    def start_batches(self, arrival: int, planned: Floats) -> None:
        """Those that are due on this day, as far as the line can make them."""
        problem, line = self.problem, self._line[arrival]
        self.kept.made[:, arrival] = 0
        for product in np.flatnonzero(planned).tolist():
            spare, kept = line - problem.setup_use[product], 0.0
            if self._can_arrive[product, arrival] and spare >= 0:
                most = spare / use if (use := problem.line_use[product]) else math.inf
                kept = on_grid(problem, min(planned[product], most), product)
                self.kept.made[product, arrival] = kept
                line = max(spare - kept * use, 0) if kept else line
            if kept < planned[product]:
                day = max(arrival - int(problem.lead_days[product]), 0)
                cause = "no more can be made"
                self.changes.append(Change(day, product, planned[product], kept, cause))

    def play_day(self, day: int, trips: Sequence[Trip]) -> None:
        problem = self.problem
        play, made = partial(play_day, problem, day, self.stock), self.kept.made[:, day]
        loaded = _Day(problem, day, trips, self.stock + play(0, made).received, self.ranking)
        self.kept.trips.extend(loaded.trips)
        self.changes += loaded.changes
        delivered = delivered_by_day(problem, loaded.trips)[:, day]
        self._fit_plant(day, play(delivered, made).closing)
        self.stock = play(delivered, made).closing

    def _fit_plant(self, day: int, stock: Floats) -> None:
        problem, made = self.problem, self.kept.made[:, day]
        for product in np.flatnonzero(made).tolist():
            held = problem.size @ stock[: problem.n_products]
            over = (held - problem.storage_capacity[PLANT]) / problem.size[product]
            over = max(over, stock[product] - problem.item_capacity[product], 0)
            planned = float(made[product])
            if (kept := on_grid(problem, planned - min(over, stock[product]), product)) < planned:
                made[product] = kept
                stock[product] -= planned - kept
                cause = "the plant has no more room"
                self.changes.append(Change(day, product, planned, kept, cause))


class _Day:
    """A truck that nothing stands in the way of keeps its load. The others are loaded anew."""

    def __init__(
        self,
        problem: Problem,
        day: int,
        trips: Sequence[Trip],
        on_hand: Floats,
        ranking: Ranking | None,
    ) -> None:
        self._problem, self._day, self._ranking = problem, day, ranking
        self._planned, self._opening = truck_days(trips), on_hand
        self._is_contested = self._contested(trips)
        self._causes: dict[tuple[Place, int], str] = {}
        self._left_behind: dict[int, str] = {}
        while self._load():
            pass
        self.trips = [trip for truck in self._trucks for trip in truck]
        self.changes = list(self._changes())

    def _contested(self, trips: Sequence[Trip]) -> Bools:
        """By item, whether an order, its store or the plant's stock may change its drop."""
        problem, day, on_hand = self._problem, self._day, self._opening
        planned, orders = delivered_by_day(problem, trips)[:, day], problem.orders[:, day]
        is_cut = planned > room_for(problem, on_hand, day, on_hand + planned)
        is_cut |= ~np.isnan(orders) & (orders != planned)
        lines = [line for trip in trips for line, _ in trip.lines]
        sites = np.append(problem.item_site[is_cut], problem.lines.site[lines])
        wanted = np.bincount(
            problem.item_product, planned + np.nan_to_num(orders - planned).clip(0)
        )
        for line in (line for line in lines if problem.lines.product[line] != NO_PRODUCT):
            wanted[problem.lines.product[line]] += problem.lines.quantity[line]
        is_short = wanted.round(problem.decimals) > on_hand[: problem.n_products]
        return np.asarray(np.isin(problem.item_site, sites) | is_short[problem.item_product])

    def _is_calm(self, truck: list[Trip]) -> bool:
        problem = self._problem
        for trip in truck:
            items, goods = problem.items_of(trip.sites), np.array(trip.quantities)
            steps = floor_to_grid(
                goods.clip(0), problem.product_decimals[problem.item_product[items]]
            )
            is_plain = not (trip.lines or self._is_contested[items].any() or (steps != goods).any())
            if not is_plain or (spare_load(problem, trip) < 0).any():
                return False
        return not problem.uses(Rule.UNLOADING_TIME) or timetable_of(problem, truck).is_feasible

    def _load(self) -> bool:
        """Return whether it must be done again, as part of a whole line was left behind."""
        problem, lines, day = self._problem, self._problem.lines, self._day
        self._trucks = [list(truck) for truck in self._planned]
        self._wanted: dict[tuple[Place, int], float] = {}
        for number, truck in enumerate(self._trucks):
            for turn, trip in enumerate([] if self._is_calm(truck) else truck):
                drops = drops_of(problem, trip)
                for line, quantity in trip.lines:
                    if not lines.is_extra[line]:
                        drops[lines.item[line]] -= quantity
                self._wanted |= {((number, turn), item): drop for item, drop in drops.items()}
                truck[turn] = trip._replace(quantities=(0.0,) * len(drops), lines=())
        calm = delivered_by_day(problem, (trip for truck in self._trucks for trip in truck))[:, day]
        self._on_hand = self._opening + calm * (problem.item_site != PLANT)
        self._on_hand[: problem.n_products] -= np.bincount(problem.item_product, calm)

        for _, claim in sorted(self._firm_claims(), key=lambda ranked: ranked[0]):
            claim()
        served = served_lines(problem, (trip for truck in self._trucks for trip in truck))
        is_part = (served.day != MISSED) & (served.quantity.round(9) < lines.quantity)
        for line in (partly := np.flatnonzero(is_part & lines.is_whole).tolist()):
            self._left_behind.setdefault(line, "part of it finds no truck")
        if not partly:
            is_exact = firm_quantities(problem, served).is_exact[:, day]
            for _, place, item, most in sorted(self._free_claims(is_exact)):
                self._add(place, item, min(most, self._wanted[place, item]))
        return bool(partly)

    def _firm_claims(self) -> Iterator[tuple[Any, Callable[[], None]]]:
        """Commitments by their sites' prices, and then the lines that have their own."""
        problem, lines, stops = self._problem, self._problem.lines, defaultdict(list)
        for place, item in self._wanted:
            if not math.isnan(problem.orders[item, self._day]):
                stops[item].append(place)
        for item, places in stops.items():
            rank = not self._trip(places[0]).is_frozen, False, -problem.shortage_cost[item]
            yield rank, partial(self._load_order, places, item)
        for number, truck in enumerate(self._planned):
            for turn, trip in enumerate(truck):
                for line, quantity in trip.lines:
                    price, is_priced = lines.price[line], not math.isnan(lines.price[line])
                    price = price if is_priced else problem.shortage_cost[lines.item[line]]
                    rank = not trip.is_frozen, is_priced, -price
                    yield rank, partial(self._load_line, (number, turn), line, quantity)

    def _free_claims(self, is_exact: Bools) -> Iterator[tuple[Any, Place, int, float]]:
        for turn, ((place, item), wanted) in enumerate(self._wanted.items()):
            if is_exact[item]:
                self._causes.setdefault((place, item), FOR_AN_ORDER)
            elif wanted > 0:
                parts = self._ranking(self._day, item, self._on_hand[item]) if self._ranking else ()
                is_loose, before = not self._trip(place).is_frozen, 0.0
                for rank, upto in parts:
                    if before < min(upto, wanted):
                        yield (is_loose, False, rank, turn), place, item, upto - before
                        before = upto
                yield (is_loose, True, turn), place, item, wanted

    def _load_order(self, places: list[Place], item: int) -> None:
        """Each stop leaves the later ones their planned part."""
        problem, planned = self._problem, [max(self._wanted[place, item], 0) for place in places]
        calm = [
            t
            for n, truck in enumerate(self._trucks)
            for k, t in enumerate(truck)
            if (n, k) not in places
        ]
        site = problem.item_site[item]
        left = problem.orders[item, self._day]
        left -= sum(drops_of(problem, trip)[item] for trip in calm if site in trip.sites)
        for turn, place in enumerate(places):
            self._causes[place, item] = FOR_AN_ORDER
            left -= self._add(place, item, left - sum(planned[turn + 1 :]))

    def _add(self, place: Place, item: int, wanted: float) -> float:
        problem, (number, turn) = self._problem, place
        most, cause = self._most(place, item, on_grid(problem, wanted, problem.item_product[item]))
        if cause:
            self._causes[place, item] = cause
        self._trucks[number][turn] = rules.with_more(problem, self._trip(place), item, most)
        self._on_hand[[item, problem.item_product[item]]] += most, -most
        self._wanted[place, item] -= most
        return most

    def _most(self, place: Place, item: int, wanted: float) -> tuple[float, str]:
        """How much of that can be loaded, and why no more."""
        problem, product = self._problem, self._problem.item_product[item]
        most, cause = self._most_in_store(item, wanted)
        fits = most and rules.more_that_fits(problem, self._trucks[place[0]], place[1], item, most)
        if fits < most:
            spare = ratio(
                spare_load(problem, self._trip(place)), problem.unit_load[:, product], np.inf
            )
            most, cause = fits, TRUCK_FULL[spare.argmin()] if spare.min() < most else NO_TIME
        return most, cause

    def _most_in_store(
        self, item: int, wanted: float, *, is_extra: bool = False
    ) -> tuple[float, str]:
        problem, product = self._problem, self._problem.item_product[item]
        room = math.inf if is_extra else room_for_item(problem, self._on_hand, self._day, item)
        limits = (
            (wanted, ""),
            (room, NO_ROOM),
            (on_grid(problem, self._on_hand[product], product), NO_STOCK),
        )
        return min(limits, key=lambda limit: limit[0])

    def _load_line(self, place: Place, line: int, quantity: float) -> None:
        problem, lines, (number, turn) = self._problem, self._problem.lines, place
        item, cause, truck = int(lines.item[line]), "", self._trucks[number]
        if line in self._left_behind:
            return
        if not lines.is_whole[line]:
            quantity, cause = self._most(place, item, quantity)
        elif item != NO_PRODUCT:
            _, cause = self._most_in_store(item, quantity, is_extra=lines.is_extra[line])
        trip = rules.with_line(problem, truck[turn], line, quantity)
        if lines.is_whole[line] and (spare := spare_load(problem, trip)).min() < 0:
            cause = TRUCK_FULL[spare.argmin()]
        if not timetable_of(problem, [*truck[:turn], trip, *truck[turn + 1 :]]).is_feasible:
            cause = cause or NO_TIME
        if cause and (lines.is_whole[line] or not quantity):
            self._left_behind[line] = cause
            return
        truck[turn], self._causes[place, item] = trip, cause or FOR_AN_ORDER
        if item != NO_PRODUCT:
            self._on_hand[lines.product[line]] -= quantity
            self._on_hand[item] += quantity * (not lines.is_extra[line])

    def _trip(self, place: Place) -> Trip:
        return self._trucks[place[0]][place[1]]

    def _changes(self) -> Iterator[Change]:
        problem, day, lines = self._problem, self._day, self._problem.lines
        for place in dict.fromkeys(place for place, _ in self._wanted):
            before, after = self._planned[place[0]][place[1]], drops_of(problem, self._trip(place))
            for item, planned in drops_of(problem, before).items():
                if after[item] != planned:
                    cause = self._causes.get((place, item), "an order has changed")
                    yield Change(day, item, planned, after[item], cause)
        for line, cause in self._left_behind.items():
            yield Change(day, int(lines.item[line]), lines.quantity[line], 0, cause, line)


def on_grid(problem: Problem, quantity: float, product: int) -> float:
    # Sums of large decimals fall short of a step by more than the grid's own tolerance.
    cleaned = np.array([max(round(quantity, 9), 0)])
    return float(floor_to_grid(cleaned, problem.product_decimals[[product]])[0])


def within_limits(problem: Problem, decisions: Decisions) -> Decisions:
    loading = Loading(problem)
    for day in range(problem.n_days):
        loading.start_batches(day, decisions.made[:, day])
        loading.play_day(day, [trip for trip in decisions.trips if trip.day == day])
    return loading.kept
