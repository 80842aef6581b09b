"""Tell history from a forecast, and so find the first day to plan and the horizon."""

import datetime as dt

import polars as pl

from pidrp.onboarding.assignment import Match
from pidrp.onboarding.dates import DAY, FORTNIGHT, WEEK
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.survey import Survey
from pidrp.onboarding.vocabulary import meanings_of


def settle_days(draft: Draft, demand: Match, survey: Survey, today: dt.date) -> dt.date:
    """Return the plan date that these files are good for."""
    if survey.demand.is_empty():
        return today
    first, last = survey.demand["date"].sort().gather([0, -1])
    readings = survey.inventory.group_by("site_id", "product").agg(pl.max("date"))["date"]
    read_on = readings.drop_nulls().sort()
    if len(read_on):
        # A day whose sales are in is over.
        plan_date: dt.date = read_on[-1] + DAY * (first < last == read_on[-1])
        if age := (plan_date - read_on[0]).days:
            why = (
                f"a reading may be {age} day(s) old; the sales since are taken off, and those of "
                "its own day unless its time is 18:00 or later"
            )
            draft.assume("contracts.inventory.fresh_stock", "max_value", age, why)
    elif last < today <= last + FORTNIGHT * DAY:
        plan_date = today
    elif last < today or (_is_called_history(demand) and (last - first).days > FORTNIGHT):
        plan_date = last + DAY
    else:
        plan_date = max(first, today)

    days_ahead = (last - plan_date).days + 1
    if days_ahead < WEEK and (plan_date - first).days >= max(days_ahead, 1):
        why = f"demand ends on {last}, so it is history: the week from {plan_date} is forecast"
        draft.assume("forecast", "history_days", 730, why)
    else:
        horizon = max(min(days_ahead, FORTNIGHT), 1)
        why = f"demand from {plan_date} on is your forecast, and {horizon} days are planned"
        draft.assume("plan", "horizon_days", horizon, why)
    series = survey.demand.n_unique(["site_id", "product"])
    is_sparse = survey.demand.height < series * ((last - first).days + 1)
    if (is_sparse or _has_idle_sites(survey)) and not draft.config.feeds.has_sparse_demand:
        draft.assume("feeds.demand", "missing_is_zero", True, "a day without a row has no demand")
    return plan_date


def settle_order_days(draft: Draft, orders: Match, survey: Survey, today: dt.date) -> dt.date:
    """The same for a workspace that has only orders."""
    if survey.orders.is_empty():
        return today
    last_days = survey.orders["latest_date"].sort()
    first: dt.date = survey.orders["date"].sort()[0]
    plan_date = first if last_days[-1] < today else max(first, today)
    # Tomorrow's list may reach further than today's.
    least = WEEK if "date" in orders.columns else 1
    horizon = min(max((last_days[-1] - plan_date).days + 1, least), FORTNIGHT)
    why = f"the orders of {horizon} day(s) from {plan_date} on are planned"
    draft.assume("plan", "horizon_days", horizon, why)
    if overdue := (last_days < plan_date).sum():
        draft.note("orders", f"{overdue} line(s) were due before {plan_date}, and are not planned")
    return plan_date


def _is_called_history(demand: Match) -> bool:
    said = demand.table.topics | meanings_of(demand.columns.get("quantity", ""))
    return "forecast" not in said and (not demand.is_grid or "sales" in said)


def _has_idle_sites(survey: Survey) -> bool:
    """Beside the plant, or a product that is in stock and does not sell."""
    sold, stocked = (
        rows.select("site_id", "product").unique() for rows in (survey.demand, survey.inventory)
    )
    unsold = stocked.join(sold, ["site_id", "product"], how="anti", nulls_equal=True)
    return len((set(survey.sites["site_id"]) - set(sold["site_id"])) | set(unsold["site_id"])) > 1
