"""From a company's own files to a workspace: `pidrp init --from`."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pidrp.config import CONFIG_FILE
from pidrp.errors import InputError
from pidrp.onboarding import gaps
from pidrp.onboarding.assignment import Match, assign
from pidrp.onboarding.days import WEEK, settle_days
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.formats import settle_dates, settle_degrees, settle_numbers
from pidrp.onboarding.plant import settle_plant
from pidrp.onboarding.reading import describe_feeds
from pidrp.onboarding.survey import Survey
from pidrp.onboarding.tables import Table, read_tables
from pidrp.samples.files import refuse_existing, write_files

HEADERS_SHOWN = 12


@dataclass(frozen=True)
class Outcome:
    """`unused` has a line on each file or sheet that is no feed, and on columns left over."""

    matches: dict[str, Match]
    draft: Draft
    unused: list[str]
    plan_date: dt.date


def write_workspace_for(folder: Path, paths: Sequence[Path], today: dt.date) -> Outcome:
    """The files stay where they are, and as they are."""
    refuse_existing(folder, [CONFIG_FILE])
    tables, unused = read_tables(paths)
    matches = assign(tables)
    unused += [f"{t}, with {_listed(t.columns)}" for t in tables if not _users(t, matches)]
    if not matches:
        lines = "".join(f"\n  {line}" for line in unused)
        raise InputError(f"none of the files looks like sites, demand or stock:{lines}")

    draft = Draft()
    draft.set("plan", "horizon_days", WEEK)
    draft.set("plan", "timezone", "UTC", 'decides which day "today" is, such as "Europe/Berlin"')
    draft.set("solver", "time_limit", 10, "seconds; give a large network 60 or more")
    if "sites" in matches:
        settle_degrees(draft, matches["sites"])
    describe_feeds(draft, matches, folder)
    settle_dates(draft, matches, today)
    settle_numbers(draft, matches)
    gaps.add_templates(draft, matches)
    gaps.fill_production(draft, matches)
    plan_date = _complete(draft, matches, today)
    write_files(folder, draft.files | {CONFIG_FILE: draft.text.encode()})
    return Outcome(matches, draft, [*unused, *_unused_columns(matches)], plan_date)


def _users(table: Table, matches: dict[str, Match]) -> list[Match]:
    return [match for match in matches.values() if table in match.tables]


def _unused_columns(matches: dict[str, Match]) -> Iterator[str]:
    for table in dict.fromkeys(match.table for match in matches.values() if not match.is_grid):
        used = {header for match in _users(table, matches) for header in match.columns.values()}
        if left := [header for header in table.columns if header not in used]:
            yield f"of {table}: {_listed(left)}"


def _listed(headers: Collection[str]) -> str:
    more = f" and {len(headers) - HEADERS_SHOWN:,} more" * (len(headers) > HEADERS_SHOWN)
    return ", ".join(list(headers)[:HEADERS_SHOWN]) + more


def _complete(draft: Draft, matches: dict[str, Match], today: dt.date) -> dt.date:
    survey = Survey.of(draft.config, matches)
    if "sites" in matches:
        plant = settle_plant(draft, matches["sites"], survey)
        gaps.fill_sites(draft, matches, survey, plant)
        if "inventory" in matches:
            gaps.fill_stock(draft, survey, plant)
    gaps.fill_fleet(draft, matches, survey)
    return settle_days(draft, matches["demand"], survey, today) if "demand" in matches else today
