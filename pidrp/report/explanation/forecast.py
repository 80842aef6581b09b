"""What a customer sold, what it should sell, how sure that is, and the risk that is left."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from pidrp.report.demand import SOON_DAYS, error_totals
from pidrp.report.explanation.phrases import about, name_of
from pidrp.report.view import PlanView
from pidrp.report.wording import chance, counted, day, number, percent

RECENT_DAYS = 28
SITES_AT_RISK = 5
SMALLEST_RISK = 0.01


def explain_demand(view: PlanView, items: list[int]) -> dict[str, list[str]]:
    demand = view.demand
    if not (demand.past_dates or demand.has_band):
        return {}
    stories = {item: " ".join(_sales_and_forecast(view, item)) for item in items}
    return {
        "Sales and forecast": [
            *(about(view, items, item, story) for item, story in stories.items()),
            *past_forecasts(demand.errors.filter(pl.col("item").is_in(items))),
        ],
        "Risk of running short": _risks(view, items) if demand.has_band else [],
    }


def past_forecasts(errors: pl.DataFrame) -> Iterator[str]:
    totals = errors.select(**error_totals()).row(0, named=True)
    if not totals["sold"]:
        return
    days, bias = _last(errors["date"].n_unique()), totals["excess"] / totals["sold"]
    side = f"{percent(abs(bias), 0)} too {'high' if bias > 0 else 'low'}"
    missed = percent(totals["missed"] / totals["sold"], 0)
    text = (
        f"Over {days}, forecasts missed by {missed} of the sales, and their total was "
        f"{side if round(bias, 2) else 'right'}."
    )
    if totals["banded"]:
        banded = counted(totals["banded"], "forecast")
        text += f" The sales were in the likely range for {totals['inside']:,} of {banded}."
    yield text


def most_at_risk(view: PlanView, products: list[int]) -> Iterator[str]:
    problem, demand = view.problem, view.demand
    risk = demand.risk_soon * np.isin(problem.item_product, products)
    for item in np.argsort(-risk, kind="stable")[:SITES_AT_RISK]:
        if risk[item] >= SMALLEST_RISK:
            what = f", {view.product_names[problem.item_product[item]]}" * view.has_products
            when = day(view.dates[demand.risk[item, :SOON_DAYS].argmax()])
            site = problem.site_names[problem.item_site[item]]
            yield f"{site}{what}: {chance(risk[item])} on {when}."


def _sales_and_forecast(view: PlanView, item: int) -> Iterator[str]:
    problem, demand = view.problem, view.demand
    product = problem.item_product[item]
    decimals = int(problem.product_decimals[product])
    recent = demand.sales[item, -RECENT_DAYS:]
    if (known := recent[~np.isnan(recent)]).size:
        usual = view.quantity(known.mean(), product, decimals + 1)
        yield f"It sold {usual} a day over {_last(len(recent))}."
    sources = demand.sources.get(item, [])
    whose = "Your forecast" if sources == ["feed"] else "The forecast"
    first = int(problem.demand[item].astype(bool).argmax())
    expected = view.quantity(problem.demand[item, first], product)
    text = f"{whose} for {day(view.dates[first])} is {expected}"
    if problem.demand_std[item, first]:
        low, high = (number(edge, decimals) for edge in demand.band(item, first))
        text += f", likely {low} to {high}"
    yield f"{text}."
    if "fallback" in sources:
        yield "It rests on too little history."


def _last(days: int) -> str:
    return f"the last {days} days" if days > 1 else "the last day"


def _risks(view: PlanView, items: list[int]) -> list[str]:
    """First the days that count, then what would happen if nobody planned again."""
    demand, soon = view.demand, f"Up to {day(view.dates[:SOON_DAYS][-1])}, the chance is"
    texts = [
        about(view, items, item, f"{soon} {chance(demand.risk_soon[item])} on the worst day.")
        for item in sorted(items, key=lambda item: -demand.risk_soon[item])
        if demand.risk_soon[item] >= SMALLEST_RISK
    ] or [f"{soon} {chance(0)}."]
    worst = max(items, key=lambda item: demand.risk[item].max())
    risk = demand.risk[worst]
    if risk.max() < SMALLEST_RISK:
        return [f"The chance is {chance(0)} on every day."]
    if round(risk.max(), 2) > round(demand.risk_soon[items].max(), 2):
        what = f" for {name_of(view, worst)}" if len(items) > 1 else ""
        peak = f"{chance(risk.max())}{what} on {day(view.dates[risk.argmax()])}"
        texts.append(f"If the plan is not made again, it reaches {peak}.")
    return texts
