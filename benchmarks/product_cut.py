"""Cut a one-product instance into several products, so that a given plan stays feasible.

Each customer's units, in the order in which it uses them, are dealt to the products by shares of
its own. Stock, demand and the plan's deliveries are all stretches of that one sequence.
"""

import math

import numpy as np

from pidrp.errors import InputError
from pidrp.model.arrays import Floats
from pidrp.model.plan import Plan
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.resources import Product
from pidrp.model.rules.trips import Trip
from pidrp.solver.replanning.previous import match_previous

# Dirichlet's parameter. With three products, the largest share averages a half.
EVENNESS = 2


class ProductCut:
    """`problem` has the products, and `plan` the one-product plan's routes and batches for them.

    Each product pays an equal part of the setup cost.
    """

    def __init__(self, whole: Problem, plan: Plan, products: int = 3, seed: int = 0) -> None:
        if whole.n_products > 1 or whole.decimals or whole.safety_stock.any():
            raise InputError("only one product in whole units, without safety stock, can be cut")
        self._shares = np.random.default_rng(seed).dirichlet([EVENNESS] * products, whole.n_sites)
        used = self._deal(whole.demand.cumsum(axis=1))
        stock = self._deal(whole.opening_stock[:, None])
        self._mix = used[:, :, -1].sum(axis=0) + 1
        trips, shipped = self._deal_trips(whole, plan)

        # The plant's stock, receipts and batches are of what the plan ships first.
        supply = whole.opening_stock[PLANT] + np.append(0, whole.receipts.cumsum())
        supplied = self._in_order(supply, shipped)
        stock[PLANT] = supplied[:, :1]
        lacking = np.maximum.accumulate((shipped - supplied[:, 1:]).clip(0), axis=1)
        days, quantities = plan.production["period"] - 1, plan.production["quantity"]
        made = self._in_order(np.bincount(days, quantities, whole.n_days).cumsum(), lacking)

        setup_cost = whole.production.setup_cost / products if whole.production else None
        self.problem = whole.replace(
            products=[Product(id=f"P{n}", setup_cost=setup_cost) for n in range(1, products + 1)],
            pairs=np.argwhere(np.ones((whole.n_sites, products))),
            demand=np.diff(used, prepend=0).reshape(-1, whole.n_days),
            opening_stock=stock.ravel(),
            receipts=np.diff(supplied),
            holding_cost=whole.holding_cost.repeat(products),
            shortage_cost=whole.shortage_cost.repeat(products),
            safety_stock=0,
            safety_stock_cost=0,
            orders=math.nan,
        )
        self.plan = plan_from_decisions(self.problem, trips, np.diff(made, prepend=0))

    def _deal_trips(self, whole: Problem, plan: Plan) -> tuple[list[Trip], Floats]:
        """Also return the running totals that they ship, by product and day."""
        had, trips = whole.opening_stock.copy(), []
        shipped = np.zeros((self._shares.shape[1], whole.n_days))
        for trip in match_previous(whole, plan).trips:
            sites = list(trip.sites)
            before = self._deal(had[:, None])[sites, :, 0]
            had[sites] += trip.quantities
            drops = self._deal(had[:, None])[sites, :, 0] - before
            shipped[:, trip.day] += drops.sum(axis=0)
            trips.append(trip._replace(quantities=tuple(drops.ravel().tolist())))
        return trips, shipped.cumsum(axis=1)

    def _deal(self, units: Floats) -> Floats:
        """From running totals by site and day to those by site, product and day."""
        return _apportion(units, self._shares.T[:, :, None]).swapaxes(0, 1)

    def _in_order(self, totals: Floats, needed: Floats) -> Floats:
        """Deal running totals to the products so as to meet their running needs, soonest first."""
        steps = np.diff(needed, prepend=0)
        starts = np.append(0, needed.sum(axis=0))
        dealt = _apportion(np.maximum(totals - starts[-1], 0), self._mix[:, None])
        for step, start in zip(steps.T, starts[:-1], strict=True):
            dealt += _apportion(np.clip(totals - start, 0, step.sum()), step[:, None])
        return dealt


def _apportion(units: Floats, shares: Floats) -> Floats:
    """Whole parts, along a new first axis, that add up to `units` and never shrink as it grows."""
    parts = []
    for number, share in enumerate(shares[:-1]):
        rest = shares[number:].sum(axis=0)
        parts.append(np.floor(units * share / np.where(rest > 0, rest, 1)))
        units = units - parts[-1]
    return np.array([*parts, units])
