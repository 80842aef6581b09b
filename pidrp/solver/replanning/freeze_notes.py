"""What a plan says about its frozen days: the trips that they gain, and what they cost."""

from collections.abc import Iterator

import polars as pl

from pidrp.model.diagnosis.reasons import Reason
from pidrp.model.plan import Plan
from pidrp.model.rules.trips import Trip
from pidrp.model.settings import Freeze


def rescue_notes(plan: Plan, frozen: list[Trip], freeze: Freeze) -> Iterator[str]:
    is_known = pl.col("route_id").is_in([trip.ids[0] for trip in frozen if trip.ids])
    added = plan.routes.filter(pl.col("period") <= freeze.days, ~is_known)
    for date, routes in added.group_by("date", maintain_order=True).agg("route_id").rows():
        gain = "a rescue trip: route" if len(routes) == 1 else "rescue trips: routes"
        yield f"The frozen day {date} gains {gain} {', '.join(map(str, routes))}."


def may_lose_to_freeze(plan: Plan, *, is_cut: bool) -> bool:
    """After a cut, a free plan may lose less even where more trucks or stock would help too."""
    reasons = {*plan.shortages["reason"], *plan.order_status["reason"]}
    return Reason.FROZEN_DAY in reasons or (is_cut and _lost(plan) > 0)


def saving_notes(plan: Plan, free: Plan, freeze: Freeze) -> Iterator[str]:
    units, saving = round(_lost(plan) - _lost(free), 6), plan.total_cost - free.total_cost
    if units > 0:
        money = f", and about {saving:,.2f}" if saving > 0 else ""
        hint = "" if freeze.rescue_trips else " With rescue_trips, idle trucks may help out."
        yield f"Lifting the freeze would save {units:,.10g} units that are lost{money}.{hint}"


def _lost(plan: Plan) -> float:
    missed = plan.order_status.filter(pl.col("date").is_null())
    return float(plan.shortages["quantity"].sum()) + float(missed["quantity"].sum())
