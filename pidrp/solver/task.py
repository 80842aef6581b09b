"""What a method is asked to solve, and what it answers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from pidrp.errors import NoPlanError
from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.model.diagnosis.limits import Limits, delivery_limits
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.model.problem.prices import last_resort_price
from pidrp.model.quantities import floor_to_grid
from pidrp.model.rules.stock import StockLevels, delivered_by_day, leftover_stock
from pidrp.model.rules.storage import consumed_before_limit
from pidrp.model.rules.trips import Trip
from pidrp.solver.order_prices import OrderPrices, order_prices
from pidrp.solver.risk import StockTiers, stock_tiers

BREACH_FACTOR = 10
# Where one product's customers differ by more than this, SCIP's LPs fail, and say so on stderr.
MOST_DEMAND_RATIO = 1e5


class Decisions(NamedTuple):
    """A plan before it is tabulated. `made` is by product and day of arrival."""

    trips: list[Trip]
    made: Floats

    def record(self) -> list[Any]:
        """The decisions in a form that a trace can hold."""
        return [self.trips, self.made.tolist()]

    @classmethod
    def from_record(cls, record: list[Any]) -> "Decisions":
        def frozen(value: Any) -> Any:
            return tuple(map(frozen, value)) if isinstance(value, list | tuple) else value

        trips = [Trip(*frozen(fields)) for fields in record[0]]
        return cls(trips, np.array(record[1], dtype=np.float64))


class MethodResult(NamedTuple):
    decisions: Decisions
    lower_bound: float
    notes: tuple[str, ...] = ()
    cut_short: bool = False


class Method(Protocol):
    """The two phases of a solve. Methods are built from a task and a budget."""

    def allocate(self) -> None: ...

    def route(self) -> MethodResult: ...


class BatchTerms(NamedTuple):
    """What the previous plan asks of the line. Each is by product and day of arrival."""

    committed: Floats  # at least this is made; like a receipt, it may overflow the plant
    is_frozen: Bools  # and no more
    planned: Floats
    change_cost: Floats  # per unit of difference from that

    @classmethod
    def free(cls, problem: Problem) -> "BatchTerms":
        nothing = np.zeros_like(problem.product_receipts)
        return cls(nothing, nothing > 0, nothing, nothing)


@dataclass(frozen=True, eq=False)
class Task:
    """The days still open to planning, with what steers the search besides their cost."""

    problem: Problem
    # By site and day. Negative where the previous plan had a visit, which is then worth keeping.
    visit_cost: Floats
    start: Decisions | None = None
    # For a problem that is cut from another, whose forecast errors it must be priced by.
    given_tiers: StockTiers | None = None
    # By site and day: the room that a visit must bring to count as kept. So no token drop does.
    given_visit_room: Floats | None = None
    given_batches: BatchTerms | None = None
    # By vehicle type: the trucks that earlier days have employed already.
    given_peak: Ints | None = None
    # Loaded trips, which every answer holds unchanged. On the first `frozen_days` days nothing
    # else is driven, but with `rescue_trips` by idle trucks, and by others after their own trips.
    frozen: tuple[Trip, ...] = ()
    frozen_days: int = 0
    rescue_trips: bool = False
    # Its sites stand for the stops of another problem's, so each takes only one.
    has_copies: bool = False

    @classmethod
    def plain(cls, problem: Problem) -> Self:
        return cls(problem, np.zeros(problem.closed.shape))

    @cached_property
    def tiers(self) -> StockTiers:
        return self.given_tiers or stock_tiers(self.problem)

    @cached_property
    def kept_visit_room(self) -> Floats:
        """Never 0, as an empty stop keeps no visit."""
        least = float((self.problem.size * 10.0**-self.problem.product_decimals).min())
        given = self.given_visit_room
        return np.maximum(np.zeros(self.visit_cost.shape) if given is None else given, least)

    @cached_property
    def batches(self) -> BatchTerms:
        return self.given_batches or BatchTerms.free(self.problem)

    @cached_property
    def least_peak(self) -> Ints:
        given = self.given_peak
        return np.zeros(len(self.problem.fleet), np.int64) if given is None else given

    @cached_property
    def limits(self) -> Limits:
        return delivery_limits(self.problem)

    @cached_property
    def breach_price(self) -> float:
        """Per unit missing from a firm order or overflowing the plant: above every real cost."""
        stated = self.problem.shortage_cost
        dearest = float(stated[np.isfinite(stated)].max(initial=0))
        dearest = max(dearest, float(np.nan_to_num(self.problem.lines.price).max(initial=0)))
        return BREACH_FACTOR * max(last_resort_price(self.problem), dearest)

    @property
    def order_prices(self) -> Floats:
        """By item, per unit missing from a commitment. None is below the breach price."""
        return self._prices.by_item

    @property
    def miss_prices(self) -> Floats:
        """By order line, of missing all of it."""
        return self._prices.by_line

    @cached_property
    def ordered(self) -> Floats:
        """By item and day, the plain orders and the open lines that can wait no longer.

        Extra lines stand in the plant's rows, as in `delivered_by_day`.
        """
        problem, lines = self.problem, self.problem.lines
        own = lines.open[lines.product[lines.open] != NO_PRODUCT]
        ordered = np.nan_to_num(problem.orders)
        items = np.where(lines.is_extra, lines.product, lines.item)[own]
        np.add.at(ordered, (items, lines.last[own]), lines.quantity[own])
        return ordered

    @cached_property
    def wanted(self) -> Floats:
        """By item, all that could be of use. The plant's includes the extra lines."""
        wanted = (self.problem.demand + self.ordered).sum(axis=1)
        return np.asarray(wanted + self.tiers.levels.max(axis=(1, 2)))

    def by_product(self, values: Floats) -> Floats:
        """Add up rows of items."""
        problem = self.problem
        totals = np.zeros((problem.n_products, *values.shape[1:]))
        np.add.at(totals, problem.item_product, values)
        return totals

    def room_by_site(self, quantities: Floats) -> Floats:
        """Add up the room that quantities by item and day take."""
        problem = self.problem
        totals = np.zeros(problem.closed.shape)
        np.add.at(totals, problem.item_site, problem.size[problem.item_product, None] * quantities)
        return totals

    @cached_property
    def step(self) -> Floats:
        """By item, as a column: the smallest quantity."""
        decimals = self.problem.product_decimals[self.problem.item_product, None]
        return np.asarray(10.0**-decimals, np.float64)

    @cached_property
    def usual_quantity(self) -> Floats:
        """By item, as a column: about a day's flow, by which the SCIP models are scaled."""
        problem = self.problem
        flow = (problem.demand + self.ordered + problem.safety_stock).mean(axis=1)
        total = self.by_product(flow)
        total = np.where(total > 0, total, problem.product_receipts.mean(axis=1))
        flow[: problem.n_products] = total
        return np.maximum(np.where(flow > 0, flow, total[problem.item_product])[:, None], self.step)

    @cached_property
    def suits_scip(self) -> bool:
        """No scaling helps a row that adds up quantities of very different sizes."""
        problem = self.problem
        demand, largest = problem.demand.sum(axis=1), np.zeros(problem.n_products)
        np.maximum.at(largest, problem.item_product, demand)
        return bool((largest[problem.item_product] <= MOST_DEMAND_RATIO * demand)[demand > 0].all())

    @property
    def leftover(self) -> Floats:
        """What remains of each item's opening stock at the end of each day."""
        return self._unserved.closing

    @property
    def need(self) -> Floats:
        """By item and day, the demand that the opening stock does not cover."""
        return self._unserved.lost

    @cached_property
    def room(self) -> Floats:
        """The most of each item that its site may hold right after each day's delivery.

        A site that is over its limit may keep what it has, which leaves no room for more.
        """
        problem = self.problem
        shared = problem.storage_capacity[problem.item_site] / problem.size[problem.item_product]
        shared = floor_to_grid(shared, problem.product_decimals[problem.item_product])
        limit = np.minimum(shared, problem.item_capacity)[:, None] + consumed_before_limit(problem)
        return np.maximum(limit, self._unserved.opening)

    @cached_property
    def site_room(self) -> Floats:
        """Like `room`, by site and day, for the room that all products take together."""
        problem = self.problem
        limit = np.maximum(problem.storage_capacity[:, None], self._least_level)
        return limit + self.room_by_site(consumed_before_limit(problem))

    @cached_property
    def largest_drop(self) -> Floats:
        """The most that a day's stops can bring, by item and day."""
        problem, site = self.problem, self.problem.item_site
        is_overfull = (self._least_level - problem.storage_capacity[:, None]).round(9) > 0
        is_open = ~problem.closed & ~is_overfull
        is_open[PLANT] = False
        return np.minimum(self.limits.most_delivered, self.room) * is_open[site]

    @property
    def line_capacity(self) -> Floats:
        """What all products together may take of the line, by the day of arrival."""
        return self.limits.line_capacity

    @cached_property
    def largest_batch(self) -> Floats:
        """By product and day of arrival, with the line to itself, and no more than is of use."""
        problem, batches = self.problem, self.batches
        # Frozen drops, and batches that are dear to change, are of use whatever the demand.
        wanted = self.wanted + delivered_by_day(problem, self.frozen).sum(axis=1)
        kept = batches.planned * (batches.change_cost > 0)
        most = np.minimum(self.limits.most_made, np.maximum(self.by_product(wanted)[:, None], kept))
        most = floor_to_grid(most, problem.product_decimals) * ~batches.is_frozen
        return np.maximum(most, batches.committed)

    @cached_property
    def _prices(self) -> OrderPrices:
        return order_prices(self.problem, self.breach_price)

    @cached_property
    def _unserved(self) -> StockLevels:
        return leftover_stock(self.problem)

    @cached_property
    def _least_level(self) -> Floats:
        """The room that the opening stock still takes at the moment when storage is measured."""
        counted = self._unserved.opening - consumed_before_limit(self.problem)
        return self.room_by_site(counted.clip(0))


def infeasible() -> NoPlanError:
    return NoPlanError(
        "no plan exists: shortages are forbidden, and stock, production and trucks "
        "cannot meet the demand"
    )


def not_found() -> NoPlanError:
    return NoPlanError("no plan without shortages was found; a longer search may find one")
