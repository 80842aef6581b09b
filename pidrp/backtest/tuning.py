"""Tune the rules with hindsight, so that they are a fair yardstick."""

from dataclasses import replace
from functools import cache
from typing import Any

from pidrp.backtest.nights import roll
from pidrp.backtest.routes import nearest_neighbour_routes
from pidrp.backtest.rules import FixedDays, ReorderPoint, Rule
from pidrp.backtest.scenario import Scenario
from pidrp.model.arrays import Floats

FIRST_GUESSES = (
    ReorderPoint(buffer_days=0.5, order_days=5, plant_buffer_days=0.5, batch_days=3),
    FixedDays(buffer_days=0.5, order_days=3, plant_buffer_days=0.5, batch_days=3, staggered=False),
)
ORDER_DAYS = (1, 2, 3, 4, 5, 7, 14, 28)
CUSTOMER_CHOICES = {"buffer_days": (0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3), "order_days": ORDER_DAYS}
PLANT_CHOICES = {"plant_buffer_days": (0, 0.25, 0.5, 1, 2), "batch_days": (1, 2, 3, 4, 5, 7, 14)}
# This many settings of a rule go on to the real search.
FINALISTS = 3


def shortlist(scenario: Scenario, guess: Rule, stock_values: Floats) -> list[Rule]:
    """Improve one setting at a time on rough routes, until no single change helps."""

    @cache
    def cost(rule: Rule) -> float:
        outcome = roll(scenario, rule.decider(scenario, nearest_neighbour_routes))
        return outcome.net_cost(stock_values)

    choices: dict[str, tuple[Any, ...]] = dict(CUSTOMER_CHOICES)
    if isinstance(guess, FixedDays):
        choices = {"staggered": (False, True)} | choices
    if scenario.history.is_supplied.any():
        choices |= PLANT_CHOICES
    best, before = guess, None
    while best != before:
        before = best
        for setting, values in choices.items():
            best = min([best, *(replace(best, **{setting: value}) for value in values)], key=cost)

    # The order size is what rough routes misjudge, so the finalists differ in that. Sizes of the
    # same cost are ones that the storage cuts down to the same orders.
    rivals = {cost(rival := replace(best, order_days=days)): rival for days in ORDER_DAYS[::-1]}
    return [rivals[amount] for amount in sorted(rivals)[:FINALISTS]]
