"""Judge a plan from its tables alone.

On purpose this shares no logic with the search, nor with the code that writes the tables: it plays
the plan through day by day, and then compares what the plan claims.
"""

import math
from dataclasses import dataclass

from pidrp.model.checker.batches import buy_goods, make_batches
from pidrp.model.checker.claims import compare_claims
from pidrp.model.checker.ledger import Ledger, Violation
from pidrp.model.checker.order_lines import read_orders
from pidrp.model.checker.orders import check_orders
from pidrp.model.checker.routes import drive_routes
from pidrp.model.checker.stock import play_stock
from pidrp.model.plan import Plan
from pidrp.model.problem import Problem

__all__ = ["CheckResult", "Violation", "check", "require_valid"]

MOST_VIOLATIONS_SHOWN = 10


@dataclass(frozen=True)
class CheckResult:
    """Every rule that a plan breaks, and its cost as recomputed, by component."""

    violations: tuple[Violation, ...]
    costs: dict[str, float]

    @property
    def ok(self) -> bool:
        return not self.violations

    @property
    def total_cost(self) -> float:
        return math.fsum(self.costs.values())

    def __bool__(self) -> bool:
        return self.ok


def check(problem: Problem, plan: Plan) -> CheckResult:
    """Recompute every stock level, limit and cost of `plan`, and report what is wrong."""
    ledger = Ledger(problem, plan)
    orders = read_orders(ledger)
    trucks = drive_routes(ledger, orders)
    make_batches(ledger)
    buy_goods(ledger)
    check_orders(ledger, orders, trucks, play_stock(ledger))
    compare_claims(ledger)
    return CheckResult(tuple(ledger.violations), ledger.costs)


def require_valid(problem: Problem, plan: Plan) -> None:
    """Stop a broken plan of our own from going out. That it exists at all is a bug."""
    if violations := check(problem, plan).violations:
        shown = "".join(f"\n  {violation}" for violation in violations[:MOST_VIOLATIONS_SHOWN])
        raise RuntimeError(f"the plan breaks {len(violations)} rule(s):{shown}")
