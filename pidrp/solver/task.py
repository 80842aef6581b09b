"""What a method is asked to solve, and what it answers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from pidrp.errors import NoPlanError
from pidrp.model.arrays import Floats
from pidrp.model.diagnosis.limits import Limits, delivery_limits
from pidrp.model.prices import last_resort_price
from pidrp.model.problem import PLANT, Problem
from pidrp.model.quantities import floor_to_grid
from pidrp.model.tables import Trip

BREACH_FACTOR = 10


class Decisions(NamedTuple):
    """A plan before it is tabulated. `made` is by product and day of arrival."""

    trips: list[Trip]
    made: Floats

    def record(self) -> list[Any]:
        """The decisions in a form that a trace can hold."""
        return [self.trips, self.made.tolist()]

    @classmethod
    def from_record(cls, record: list[Any]) -> "Decisions":
        trips = [
            Trip(day, vehicle, tuple(sites), tuple(quantities), *rest)
            for day, vehicle, sites, quantities, *rest in record[0]
        ]
        return cls(trips, np.array(record[1], dtype=np.float64))


class MethodResult(NamedTuple):
    decisions: Decisions
    lower_bound: float
    notes: tuple[str, ...] = ()


class Method(Protocol):
    """The two phases of a solve. Methods are built from a task and a budget."""

    def allocate(self) -> None: ...

    def route(self) -> MethodResult: ...


@dataclass(frozen=True, eq=False)
class Task:
    """The days still open to planning, with what steers the search besides their cost."""

    problem: Problem
    # By site and day. Negative where the previous plan had a visit, which is then worth keeping.
    visit_cost: Floats
    start: Decisions | None = None

    @cached_property
    def limits(self) -> Limits:
        return delivery_limits(self.problem)

    @cached_property
    def breach_price(self) -> float:
        """Per unit missing from a firm order or overflowing the plant: above every real cost."""
        stated = self.problem.shortage_cost
        dearest = float(stated[np.isfinite(stated)].max(initial=0))
        return BREACH_FACTOR * max(last_resort_price(self.problem), dearest)

    @cached_property
    def usual_quantity(self) -> Floats:
        """By site, as a column: about a day's flow, by which the SCIP models are scaled."""
        problem = self.problem
        flows = problem.demand + np.nan_to_num(problem.orders) + problem.safety_stock
        flow = flows.mean(axis=1, keepdims=True)
        flow[PLANT] = flow.sum() or problem.receipts.mean()
        return np.maximum(np.where(flow > 0, flow, flow[PLANT]), 10.0**-problem.decimals)

    @cached_property
    def leftover(self) -> Floats:
        """What remains of each site's opening stock at the end of each day."""
        used = self.problem.demand.cumsum(axis=1)
        left: Floats = np.maximum(self.problem.opening_stock[:, None] - used, 0)
        return left

    @cached_property
    def room(self) -> Floats:
        """The most that each customer may hold right after each day's delivery.

        A site that is over its limit may keep what it has, which leaves no room for more.
        """
        problem = self.problem
        limit = problem.storage_capacity[:, None] + np.zeros_like(problem.demand)
        if problem.storage_limit == "end_of_day":
            limit += problem.demand
        return np.maximum(limit, np.column_stack([problem.opening_stock, self.leftover[:, :-1]]))

    @cached_property
    def largest_drop(self) -> Floats:
        """The most that one stop can bring, by site and day."""
        drop = np.minimum(self.limits.largest_load, self.room)
        drop[self.problem.closed] = 0
        drop[PLANT] = 0
        return drop

    @cached_property
    def line_capacity(self) -> Floats:
        """What all products together may take of the line, by the day of arrival."""
        problem = self.problem
        startable = np.where(problem.closed[PLANT], 0, problem.daily_capacity)
        return np.append(np.zeros(problem.lead_time_days), startable)[: problem.n_days]

    @cached_property
    def largest_batch(self) -> Floats:
        """By product and day of arrival, with the line to itself, and no more than is of use."""
        problem = self.problem
        wanted = problem.demand.sum(axis=1) + np.nansum(problem.orders, axis=1)
        useful = np.bincount(problem.item_product, wanted + problem.safety_stock.max(axis=1))
        spare = self.line_capacity - problem.setup_use[:, None]
        use = problem.line_use[:, None]
        fits = np.divide(spare, use, out=np.full(spare.shape, np.inf), where=use > 0)
        runs = problem.is_made[:, None] & (self.line_capacity > 0) & (spare >= 0)
        return floor_to_grid(
            np.where(runs, fits, 0).clip(max=useful[:, None]), problem.product_decimals
        )


def infeasible() -> NoPlanError:
    return NoPlanError(
        "no plan exists: shortages are forbidden, and stock, production and trucks "
        "cannot meet the demand"
    )


def not_found() -> NoPlanError:
    return NoPlanError("no plan without shortages was found; a longer search may find one")
