"""Cut a one-product instance into several products, so that its plans stay feasible.

Each customer's units, in the order in which it uses them, are dealt to the products by shares of
its own. Stock, demand and any plan's deliveries are all stretches of that one sequence.
"""

import math

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.arrays import Floats
from pidrp.model.plan import Plan
from pidrp.model.problem import PLANT, Problem
from pidrp.model.resources import Product
from pidrp.model.tables import Trip, plan_from_decisions

# Dirichlet's parameter. With three products, the largest share averages a half.
EVENNESS = 2


class ProductCut:
    """`problem` has the products. Each pays an equal part of the setup cost."""

    def __init__(self, whole: Problem, products: int = 3, seed: int = 0) -> None:
        if whole.n_products > 1 or whole.decimals or whole.safety_stock.any():
            raise InputError("only one product in whole units, without safety stock, can be cut")
        self._whole = whole
        self._shares = np.random.default_rng(seed).dirichlet([EVENNESS] * products, whole.n_sites)
        used = self._deal(whole.demand.cumsum(axis=1))
        stock = self._deal(whole.opening_stock[:, None])

        # The plant's stock and receipts are of what the customers will need first.
        needed = np.maximum(used - stock, 0).sum(axis=0)
        supply = whole.opening_stock[PLANT] + np.append(0, whole.receipts.cumsum())
        self._mix = used[:, :, -1].sum(axis=0) + 1
        supplied = self._in_order(supply, needed)
        stock[PLANT] = supplied[:, :1]
        self._supplied = supplied[:, 1:]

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

    def carry_over(self, plan: Plan) -> Plan:
        """Return the same routes and batches as a plan for the products, for the checker."""
        whole = self._whole
        index = {site_id: site for site, site_id in enumerate(whole.site_ids)}
        types = {vehicle.name: number for number, vehicle in enumerate(whole.fleet)}
        vehicle_of = dict(plan.routes.select("route_id", "vehicle_type").iter_rows())
        had = whole.opening_stock.copy()
        shipped = np.zeros_like(self._supplied)
        trips = []
        ordered = plan.deliveries.sort("period", "route_id", "stop_number")
        for route in ordered.partition_by("route_id"):
            sites, day = [index[site] for site in route["site_id"]], route["period"][0] - 1
            before = self._deal(had[:, None])[sites, :, 0]
            had[sites] += route["quantity"].to_numpy()
            drops = self._deal(had[:, None])[sites, :, 0] - before
            shipped[:, day] += drops.sum(axis=0)
            vehicle = types[vehicle_of[route["route_id"][0]]]
            trips.append(Trip(day, vehicle, tuple(sites), tuple(drops.ravel().tolist())))
        return plan_from_decisions(self.problem, trips, self._batches(plan.production, shipped))

    def _batches(self, production: pl.DataFrame, shipped: Floats) -> Floats:
        made = np.zeros(self._whole.n_days)
        made[production["period"].to_numpy() - 1] = production["quantity"].to_numpy()
        lacking = np.maximum(shipped.cumsum(axis=1) - self._supplied, 0)
        needed = np.maximum.accumulate(lacking, axis=1)
        return np.diff(self._in_order(made.cumsum(), needed), prepend=0)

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
