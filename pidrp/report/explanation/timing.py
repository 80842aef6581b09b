"""Why a drop comes on its day: what would happen without it, and why it is no later."""

import math
from collections.abc import Iterator

import numpy as np

from pidrp.model.arrays import Bools
from pidrp.model.problem import PLANT
from pidrp.model.rules.shortage_risk import shortage_risk
from pidrp.model.rules.trips import trip_distance
from pidrp.report.explanation.phrases import TOLERANCE, days_of_need, name_of, next_receipt
from pidrp.report.routes import Route, Stop
from pidrp.report.view import PlanView
from pidrp.report.wording import chance, day, money, number

# A visit that lowers the chance of running short by less than this was not made for that.
NOTABLE_RISK = 0.05

# The units that a stop adds to the stock of each item.
Drop = dict[int, float]


def why_then(view: PlanView, route: Route, stop: Stop, drop: Drop) -> Iterator[str]:
    """A need counts only before the item's next delivery, which answers for the days from then."""
    problem, today = view.problem, route.day
    until = {item: next_receipt(view, item, today) for item in drop}
    needs = {
        item: days_of_need(view, item, today, until[item], view.stock.received[item, today] - units)
        for item, units in drop.items()
    }
    urgent = [(low, low != dry, item) for item, (low, dry) in needs.items() if low is not None]
    need, only_low, item = min(urgent, default=(None, False, min(drop, key=until.__getitem__)))
    if need is not None:
        what = name_of(view, item) if view.has_products else "it"
        fate = "be below its safety stock" if only_low else "run dry"
        when = "that day" if need == today else f"on {day(view.dates[need])}"
        yield f"Otherwise {what} would {fate} {when}."
    elif until[item] < problem.n_days:
        following = day(view.dates[until[item]])
        yield f"Without this, it would still last until the next delivery, on {following}."
    else:
        yield "It would last without this delivery."

    if today < view.previous.freeze.days:
        if view.previous.visits(problem.site_ids[stop.site], route.date):
            yield "The day is frozen, as in the previous plan."
    elif need is None:
        yield from list(_why_at_all(view, route, stop, drop, until)) or [
            "No limit calls for it; it is part of the cheapest plan that was found."
        ]
    elif need > today:
        yield from _why_early(view, route, stop, drop, item, need)


def _why_at_all(
    view: PlanView, route: Route, stop: Stop, drop: Drop, until: dict[int, int]
) -> Iterator[str]:
    problem = view.problem
    yield from _why_not_next_time(view, stop.site, drop, until)
    yield from _why_not_risk_it(view, drop, route.day, until)
    if all(problem.holding_cost[i] < problem.holding_cost[problem.item_product[i]] for i in drop):
        yield "Stock is cheaper to hold here than at the plant."
    if stop.orders or len(stop.drops) > len(drop):
        yield "It shares the stop with other goods."
    else:
        yield from _kept(view, route, stop.site, "dropping it weighs", 1)
        yield from _detour(view, route, stop.site, "The truck is out anyway")


def _why_not_next_time(
    view: PlanView, site: int, drop: Drop, until: dict[int, int]
) -> Iterator[str]:
    """Goods that are needed after the next delivery, and that this could not bring."""
    problem, firm = view.problem, view.firm
    needed = [item for item in drop if _is_needed_later(view, item, drop[item], until[item])]
    for following in sorted({until[item] for item in needed}):
        items = [item for item in needed if until[item] == following]
        load = problem.unit_load[:, problem.item_product[items]] @ [drop[item] for item in items]
        spare = sum(
            np.subtract(route.vehicle.load_limits, (route.load, route.weight))
            for route in view.routes
            if route.day == following and site in route.sites
        )
        if firm.is_exact[items, following].any():
            yield "That one is fixed by a firm order, and it needs more for the days after."
            return
        if (load > spare + TOLERANCE).any():
            yield "It needs more for the days after than that truck has room for."
            return


def _is_needed_later(view: PlanView, item: int, units: float, start: int) -> bool:
    above_safety = view.stock.closing[item, start:] - view.problem.safety_stock[item, start:]
    return bool((above_safety < units - TOLERANCE).any())


def _why_early(
    view: PlanView, route: Route, stop: Stop, drop: Drop, item: int, need: int
) -> Iterator[str]:
    problem, site, later = view.problem, stop.site, slice(route.day + 1, need + 1)
    closed = problem.closed[site, later] | problem.closed[PLANT, later]
    barred = (
        closed | (view.limits.largest_load[site, later] == 0) | (problem.orders[item, later] == 0)
    )
    if closed.all():
        who = "the plant" if problem.closed[PLANT, later].all() else "it"
        yield f"This is the last day before {who} is closed."
    elif barred.all():
        yield "No delivery is possible on the days up to then."
    elif stop.orders:
        yield "It shares the stop with the order."
    else:
        reasons = [
            *_why_not_risk_it(view, drop, route.day, dict.fromkeys(drop, need)),
            *_kept(view, route, site, "moving it weighs", 2),
            *_at_the_peak(view, site, later, barred),
        ]
        early = "It comes early on a truck that is out anyway"
        yield from reasons or _detour(view, route, site, early)


def _why_not_risk_it(
    view: PlanView, drop: Drop, today: int, until: dict[int, int]
) -> Iterator[str]:
    if not view.demand.has_band:
        return
    received, items = view.stock.received.copy(), list(drop)
    received[items, today] -= list(drop.values())
    days = np.arange(view.problem.n_days)
    counts = (days >= today) & (days < np.array([until[item] for item in items])[:, None])
    risk = shortage_risk(view.problem, received)[items]
    if (notable := counts & (risk - view.demand.risk[items] >= NOTABLE_RISK)).any():
        when = "before then" if max(until.values()) < view.problem.n_days else "all the same"
        yield f"Higher sales could empty it {when}: the chance is {chance(risk[notable].max())}."


def _kept(view: PlanView, route: Route, site: int, change: str, visits: int) -> Iterator[str]:
    """A visit that moves is one dropped and one added."""
    previous = view.previous
    if previous.change_cost and previous.visits(view.problem.site_ids[site], route.date):
        price = money(visits * previous.change_cost)
        yield f"The visit is kept from the previous plan: {change} {price} in change_cost."


def _at_the_peak(view: PlanView, site: int, later: slice, barred: Bools) -> Iterator[str]:
    problem, out = view.problem, view.trucks_out
    prices = np.array([vehicle.peak_cost for vehicle in problem.fleet])
    has_idle = (view.limits.reachable[:, site] & (out < problem.vehicle_counts))[:, later] & ~barred
    is_dear = (out == out.max(axis=1, keepdims=True))[:, later] & (prices > 0)[:, None]
    if has_idle.any() and is_dear[has_idle].all():
        price = money(prices[has_idle.any(axis=1)].min())
        yield f"On the days up to then, one more truck would raise the peak, for {price}."


def _detour(view: PlanView, route: Route, site: int, opening: str) -> Iterator[str]:
    if others := [other for other in route.sites if other != site]:
        detour = route.distance - trip_distance(view.problem, others)
        alone = trip_distance(view.problem, [site])
        if math.isfinite(detour) and detour < alone < math.inf:
            yield (
                f"{opening}: the stop adds {number(detour, 1)}{view.distance_unit} to the route, "
                f"against {number(alone, 1)} for a trip of its own."
            )
