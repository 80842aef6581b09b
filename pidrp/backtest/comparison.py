"""A backtest's result, as rows for people to read."""

from pidrp.backtest import Backtest
from pidrp.backtest.nights import Outcome
from pidrp.model.arrays import Floats
from pidrp.report.wording import money, number, percent


def comparison(result: Backtest) -> list[tuple[str, ...]]:
    """Return a header, then a row for each figure, without the unused cost parts."""
    outcomes = {"pidrp": result.replanned} | {r.name: o for r, o in result.rules.items()}
    if result.foresight:
        outcomes["Foresight"] = result.foresight
    columns = [_figures(outcome, result.stock_values) for outcome in outcomes.values()]
    rows = [(label, *(column[label] for column in columns)) for label in columns[0]]
    used = [row for row in rows if not (row[0].startswith(" ") and set(row[1:]) == {money(0)})]
    return [("", *outcomes), *used]


def verdict(result: Backtest) -> str:
    costs = {r.name: o.net_cost(result.stock_values) for r, o in result.rules.items()}
    name = min(costs, key=costs.__getitem__)
    saving = costs[name] - result.replanned.net_cost(result.stock_values)
    share = f" ({percent(abs(saving) / costs[name], decimals=1)})" if costs[name] > 0 else ""
    side = "below" if saving >= 0 else "above"
    return (
        f"pidrp's net cost is {money(abs(saving))}{share} {side} the better rule, {name.lower()}."
    )


def _figures(outcome: Outcome, stock_values: Floats) -> dict[str, str]:
    plan, net_cost = outcome.plan, outcome.net_cost(stock_values)
    parts = {f"  {name.replace('_', ' ')}": money(cost) for name, cost in plan.costs.iter_rows()}
    return {
        "Realised cost": money(plan.total_cost),
        **parts,
        "Stock used up": money(net_cost - plan.total_cost),
        "Net cost": money(net_cost),
        "Fill rate": percent(outcome.fill_rate, decimals=2),
        "Batches": number(plan.production.height),
        "Routes": number(plan.routes.height),
        "Stops": number(plan.stops.height),
        "Churn, visits per night": "–" if outcome.churn is None else number(outcome.churn, 1),
        "Closing stock, plant": number(outcome.plant_stock),
        "Closing stock, customers": number(outcome.customer_stock),
    }
