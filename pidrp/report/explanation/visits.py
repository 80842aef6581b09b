"""Why a customer is served on its days, and why with so much."""

import math
from collections.abc import Iterator

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.diagnosis.limits import Limits
from pidrp.model.problem import PLANT
from pidrp.model.rules.shortage_risk import shortage_risk
from pidrp.model.rules.trips import trip_distance
from pidrp.report.explanation.phrases import TOLERANCE, days_of_need, name_of, room_taken
from pidrp.report.routes import Route, Stop
from pidrp.report.view import PlanView
from pidrp.report.wording import chance, day, listed, number

# A visit that lowers the chance of running short by less than this was not made for that.
NOTABLE_RISK = 0.05


def explain_visits(view: PlanView, limits: Limits, site: int, items: list[int]) -> list[str]:
    return [
        " ".join(_visit(view, limits, route, stop, items))
        for route in view.routes
        for stop in route.stops
        if stop.site == site
    ]


def _visit(
    view: PlanView, limits: Limits, route: Route, stop: Stop, items: list[int]
) -> Iterator[str]:
    problem = view.problem
    products = {item: int(problem.item_product[item]) for item in items}
    brought = [item for item in items if products[item] in stop.drops]
    goods = [view.amount(stop.drops[products[item]], products[item]) for item in brought]
    times = stop.times if view.has_time_of_day else None
    when = day(route.date) + (f" at {view.time(times.start)}" if times else "")
    trip = f", trip {route.trip}" if route.trips > 1 else ""
    yield (
        f"{when}: {listed(goods, most=8) or 'nothing'} on route {route.route_id} "
        f"({route.vehicle.name}{trip}, stop {route.stops.index(stop) + 1} of {len(route.stops)})."
    )
    if times and view.time(times.arrival) != view.time(times.start):
        yield f"The truck arrives at {view.time(times.arrival)} and waits for the window."

    orders = {i: o for i in items if not math.isnan(o := problem.orders[i, route.day])}
    if ordered := [view.amount(units, products[item]) for item, units in orders.items() if units]:
        yield f"It has a firm order of {listed(ordered)}."
    elif not brought:
        yield "The stop is for other products." if stop.drops else "The truck only passes through."
    else:
        yield from _why_then(view, limits, route, stop.site, brought)
        yield _why_so_much(view, route, stop.site, brought)


def _why_then(
    view: PlanView, limits: Limits, route: Route, site: int, items: list[int]
) -> Iterator[str]:
    problem, today = view.problem, route.day
    needs = {item: days_of_need(view, item, today) for item in items}
    urgent = [(low, low != dry, item) for item, (low, dry) in needs.items() if low is not None]
    need, only_low, item = min(urgent, default=(None, False, items[0]))
    if need is None:
        yield "It would last without this delivery."
        if problem.holding_cost[item] < problem.holding_cost[problem.item_product[item]]:
            yield "Stock is cheaper to hold here than at the plant."
    else:
        what = name_of(view, item) if view.has_products else "it"
        fate = "be below its safety stock" if only_low else "run dry"
        when = "that day" if need == today else f"on {day(view.dates[need])}"
        yield f"Otherwise {what} would {fate} {when}."

    if today < view.frozen_days:
        yield "The day is frozen, as in the previous plan."
    elif need is None:
        yield from _why_not_risk_it(view, items, today, problem.n_days)
    elif need > today:
        later = slice(today + 1, need + 1)
        closed = problem.closed[site, later] | problem.closed[PLANT, later]
        no_truck = (limits.largest_load[site, later] == 0) | (problem.orders[item, later] == 0)
        if closed.all():
            who = "the plant" if problem.closed[PLANT, later].all() else "it"
            yield f"This is the last day before {who} is closed."
        elif (closed | no_truck).all():
            yield "No delivery is possible on the days up to then."
        else:
            yield from list(_why_not_risk_it(view, items, today, need)) or _detour(
                view, route, site
            )


def _why_not_risk_it(view: PlanView, items: list[int], today: int, until: int) -> Iterator[str]:
    if not view.demand.has_band:
        return
    received = view.stock.received.copy()
    received[items, today:] = 0
    risk = shortage_risk(view.problem, received)[items, today:until]
    if (risk - view.demand.risk[items, today:until]).max() >= NOTABLE_RISK:
        when = "before then" if until < view.problem.n_days else "all the same"
        yield f"Higher sales could empty it {when}: the chance is {chance(risk.max())}."


def _detour(view: PlanView, route: Route, site: int) -> Iterator[str]:
    if others := [other for other in route.sites if other != site]:
        detour = route.distance - trip_distance(view.problem, others)
        alone = trip_distance(view.problem, [site])
        if math.isfinite(detour) and math.isfinite(alone):
            yield (
                f"It comes early on a truck that is out anyway: the stop adds "
                f"{number(detour, 1)}{view.distance_unit} to the route, against "
                f"{number(alone, 1)} for a trip of its own."
            )


def _why_so_much(view: PlanView, route: Route, site: int, items: list[int]) -> str:
    problem, stock, today = view.problem, view.stock, route.day
    products = problem.item_product[items]
    levels = stock.closing + stock.consumed * (problem.storage_limit == "on_delivery")
    steps = 10.0 ** -problem.product_decimals[products]

    def is_full(taken: float, most: float, per_unit: Floats) -> bool:
        """Full means that not the least quantity of any of these products would fit."""
        return bool((taken + steps * per_unit > most + TOLERANCE).all())

    sizes = problem.size[products]
    if is_full(room_taken(view, site, levels)[today], problem.storage_capacity[site], sizes):
        return "The delivery fills its storage."
    if (levels[items, today] >= problem.item_capacity[items] - TOLERANCE).all():
        return (
            f"The delivery fills the space for {listed(name_of(view, i) or 'it' for i in items)}."
        )
    measures = zip(
        ("full", "at its weight limit"),
        (route.load, route.weight),
        route.vehicle.load_limits,
        problem.unit_load[:, products],
        strict=True,
    )
    truck = next((words for words, load, most, each in measures if is_full(load, most, each)), None)

    later_visits = today + 1 + np.flatnonzero(stock.received[items, today + 1 :].any(axis=0))
    until = later_visits[0] if later_visits.size else problem.n_days
    short = stock.lost[items, today:until].any(axis=1)
    if not short.any():
        subject = "The quantity lasts" if len(items) == 1 else "The quantities last"
        end = "until the next delivery" if later_visits.size else "to the end of the horizon"
        return f"{subject} {end}{f', and the truck is {truck}' if truck else ''}."
    if truck:
        return f"The truck is {truck}."
    if not stock.closing[products[short], today:].all():
        return "The plant has no more to spare."
    return "The quantity leaves it short."
