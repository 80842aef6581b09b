"""When a customer would run dry, what it is brought, what it loses, and what limits it."""

import math
from collections.abc import Iterator

import numpy as np

from pidrp.model.diagnosis.limits import Limits, delivery_limits
from pidrp.model.problem import PLANT
from pidrp.report.explanation.forecast import explain_demand
from pidrp.report.explanation.phrases import (
    Explanation,
    about,
    broken_commitments,
    cause,
    days_of_need,
    days_where,
    name_of,
    room_taken,
    rows_about,
    windows_in_words,
)
from pidrp.report.explanation.visits import explain_visits
from pidrp.report.view import PlanView
from pidrp.report.wording import counted, day, duration, listed, number


def explain_customer(view: PlanView, site: int, items: list[int]) -> Explanation:
    limits = delivery_limits(view.problem)
    outlooks = [about(view, items, item, _outlook(view, item)) for item in items]
    shortages = view.shortages.filter(site_id=view.problem.site_ids[site])
    return outlooks[0] if len(items) == 1 else f"It stocks {counted(len(items), 'product')}.", {
        "Stock": outlooks if len(items) > 1 else [],
        **explain_demand(view, items),
        "Deliveries": explain_visits(view, limits, site, items) or ["None."],
        "Shortages": [
            f"It loses {view.amount(row['quantity'], view.product_index(row['product']))} on "
            f"{listed(map(day, row['dates']), most=5)}: {cause(row['reason'], row['proven'])}"
            for row in rows_about(view, shortages, items).iter_rows(named=True)
        ],
        "Commitments not kept": broken_commitments(view, site, items),
        "Limits": [
            *_storage_limits(view, site, items),
            *_calendar_limits(view, site, items),
            *_truck_limits(view, limits, site),
        ],
    }


def _outlook(view: PlanView, item: int) -> str:
    problem = view.problem
    text = (
        f"It opens with {number(problem.opening_stock[item])} and uses "
        f"{number(problem.demand[item].mean(), problem.decimals + 1)} a day on average."
    )
    low, dry = days_of_need(view, item, 0)
    fates = []
    if low is not None and low != dry:
        safety_stock = number(problem.safety_stock[item, low])
        fates.append(f"fall below its safety stock of {safety_stock} on {day(view.dates[low])}")
    if dry is not None:
        fates.append(f"run dry on {day(view.dates[dry])}")
    elif fates:
        fates.append("still not run dry")
    return f"{text} Without deliveries it would {listed(fates) or 'last the whole horizon'}."


def _storage_limits(view: PlanView, site: int, items: list[int]) -> Iterator[str]:
    problem = view.problem
    if (capacity := problem.storage_capacity[site]) < math.inf:
        mean = room_taken(view, site, problem.demand).mean()
        cover = f", about {counted(round(capacity / mean, 1), 'day')} of demand" if mean else ""
        shared = " for all products together" if len(problem.items_of([site])) > 1 else ""
        yield f"Its storage holds {number(capacity)}{shared}{cover}."
    if room_taken(view, site, view.stock.opening)[0] > capacity:
        yield "It opens above that, and takes nothing in until it has room."
    products = {item: int(problem.item_product[item]) for item in items}
    if shelves := [
        view.amount(problem.item_capacity[item], product)
        for item, product in products.items()
        if problem.item_capacity[item] < math.inf
    ]:
        yield f"It has space for at most {listed(shelves, most=8)}."
    if end_stocks := [
        view.amount(problem.safety_stock[item, -1], product)
        for item, product in products.items()
        if problem.safety_stock[item, -1] > problem.safety_stock[item, 0]
    ]:
        yield f"It should end the horizon with {listed(end_stocks, most=8)}, for the days after it."


def _calendar_limits(view: PlanView, site: int, items: list[int]) -> Iterator[str]:
    problem = view.problem
    if windows := windows_in_words(view, site):
        yield f"It takes deliveries {windows}."
    if (stops := problem.max_stops[site]) > 1:
        yield f"It takes up to {stops} stops a day."
    for who, closed in ("It", problem.closed[site]), ("The plant", problem.closed[PLANT]):
        if closed.any():
            yield f"{who} is closed on {days_where(view, closed)}."
    for item in items:
        if (refused := problem.orders[item] == 0).any():
            what = f" of {name_of(view, item)}" if view.has_products else ""
            yield f"An order of 0 rules out a delivery{what} on {days_where(view, refused)}."


def _truck_limits(view: PlanView, limits: Limits, site: int) -> Iterator[str]:
    problem, allowed = view.problem, view.problem.allowed[:, site]
    if not allowed.all():
        names = [problem.fleet[index].name for index in np.flatnonzero(allowed)]
        yield f"Types of truck that may stop there: {listed(names, most=8) or 'none'}."
    for index in np.flatnonzero(allowed):
        vehicle, quickest = problem.fleet[index], limits.quickest_trip[index, site]
        missed = ~limits.reachable[index, site] & ~problem.closed[site] & ~problem.closed[PLANT]
        if math.isinf(quickest):
            why = "no road leads there and back"
        elif quickest > vehicle.max_minutes:
            longest = duration(vehicle.max_minutes)
            why = f"the quickest trip takes {duration(quickest)}, and a shift is {longest}"
        else:
            why = "no trip fits the windows and the shift"
        when = f" on {days_where(view, missed)}" if limits.in_reach[index, site] else ""
        if missed.any():
            yield f"It is out of reach for the type {vehicle.name}{when}: {why}."
    reaching = [problem.fleet[index].capacity for index in np.flatnonzero(limits.in_reach[:, site])]
    if 0 < (largest := max(reaching, default=0)) < problem.storage_capacity[site] < math.inf:
        yield f"The largest truck that reaches it carries {number(largest)}."
