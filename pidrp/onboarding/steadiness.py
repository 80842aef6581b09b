"""Give a new workspace the starter's steady settings, at the prices of its own network."""

import datetime as dt
from collections.abc import Mapping

import polars as pl

from pidrp.config import Workspace
from pidrp.feeds import StagedFeeds, ValidationReport, build_problem, demand_history, read_feeds
from pidrp.onboarding.assignment import Match
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.survey import RECENT_DAYS
from pidrp.samples.steady import Scale, steady_settings


def try_out(draft: Draft, plan_date: dt.date) -> tuple[ValidationReport, Scale]:
    """Read the feeds as a run would. Those that make no problem yet have the usual prices."""
    if draft.missing:
        return ValidationReport(()), Scale()
    with read_feeds(Workspace(draft.folder, draft.config), plan_date) as (staged, report):
        if not report.passed:
            return report, Scale()
        demand = _usual_demand(staged, plan_date) if staged.config.forecast else None
        return report, Scale.of(build_problem(staged, plan_date, demand=demand))


def _usual_demand(staged: StagedFeeds, plan_date: dt.date) -> pl.DataFrame:
    """The mean of the last weeks on every day: enough for a scale, and quicker than a forecast."""
    sales = demand_history(staged, plan_date, RECENT_DAYS).filter(pl.col("date") < plan_date)
    days = max((plan_date - min(sales["date"], default=plan_date)).days, 1)
    usual = sales.group_by("site_id", "product").agg((pl.sum("quantity") / days).clip(0).round(2))
    last = plan_date + dt.timedelta(staged.config.plan.horizon_days - 1)
    return usual.join(pl.date_range(plan_date, last, eager=True).to_frame("date"), how="cross")


def settle_steadiness(draft: Draft, matches: Mapping[str, Match], scale: Scale) -> None:
    horizon_days, settled = draft.config.plan.horizon_days, []
    for section, key, value, why in steady_settings(scale):
        if not draft.has(section):
            continue
        if section.startswith("feeds."):
            match = matches.get(section.removeprefix("feeds."))
            is_given = match and key.removeprefix("defaults.") in match.columns
            # A single day has no busiest one.
            if is_given or (section == "feeds.fleet" and horizon_days == 1):
                continue
        draft.set(section, key, value, why)
        settled.append(key.removeprefix("defaults."))
    keys = ", ".join(dict.fromkeys(settled))
    draft.note(
        "plan", f"{keys} keep the plan steady; their prices suit a trip that costs {scale.trip:.0f}"
    )
