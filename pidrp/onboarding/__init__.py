"""From a company's own files to a workspace: `pidrp init --from`."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pidrp.config import CONFIG_FILE
from pidrp.errors import InputError
from pidrp.feeds import ValidationReport
from pidrp.onboarding import gaps
from pidrp.onboarding.access import set_access_apart, settle_access
from pidrp.onboarding.addresses import settle_address
from pidrp.onboarding.assignment import Match, assign, is_router
from pidrp.onboarding.dates import WEEK
from pidrp.onboarding.days import settle_days, settle_order_days
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.formats import settle_dates, settle_degrees, settle_numbers
from pidrp.onboarding.leftovers import leftovers
from pidrp.onboarding.loads import settle_loads
from pidrp.onboarding.orders import settle_orders
from pidrp.onboarding.plant import set_depots_apart, settle_plant, take_depot
from pidrp.onboarding.reading import agree_on_products, describe_feed
from pidrp.onboarding.reshaping import reshaped
from pidrp.onboarding.roads import settle_roads
from pidrp.onboarding.steadiness import settle_steadiness, try_out
from pidrp.onboarding.survey import Survey
from pidrp.onboarding.tables import read_tables
from pidrp.onboarding.times import settle_times
from pidrp.samples.files import refuse_existing, write_files


@dataclass(frozen=True)
class Outcome:
    """`unused` has a line on each file or sheet that is no feed, and on columns left over."""

    matches: dict[str, Match]
    draft: Draft
    unused: list[str]
    plan_date: dt.date
    report: ValidationReport


def write_workspace_for(folder: Path, paths: Sequence[Path], today: dt.date) -> Outcome:
    """The files stay where they are, and as they are."""
    refuse_existing(folder, [CONFIG_FILE])
    found, unread = read_tables(paths)
    depots, tables = set_depots_apart(reshaped(found))
    access, tables = set_access_apart(tables)
    matches = assign(tables, today)
    if not matches:
        lines = "".join(f"\n  {line}" for line in unread + leftovers(found, matches))
        raise InputError(f"none of the files looks like sites, demand, orders or stock:{lines}")

    draft = Draft(folder)
    draft.set("plan", "horizon_days", WEEK)
    why = 'the day changes at midnight UTC; set your own zone, such as "Europe/Berlin"'
    draft.assume("plan", "timezone", "UTC", why)
    why = "10 seconds of search; give a large network 60 or more"
    draft.assume("solver", "time_limit", 10, why)
    goods = "orders" if is_router(matches) else "sales and stock"
    draft.note("units", f"{goods} are counted in one unit, and costs in one currency")

    for sites in filter(None, (matches.get("sites"), depots)):
        settle_degrees(draft, sites)
    if "sites" in matches:
        settle_address(draft, matches["sites"])
    agree_on_products(draft, matches)
    settle_orders(draft, matches)
    settle_times(draft, matches)
    settle_dates(draft, matches, today)
    settle_loads(draft, matches)
    settle_numbers(draft, matches)
    if access:
        settle_access(draft, access, matches)
    gaps.fill_production(draft, matches)
    for feed, match in matches.items():
        # The distances wait for the plant.
        if feed != "distances" or "sites" not in matches:
            describe_feed(draft, feed, match)
    gaps.add_templates(draft, matches)

    # The rest needs the whole files, which the draft can now read.
    survey, demand = Survey.of(draft, matches, today), matches.get("demand")
    if "sites" in matches:
        if depots:
            plant, depot_id = take_depot(draft, depots, survey, tables)
            matches["sites"].also_uses[depots.table] = set(depots.columns.values())
        else:
            plant = depot_id = settle_plant(draft, matches["sites"], survey, tables)
        settle_roads(draft, matches, tables, plant, depot_id)
        gaps.fill_sites(draft, matches, survey, plant)
        if "inventory" in matches:
            gaps.fill_stock(draft, survey, plant)
    gaps.fill_fleet(draft, matches, survey)
    if is_router(matches):
        plan_date = settle_order_days(draft, matches["orders"], survey, today)
    else:
        plan_date = settle_days(draft, demand, survey, today) if demand else today
    write_files(folder, draft.files | {CONFIG_FILE: draft.text.encode()})
    # Only a workspace that is in place can be tried out.
    report, scale = try_out(draft, plan_date)
    settle_steadiness(draft, matches, scale)
    (folder / CONFIG_FILE).write_bytes(draft.text.encode())
    tables += filter(None, (depots.table if depots else None, access))
    return Outcome(matches, draft, unread + leftovers(tables, matches), plan_date, report)
