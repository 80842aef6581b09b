"""A backtest's result, as rows for people to read."""

import polars as pl

from pidrp.backtest import Backtest, Outcome
from pidrp.model.arrays import Floats
from pidrp.report.wording import money, number, percent


def comparison(result: Backtest) -> list[tuple[str, ...]]:
    """Return a header, then a row for each figure, without those of what is not used."""
    outcomes = {"pidrp": result.replanned} | {r.name: o for r, o in result.rules.items()}
    if result.foresight:
        outcomes["Foresight"] = result.foresight
    columns = [_figures(outcome, result.stock_values) for outcome in outcomes.values()]
    labels = max(columns, key=len)
    rows = [(label, *(column.get(label, "–") for column in columns)) for label in labels]
    return [("", *outcomes), *(row for row in rows if not _is_unused(row))]


def _is_unused(row: tuple[str, ...]) -> bool:
    label, *figures = row
    if label.startswith(" "):
        return set(figures) <= {money(0), "–"}
    return label.startswith(("Order lines", "Purchases")) and set(figures) == {number(0)}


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
    parts = {f"  {name.replace('_', ' ')}": money(cost) for name, cost in outcome.costs.items()}
    late = plan.order_status.filter(pl.col("days_late") > 0)
    return {
        "Realised cost": money(outcome.total_cost),
        **parts,
        "Stock used up": money(net_cost - outcome.total_cost),
        "Net cost": money(net_cost),
        "Fill rate": percent(outcome.fill_rate, decimals=2),
        "Lost sales, units": number(outcome.lost_sales),
        "Order lines missed": number(outcome.missed_orders.height),
        "Order lines late": number(late["line"].n_unique()),
        "Batches": number(plan.production.height),
        "Purchases": number(plan.purchases.height),
        "Routes": number(plan.routes.height),
        "Stops": number(plan.stops.height),
        "Trucks out, mean working day": number(outcome.mean_working_day, 1),
        "Trucks out, busiest day": number(outcome.busiest_day),
        **_changes(outcome),
        "Closing stock, plant": number(outcome.plant_stock),
        "Closing stock, customers": number(outcome.customer_stock),
    }


def _changes(outcome: Outcome) -> dict[str, str]:
    if not (changed := outcome.changed):
        return {}
    loaded = f"{number(changed.loaded_trips_changed)} of {number(changed.loaded_trips)}"
    return {
        "Churn, visits per night": number(outcome.churn or 0, 1),
        "First week's stops changed": percent(outcome.week_changed or 0, decimals=1),
        "Loaded trips changed": loaded,
        "  that could have gone": number(changed.needlessly),
    }
