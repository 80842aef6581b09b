"""One line of search: a schedule that is annealed, and the best feasible one that it has seen."""

import math
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.solver.annealing.quantities import optimise_quantities
from pidrp.solver.annealing.setups import Pattern, pattern_of, setups_of
from pidrp.solver.annealing.unloading import unload_excess
from pidrp.solver.encoding.fleet import excess_loads
from pidrp.solver.encoding.polar_angles import polar_angles
from pidrp.solver.encoding.schedules import new_scratch, overwrite
from pidrp.solver.encoding.translation import EncodedTask
from pidrp.solver.kernels.operators import shakes
from pidrp.solver.kernels.operators.entry import ANNEAL, RECOUNT, RESCHEDULE, run_job
from pidrp.solver.kernels.state import NONE, PLANT, Schedule
from pidrp.solver.tuning import annealing as tuning
from pidrp.solver.tuning.shakes import REPRICE_EVERY

PROHIBITIVE = 1e100


class Scale(NamedTuple):
    """The problem's own magnitudes, from which temperatures, prices and shakes derive."""

    stop_cost: float
    unit_cost: float  # of carrying one unit of room
    minute_cost: float
    route_stops: float
    # By day, where the trucks are too few for the firm orders: what room is worth to the cheapest.
    scarcity: Floats | float = 0.0


