"""Two rules by which networks are run without a planner. Settings are in days of demand."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pidrp.backtest.batches import batches_to_start
from pidrp.backtest.nights import Decider, Decision
from pidrp.backtest.orders import Outlook, granted
from pidrp.backtest.routes import Router, due_today, grand_tour
from pidrp.backtest.scenario import Scenario
from pidrp.model.arrays import Bools, Floats
from pidrp.model.diagnosis.limits import delivery_limits
from pidrp.model.problem import Problem
from pidrp.model.rules.stock import play_stock
from pidrp.report.wording import counted


@dataclass(frozen=True, kw_only=True)
class Rule(ABC):
    """Customers keep `buffer_days` above their safety stock, and the plant `plant_buffer_days`."""

    name: ClassVar[str]
    buffer_days: float
    order_days: int
    plant_buffer_days: float
    batch_days: int

    def decider(self, scenario: Scenario, route: Router) -> Decider:
        history = scenario.history
        limits = delivery_limits(history)
        today = delivery_limits(scenario.actual) if scenario.mishaps else limits
        barred = history.closed[history.item_site] | (history.orders == 0)
        barred |= limits.most_delivered == 0
        rounds = self._rounds(scenario, barred)

        def decide(problem: Problem) -> Decision:
            night = (problem.start_date - history.start_date).days
            days = scenario.horizon(night)
            outlook = Outlook(problem, limits, today, night, barred[:, days], rounds[:, days])
            batches = np.zeros(problem.n_products)
            if problem.is_supplied.any():
                orders = self._expected_orders(outlook)
                batches = batches_to_start(outlook, orders, self.plant_buffer_days, self.batch_days)
            supply = problem.opening_stock[: problem.n_products] + problem.product_receipts[:, 0]
            supply += batches * (problem.lead_days == 0)
            orders = self._orders(outlook, 0, problem.opening_stock, supply)
            is_idle = not (orders.any() or due_today(problem).any())
            return Decision([] if is_idle else route(problem, orders, supply), batches)

        return decide

    def describe(self, has_line: bool) -> str:
        plant = (
            f"; the plant keeps a buffer of {counted(self.plant_buffer_days, 'day')} and makes "
            f"batches for {counted(self.batch_days, 'day')}"
        )
        return (
            f"{self.name}: customers keep a buffer of {counted(self.buffer_days, 'day')} and "
            f"{self._how_served()}{plant if has_line else ''}."
        )

    def _orders(self, outlook: Outlook, day: int, stock: Floats, supply: Floats) -> Floats:
        stock = stock + outlook.on_lines.stocked[:, day]
        return granted(outlook, day, stock, supply, *self._wishes(outlook, day, stock))

    def _expected_orders(self, outlook: Outlook) -> Floats:
        """By product and day. The plant knows the customers' rule and their forecast."""
        plenty = np.full(outlook.problem.n_products, math.inf)
        lines, orders = outlook.on_lines, outlook.on_lines.shipped.copy()

        def deliver(day: int, held: Floats) -> Floats:
            ordered = self._orders(outlook, day, held, plenty)
            orders[:, day] += np.bincount(outlook.problem.item_product, ordered)
            return np.asarray(ordered + lines.stocked[:, day])

        play_stock(outlook.problem, deliver)
        return orders.round(outlook.problem.decimals)

    def _rounds(self, scenario: Scenario, barred: Bools) -> Bools:
        """By item and day, when a truck may call as a matter of routine."""
        return ~barred

    @abstractmethod
    def _wishes(self, outlook: Outlook, day: int, stock: Floats) -> tuple[Floats, Floats]:
        """By item, what it cannot do without, and what it would like. Either may be negative."""

    @abstractmethod
    def _how_served(self) -> str: ...


@dataclass(frozen=True, kw_only=True)
class ReorderPoint(Rule):
    """A customer orders when a product would fall below its buffer before the next chance.

    It then fills every product to `order_days` above that point.
    """

    name = "Reorder point"

    def _wishes(self, outlook: Outlook, day: int, stock: Floats) -> tuple[Floats, Floats]:
        lacking = outlook.need(outlook.barred, day) + self.buffer_days * outlook.buffer_day - stock
        is_due = outlook.any_at_site(lacking > 0)
        return lacking, (lacking + self.order_days * outlook.mean_day) * is_due

    def _how_served(self) -> str:
        return f"order up to {counted(self.order_days, 'day')} more"


@dataclass(frozen=True, kw_only=True)
class FixedDays(Rule):
    """Each customer is filled every `order_days` days, and in between if it is about to run out.

    All are served on the same day or, if `staggered`, one area after the other.
    """

    name = "Fixed days"
    staggered: bool

    def _rounds(self, scenario: Scenario, barred: Bools) -> Bools:
        history = scenario.history
        offset = np.zeros(history.n_sites, dtype=np.int64)
        if self.staggered:
            offset[grand_tour(history)] = (
                np.arange(history.n_sites) * self.order_days // history.n_sites
            )
        rounds, is_due = np.zeros_like(barred), np.zeros(history.n_items, dtype=bool)
        for day in range(history.n_days):
            is_due |= day % self.order_days == offset[history.item_site]
            rounds[:, day] = is_due & ~barred[:, day]
            is_due &= barred[:, day]
        return rounds

    def _wishes(self, outlook: Outlook, day: int, stock: Floats) -> tuple[Floats, Floats]:
        lacking = outlook.need(outlook.barred, day) - stock
        # A safety stock is there to be used: only a lost sale is an emergency.
        is_urgent = lacking > outlook.problem.safety_stock[:, day]
        is_due = outlook.any_at_site(outlook.rounds[:, day] | is_urgent)
        target = outlook.need(~outlook.rounds, day) + self.buffer_days * outlook.buffer_day
        return lacking * is_due, (target - stock) * is_due

    def _how_served(self) -> str:
        who = "area by area" if self.staggered else "all together"
        return f"are served every {counted(self.order_days, 'day')}, {who}"
