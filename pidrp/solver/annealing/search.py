"""One line of search: a schedule that is annealed, and the best feasible one that it has seen."""

import math
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Ints
from pidrp.solver.annealing.quantities import optimise_quantities
from pidrp.solver.annealing.setups import Pattern, pattern_of
from pidrp.solver.encoding.polar_angles import polar_angles
from pidrp.solver.encoding.schedules import empty_schedule, new_scratch, overwrite
from pidrp.solver.kernels.operators.anneal import REPRICE_EVERY, anneal
from pidrp.solver.kernels.operators.recompute import recount, reschedule_sites
from pidrp.solver.kernels.operators.shakes import CHANGE_SETUP, CHANGE_TRUCK, WEIGHTS
from pidrp.solver.kernels.state.records import PLANT, Network, Records, Schedule

# Overload prices, in multiples of what carrying a unit costs.
FIRST_PRICE, LOWEST_PRICE = 6, 0.5
# Within one annealing run, a price can move by about this many factors of e.
PRICE_RANGE = 20
SLOWEST_PRICE_STEP, FASTEST_PRICE_STEP = 0.004, 0.5
REPAIR_ROUNDS, REPAIR_PRICE_FACTOR = 8, 5
# In construction, the first customer on a truck pays only this share of the trip, drawn per day.
# At the full price no one would open a route, and for free everyone would.
OPENING_SHARE = (0.2, 0.45)


class Scale(NamedTuple):
    """The problem's own magnitudes, from which temperatures and prices derive."""

    stop_cost: float
    unit_cost: float  # of carrying one unit


class Search:
    def __init__(
        self, net: Network, routes: Records, scale: Scale, rng: np.random.Generator
    ) -> None:
        self.net, self.rng = net, rng
        self.plan, self.best = empty_schedule(net, routes), empty_schedule(net, routes)
        self.work = new_scratch(net, len(routes), rng)
        self._progress = self.work.progress[0]
        self.rescale(scale)
        self.choose_shakes(may_change_setups=True)

    @property
    def best_cost(self) -> float:
        return float(self._progress["best_cost"])

    @property
    def cost(self) -> float:
        """Of the current schedule, with overload at its price."""
        totals, days = self.plan.totals[0], self.plan.days
        overload = (days["overload"] * days["overload_price"]).sum()
        return float(totals["routing"] + totals["stock"] + totals["plant"] + overload)

    @property
    def pattern(self) -> Pattern:
        return pattern_of(self.best.days["made"] > 0)

    def rescale(self, scale: Scale) -> None:
        self._progress["stop_cost"] = scale.stop_cost
        self._progress["price_floor"] = LOWEST_PRICE * scale.unit_cost
        self.plan.days["overload_price"] = FIRST_PRICE * scale.unit_cost

    def choose_shakes(self, *, may_change_setups: bool) -> None:
        weights = np.array(WEIGHTS)
        weights[CHANGE_SETUP] *= may_change_setups and self.net.calendar["largest_batch"].any()
        weights[CHANGE_TRUCK] *= len(np.unique(self.plan.routes["vehicle"])) > 1
        self.work.weights[:] = weights.cumsum() / weights.cumsum()[-1]

    def adopt(self, schedule: Schedule) -> None:
        overwrite(self.plan, schedule)
        self.recount()

    def recount(self) -> None:
        recount(self.net, self.plan, self.best, self.work)

    def set_setups(self, pattern: Pattern) -> None:
        """Without a setup cost there is nothing to choose, and every day is open."""
        terms, days = self.net.site_days[PLANT], self.plan.days
        days["setup"] = self.net.setup_cost == 0
        days["setup"][list(pattern)] = True
        worth_keeping = terms["safety_price"] > self.net.sites["holding"][PLANT]
        days["reserve"] = terms["safety"] * worth_keeping

    def construct(self) -> None:
        """Plan the customers in a sweep round the plant. Until its turn, each claims its need."""
        net, shares = self.net, self.work.periods["opening_share"]
        needed = (net.site_days["demand"].cumsum(axis=1) - net.sites["opening"][:, None]).clip(0)
        self.plan.stops["quantity"] = np.diff(needed, axis=1, prepend=0).T
        self.recount()
        angle = (polar_angles(net.distance)[1:] + self.rng.uniform(0, math.tau)) % math.tau
        shares[:] = self.rng.uniform(*OPENING_SHARE, len(shares))
        self.reschedule(1 + np.argsort(angle, kind="stable"))
        shares[:] = 1

    def reschedule_all(self) -> None:
        self.reschedule(1 + self.rng.permutation(len(self.net.sites) - 1))

    def reschedule(self, sites: Ints) -> None:
        self.work.chosen[: len(sites)] = sites
        reschedule_sites(self.net, self.plan, self.work, len(sites))

    def set_temperature(self, heat: float, feasible_share: float, run_length: float) -> None:
        """Set the temperature, in stop costs, and how overload prices adapt.

        Each day's price settles where that day is free of overload for `feasible_share` of the
        time. It moves faster in a run of fewer shakes.
        """
        self._progress["temperature"] = heat * self._progress["stop_cost"]
        step = PRICE_RANGE * REPRICE_EVERY / max(run_length, 1)
        step = min(max(step, SLOWEST_PRICE_STEP), FASTEST_PRICE_STEP)
        self._progress["price_rise"] = math.exp(step * feasible_share)
        self._progress["price_fall"] = math.exp(-step * (1 - feasible_share))

    def shake(self, count: int) -> None:
        anneal(self.net, self.plan, self.best, self.work, count)

    def optimise_quantities(self, *, may_overload: bool = False) -> None:
        optimise_quantities(self.net, self.plan, may_overload=may_overload)
        self.recount()

    def make_feasible(self) -> None:
        """Clear all overload, by rescheduling the customers concerned at ever higher prices."""
        plan, totals = self.plan, self.plan.totals[0]
        prices = plan.days["overload_price"].copy()
        for _ in range(REPAIR_ROUNDS):
            overloaded = np.flatnonzero(plan.routes["load"] > plan.routes["capacity"])
            if not len(overloaded):
                break
            plan.days["overload_price"] *= REPAIR_PRICE_FACTOR
            concerned = np.isin(plan.stops["route"], overloaded).any(axis=0)
            self.reschedule(self.rng.permutation(np.flatnonzero(concerned)))
        plan.days["overload_price"] = prices
        self.recount()
        if plan.days["overload"].any() or totals["deficit"] or totals["excess"]:
            self.optimise_quantities()