class Search:
    def __init__(self, encoded: EncodedTask, scale: Scale, rng: np.random.Generator) -> None:
        self.net, self.rng = encoded.net, rng
        self.schedule, self.best = encoded.empty_schedule(), encoded.empty_schedule()
        self.work = new_scratch(self.net, len(encoded.routes), rng)
        self.progress = self.work.progress[0]
        self.rescale(scale)
        self.choose_shakes(may_change_setups=True)

    @property
    def best_cost(self) -> float:
        return float(self.progress["best_cost"])

    @property
    def faults(self) -> int:
        totals = self.schedule.totals[0]
        return int(totals["excess"] + totals["plant_excess"] + totals["faulty_routes"])

    @property
    def is_feasible(self) -> bool:
        days = self.schedule.days
        return not (self.faults or days["overload"].any() or days["late_trucks"].any())

    def cost_at(self, prices: Schedule) -> float:
        """Of the current schedule, with overload and lateness at the other one's prices."""
        totals, days = self.schedule.totals[0], self.schedule.days
        cost = totals["routing"] + totals["stock"] + totals["shared_plant"]
        cost += totals["orders"] + totals["staffing"]
        cost += days["overload"] @ prices.days["overload_price"]
        cost += days["lateness"] @ prices.days["lateness_price"]
        return float(cost + self.faults * self.net.fault_price)

    @property
    def promise(self) -> float:
        """What the schedule may cost once repaired, as its own prices say what room is worth."""
        return self.cost_at(self.schedule)

    @property
    def pattern(self) -> Pattern:
        return pattern_of(self.schedule.supply["made"] > 0)

    def rescale(self, scale: Scale) -> None:
        net, progress, days = self.net, self.progress, self.schedule.days
        progress["stop_cost"] = scale.stop_cost
        self._scarcity = scale.scarcity
        self._stop_load = scale.stop_cost / scale.unit_cost
        progress["stay_chance"] = tuning.STAY_CHANCE * (len(net.sites) > tuning.CACHED_SITES)
        # A change of truck can win back any amount, and so can a stop that bridges a missing road.
        is_bounded = len(net.vehicles) <= 1 and net.no_road == math.inf
        margin = tuning.REBALANCING_MARGIN * net.quantities_vary if is_bounded else math.inf
        progress["margin"] = margin * scale.stop_cost
        strings, length = tuning.STRINGS, tuning.STRING_LENGTH
        if not net.quantities_vary:
            length = tuning.STOPS_REMOVED
            strings = max(round(4 * length / (1 + min(scale.route_stops, length)) - 1), 1)
        progress["strings"], progress["string_length"] = strings, length
        lowest = tuning.LOWEST_ROOM_PRICE if net.quantities_vary else tuning.LOWEST_PRICE
        progress["overload_floor"] = lowest * scale.unit_cost
        progress["lateness_floor"] = tuning.LOWEST_PRICE * scale.minute_cost
        days["overload_price"] = np.maximum(tuning.FIRST_PRICE * scale.unit_cost, scale.scarcity)
        days["lateness_price"] = tuning.FIRST_PRICE * scale.minute_cost

    def choose_shakes(self, *, may_change_setups: bool) -> None:
        net, weights = self.net, np.zeros(shakes.SHAKES)
        lines = net.lines
        has_choice = (lines["first"] < lines["last"]) | ~lines["is_firm"]
        is_routing = not (net.quantities_vary or has_choice.any() or np.any(self._scarcity))
        for name, pair in tuning.SHAKE_WEIGHTS.items():
            weights[getattr(shakes, name)] = pair[is_routing]
        has_setups = may_change_setups and net.product_days["largest_batch"].any()
        products = min(len(net.products), tuning.MOST_PRODUCTS_WEIGHED)
        weights[shakes.CHANGE_SETUP] *= products * has_setups
        weights[shakes.CHANGE_TRUCK] *= net.vehicles["trips"].sum() > 1
        weights[shakes.RESIZE_ITEM] *= len(net.products) > 1 and net.quantities_vary
        weights[shakes.LOWER_PEAK] *= net.uses_peak_cost
        self.work.operators["odds"] = weights.cumsum() / weights.cumsum()[-1]

    def adopt(self, schedule: Schedule) -> None:
        overwrite(self.net, self.schedule, schedule)
        self.recount()

    def return_to_best(self) -> None:
        if math.isfinite(self.best_cost):
            self.adopt(self.best)

    def recount(self) -> None:
        run_job(self.net, self.schedule, self.best, self.work, RECOUNT, 0)

    def set_setups(self, pattern: Pattern) -> None:
        """Without a setup cost there is nothing to choose, and every day is open."""
        net, supply = self.net, self.schedule.supply
        terms = net.product_days
        supply["setup"] = setups_of(pattern, supply.shape[1]) | (terms["setup_cost"] == 0)
        # A unit that is made only because it was planned may be held to the end.
        held = np.outer(net.items["holding"][: len(supply)], np.arange(supply.shape[1], 0, -1))
        is_worth_it = terms["change_price"] > held + net.products["unit_cost"][:, None]
        supply["keeps_plan"] = is_worth_it & (terms["planned"] > 0)
        supply["made"] = supply["closing"] = 0
        # The plant keeps the highest tier whose last unit saves more than a day's holding.
        tiers, holding = net.tiers[: len(supply)], net.items["holding"][: len(supply)]
        levels = tiers["level"]
        worth = (tiers["price"][..., None] * (levels[..., None] >= levels[..., None, :])).sum(2)
        supply["reserve"] = (levels * (worth > holding[:, None, None])).max(axis=2, initial=0)

    def construct(self) -> None:
        """Plan the customers in a sweep round the plant. Until its turn, each claims its need."""
        net, shares = self.net, self.work.periods["opening_share"]
        used = (net.item_days["demand"] - net.item_days["inflow"]).cumsum(axis=1)
        needed = np.maximum.accumulate((used - net.items["opening"][:, None]).clip(0), axis=1)
        self.schedule.stock["quantity"] = np.diff(needed, axis=1, prepend=0)
        self.recount()
        angle = (polar_angles(net.distance)[1:] + self.rng.uniform(0, math.tau)) % math.tau
        shares[:] = self.rng.uniform(*tuning.OPENING_SHARE, len(shares))
        self.reschedule(1 + np.argsort(angle, kind="stable"))
        shares[:] = 1

    def reschedule_all(self) -> None:
        self.reschedule(1 + self.rng.permutation(len(self.net.sites) - 1))

    def reschedule(self, sites: Ints) -> None:
        self.work.chosen[: len(sites)] = sites
        run_job(self.net, self.schedule, self.best, self.work, RESCHEDULE, len(sites))

    def set_temperature(self, heat: float, left: float, run_length: float) -> None:
        """Set the temperature, in stop costs, and how the prices of overload and lateness adapt.

        `left` is the share of the run that is still to come. Prices move faster in a run of fewer
        shakes.
        """
        is_last = left < tuning.LAST_STRETCH
        feasible_share = tuning.LAST_FEASIBLE_SHARE if is_last else tuning.FEASIBLE_SHARE
        tolerated = tuning.TOLERATED_OVERLOAD * max(left - tuning.LAST_STRETCH, 0) ** 2
        self.progress["tolerated_overload"] = tolerated * self._stop_load * self.net.quantities_vary
        self.progress["temperature"] = heat * self.progress["stop_cost"]
        step = tuning.PRICE_RANGE * REPRICE_EVERY / max(run_length, 1)
        step = min(max(step, tuning.SLOWEST_PRICE_STEP), tuning.FASTEST_PRICE_STEP)
        self.progress["price_rise"] = math.exp(step * feasible_share)
        self.progress["price_fall"] = math.exp(-step * (1 - feasible_share))

    def shake(self, count: int) -> None:
        run_job(self.net, self.schedule, self.best, self.work, ANNEAL, count)

    def optimise_quantities(self, *, may_overload: bool = False) -> None:
        """For one product; several make no flow, as they take room in different measure.

        Nor do goods that take time to handle.
        """
        if not (self.net.has_products or self.net.uses_handling):
            optimise_quantities(self.net, self.schedule, may_overload=may_overload)
            self.recount()

    def make_feasible(self, *, by_flow: bool) -> Floats:
        """Reschedule the customers on overloaded and late trucks at ever higher prices.

        Return the `scarcity` that this has shown.
        """
        days = self.schedule.days
        prices = np.asarray(days)[["overload_price", "lateness_price"]]
        usual = prices.copy()
        for _ in range(tuning.REPAIR_ROUNDS):
            if not (offending := self._offending_routes()).any():
                break
            days["overload_price"] *= tuning.REPAIR_PRICE_FACTOR
            days["lateness_price"] *= tuning.REPAIR_PRICE_FACTOR
            self.reschedule(self.rng.permutation(self._sites_on(offending)))
        self.recount()
        scarcity = self._give_up_orders()
        if by_flow and not self.is_feasible:
            self.optimise_quantities()
        if not self.is_feasible:
            days["overload_price"] = days["lateness_price"] = PROHIBITIVE
            self._rebuild_offending_routes()
            self._give_up_the_rest()
        prices[:] = np.asarray(self.best.days)[["overload_price", "lateness_price"]] = usual
        self.recount()
        return scarcity

    def _give_up_orders(self) -> Floats:
        """Let the price of room pass those of the firm orders, one after another."""
        net, days = self.net, self.schedule.days
        is_ordered = net.orders["quantity"].any(axis=1)
        items, lines = net.items[: len(is_ordered)][is_ordered], net.lines[net.lines["is_firm"]]
        bulk = np.maximum(lines["load"], lines["weight"] * net.room_per_weight).clip(1)
        prices = np.append(items["order_price"] / items["room"], lines["miss_price"] / bulk)
        if not (len(prices) and days["overload"].any()):
            return np.zeros(len(days))
        scarcity, price = np.zeros(len(days)), prices.min() / tuning.ORDER_PRICE_FACTOR**3
        while price <= prices.max() and (offending := self._offending_routes()).any():
            days["overload_price"] = price = price * tuning.ORDER_PRICE_FACTOR
            self.reschedule(self.rng.permutation(self._sites_on(offending)))
            if price < prices.min():  # What overload is left then, the orders cause.
                scarcity = prices.min() * (days["overload"] > 0)
        self.recount()
        return np.asarray(scarcity)

    def _rebuild_offending_routes(self) -> None:
        """What finds no place again is lost."""
        offending = self._offending_routes()
        sites = self._sites_on(offending)
        self._close(offending)
        self.reschedule(self.rng.permutation(sites))
        if self.faults:
            self.reschedule_all()
        self._drop_unplaced_goods()

    def _give_up_the_rest(self) -> None:
        """No price is sure to work: a site's products are loaded by their mean weight, for one."""
        self.recount()
        if not self.is_feasible:
            unload_excess(self.net, self.schedule)
            self.recount()
        while (offending := self._offending_routes() & (self.schedule.routes["stops"] > 0)).any():
            self._close(offending)
            self._drop_unplaced_goods()
            self.recount()

    def _close(self, routes: Bools) -> None:
        self.schedule.routes["first"][routes] = PLANT
        self.recount()

    def _drop_unplaced_goods(self) -> None:
        is_placed = self.schedule.stops["route"].T[self.net.items["site"]] != NONE
        self.schedule.stock["quantity"] *= is_placed
        days = self.schedule.lines["day"]
        days[self.schedule.stops["route"][days, self.net.lines["site"]] == NONE] = NONE

    def _offending_routes(self) -> Bools:
        routes = self.schedule.routes
        offending: Bools = (excess_loads(routes) > 0).any(axis=1) | routes["is_faulty"]
        offending |= self.schedule.trucks["lateness"][routes["truck"]] > 0
        return offending

    def _sites_on(self, routes: Bools) -> Ints:
        return np.flatnonzero(np.append(routes, False)[self.schedule.stops["route"]].any(axis=0))
