"""A made-up network that meets real sales, night after night, and two rules that could run it."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl
from pyvrp.stop import MaxIterations

from pidrp import Problem, VehicleType
from pidrp.benchmarks.baseline.routing import route_with_pyvrp
from pidrp.model.arrays import Floats
from pidrp.model.problem.geography import euclidean_distances
from pidrp.model.rules.trips import Trip

SIDE_KM, DAILY_UNITS, STORAGE_DAYS, SIZING_DAYS = 80, 200, 6, 56
TRUCK = VehicleType(count=8, capacity=5000, cost_per_distance=1.2, fixed_cost=60)
HOLDING_COST, SHORTAGE_COST, WAREHOUSE_STOCK = 0.02, 1, 1e6
# Roughly the cost of bringing a unit, so that it does not pay to end empty.
STOCK_VALUE = 0.04
# The rules keep their orders within this share of the fleet, so that they can be packed.
PACKABLE_SHARE = 0.85
# From the night's number and the stores' stock to the trips of that day.
Policy = Callable[[int, Floats], list[Trip]]


class Costs(NamedTuple):
    routing: float
    holding: float
    lost_sales: float
    stock_used: float


@dataclass(frozen=True)
class Chain:
    """`sales` is by store and day. Its column `first_night` is the day `start`."""

    sales: Floats
    first_night: int
    start: dt.date
    seed: int

    @classmethod
    def selling(cls, rows: pl.DataFrame, start: dt.date, seed: int) -> "Chain":
        """Keep the stores that sold lately, and scale them to one size of business."""
        store = rows["site_id"].rank("dense").to_numpy() - 1
        day = (rows["date"] - start).dt.total_days().to_numpy()
        first_night = -int(day.min())
        sales = np.zeros((store.max() + 1, first_night + day.max() + 1))
        sales[store, first_night + day] = rows["quantity"]
        lately = sales[:, first_night - SIZING_DAYS : first_night].mean(axis=1)
        scaled = sales[lately > 0] * DAILY_UNITS / lately[lately > 0].mean()
        return cls(scaled.round(), first_night, start, seed)

    def sales_before(self, night: int) -> Floats:
        return self.sales[:, : self.first_night + night]

    @cached_property
    def room(self) -> Floats:
        room: Floats = np.ceil(STORAGE_DAYS * self.sales_before(0)[:, -SIZING_DAYS:].mean(axis=1))
        return room

    @cached_property
    def distance(self) -> Floats:
        stores = np.random.default_rng(self.seed).uniform(0, SIDE_KM, (len(self.sales), 2))
        return euclidean_distances(np.vstack([[SIDE_KM / 2] * 2, stores]))

    def problem(self, night: int, stock: Floats, demand: Floats, std: Floats) -> Problem:
        return Problem(
            start_date=self.start + dt.timedelta(night),
            demand=np.pad(demand, ((1, 0), (0, 0))),
            demand_std=np.pad(std, ((1, 0), (0, 0))),
            opening_stock=np.append(WAREHOUSE_STOCK, stock),
            storage_capacity=np.append(np.inf, self.room),
            holding_cost=np.append(0, np.full(len(stock), HOLDING_COST)),
            shortage_cost=SHORTAGE_COST,
            distance=self.distance,
            fleet=[TRUCK],
        )

    def play(self, nights: int, policy: Policy) -> Costs:
        fill = np.random.default_rng(0).uniform(0.3, 0.9, len(self.room))
        stock = opening = np.floor(fill * self.room)
        routing = held = lost = 0.0
        for night in range(nights):
            stock = stock.copy()
            for trip in policy(night, stock.copy()):
                km = self.distance[[0, *trip.sites], [*trip.sites, 0]].sum()
                routing += TRUCK.price(km)
                stock[np.subtract(trip.sites, 1)] += trip.quantities
            left = stock - self.sales[:, self.first_night + night]
            stock = left.clip(0)
            held, lost = held + stock.sum(), lost + (stock - left).sum()
        used = (opening - stock).sum()
        return Costs(routing, HOLDING_COST * held, SHORTAGE_COST * lost, STOCK_VALUE * used)


def four_weekdays(past: Floats) -> tuple[Floats, Floats]:
    """The next week as the mean of the last four, and each store's error of late by that method."""
    weeks = past[:, -56:].reshape(len(past), 8, 7)
    means = np.stack([weeks[:, first : first + 4].mean(axis=1) for first in range(5)], axis=1)
    return means[:, -1], np.sqrt(np.mean((weeks[:, 4:] - means[:, :-1]) ** 2, axis=(1, 2)))


@dataclass(frozen=True)
class Rule:
    """A store is filled for `days` days and `errors` errors, on fixed days or when it runs low."""

    on_fixed_days: bool
    errors: float
    days: int

    def policy(self, chain: Chain, routing_iterations: int) -> Policy:
        blank = np.zeros((len(chain.room), 1))
        roads = chain.problem(0, blank[:, 0], blank, blank)

        def trips(night: int, stock: Floats) -> list[Trip]:
            drops = np.append(0, self._orders(chain, night, stock))
            return route_with_pyvrp(roads, 0, drops, MaxIterations(routing_iterations))

        return trips

    def _orders(self, chain: Chain, night: int, stock: Floats) -> Floats:
        week, error = four_weekdays(chain.sales_before(night))
        days = self.days - night % self.days * self.on_fixed_days
        expected = week[:, :days].sum(axis=1)
        if not self.on_fixed_days:
            trigger = week[:, 0] + self.errors * error
        elif days == self.days:
            trigger = expected + self.errors * error
        else:  # Between the rounds, only an emergency gets a truck.
            trigger = week[:, 0] - error / 2
        level = np.minimum(expected + self.errors * error * np.sqrt(days), chain.room)
        orders = np.floor((level - stock).clip(0, TRUCK.capacity)) * (stock < trigger)
        most = PACKABLE_SHARE * TRUCK.count * TRUCK.capacity
        fitting: Floats = np.floor(orders * most / max(orders.sum(), most))
        return fitting
