"""Which of several plans for one problem is the best."""

from collections.abc import Iterable

from pidrp.model.plan import Plan
from pidrp.model.plan.changes import count_visits, plan_changes
from pidrp.pipeline.inputs.solve_request import SolveRequest
from pidrp.solver.risk import StockTiers, stock_tiers

# Sums of the same quantities in another order must tie.
MISSED_DECIMALS = 6


def best_of(plans: Iterable[Plan], request: SolveRequest) -> Plan:
    """As the search ranks: commitments kept, then cost with the prices of change and risk."""
    problem, replanning = request.problem, request.replanning
    tiers = stock_tiers(problem, replanning.frozen_days if replanning else 0)
    # Tier 0 is the stated safety stock, which a plan's cost has already.
    risk = StockTiers(tiers.levels[..., 1:], tiers.prices[..., 1:])

    def rank(plan: Plan) -> tuple[float, int, float]:
        closing = plan.inventory["closing"].to_numpy().reshape(problem.n_days, -1).T
        cost = plan.total_cost + risk.cost(closing)
        if replanning:
            cost += replanning.change_cost * count_visits(plan_changes(replanning.previous, plan))
        sizes = plan.exceptions["quantity"]
        return round(float(sizes.abs().sum()), MISSED_DECIMALS), sizes.null_count(), cost

    return min(plans, key=rank)
