"""Give a new workspace the starter's steady settings, at the prices of its own network."""

import datetime as dt
from collections.abc import Mapping

from pidrp.config import Workspace
from pidrp.feeds import ValidationReport, build_problem, read_feeds
from pidrp.onboarding.assignment import Match
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.survey import Survey
from pidrp.samples.steady import Scale, steady_settings


def try_out(draft: Draft, survey: Survey, plan_date: dt.date) -> tuple[ValidationReport, Scale]:
    """Read the feeds as a run would. Those that make no problem yet have the usual prices."""
    if draft.missing:
        return ValidationReport(()), Scale()
    with read_feeds(Workspace(draft.folder, draft.config), plan_date) as (staged, report):
        if not report.passed:
            return report, Scale()
        scale = Scale.of(build_problem(staged, plan_date))
    # A history has no demand within the horizon.
    return report, scale._replace(weekly_units=scale.weekly_units or survey.weekly_units)


def settle_steadiness(draft: Draft, matches: Mapping[str, Match], scale: Scale) -> None:
    config, settled = draft.config, []
    for section, key, value, why in steady_settings(scale):
        if section == "production" and not config.production:
            continue
        if section.startswith("feeds."):
            match = matches.get(section.removeprefix("feeds."))
            is_given = match and key.removeprefix("defaults.") in match.columns
            # A single day has no busiest one.
            if is_given or (section == "feeds.fleet" and config.plan.horizon_days == 1):
                continue
        draft.set(section, key, value, why)
        settled.append(key.removeprefix("defaults."))
    keys = ", ".join(dict.fromkeys(settled))
    draft.note(
        "plan", f"{keys} keep the plan steady; their prices suit a trip that costs {scale.trip:.0f}"
    )
