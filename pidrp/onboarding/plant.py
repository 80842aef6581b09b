"""Find the site that the trucks start from. Many a store list leaves it out."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import polars as pl

from pidrp.feeds.schema import load_contracts
from pidrp.model.problem.clock import MINUTES_PER_DAY
from pidrp.onboarding.assignment import Match
from pidrp.onboarding.columns import match_columns
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.formats import with_one_reading
from pidrp.onboarding.survey import Survey
from pidrp.onboarding.tables import Table
from pidrp.onboarding.times import clock_of, time_columns
from pidrp.onboarding.units import unit_of
from pidrp.onboarding.vocabulary import meanings_of

ADDED_ID = "PLANT"
FEW_DEPOTS = 3
_AXES = ("latitude", "longitude", "x", "y")
_OF_SITES = {"site", "plant", "start"}
_OTHER_TOPICS = {"stock", "sales", "distance", "order", "vehicle", "window", "closed", "receipt"}
_SECTION = "feeds.sites"


def set_depots_apart(tables: Sequence[Table]) -> tuple[Match | None, list[Table]]:
    """Return the depots that have their own table or columns, as sites, and the other tables."""
    lists = [match for table in tables if (match := _as_sites(table)) and _is_a_list(match)]
    depots = [match for match in lists if _is_of_depots(match)]
    if depots and len(depots) < len(lists):
        best = max(depots, key=lambda match: match.is_placed)
        return best, [table for table in tables if table is not best.table]
    for table in tables:
        own = {h: c for h, c in table.columns.items() if "plant" in meanings_of(h)}
        rest = replace(table, columns={h: c for h, c in table.columns.items() if h not in own})
        depot, others = _as_sites(replace(table, columns=own, notes=())), _as_sites(rest)
        has_customers = others.is_placed or any(m.table is not table for m in lists)
        if depot.is_placed and has_customers and "site_id" in others.columns:
            left = {h: c for h, c in table.columns.items() if h not in depot.columns.values()}
            depot.tables = [replace(depot.table, columns={h: own[h] for h in own if h not in left})]
            return depot, [replace(t, columns=left) if t is table else t for t in tables]
    return None, list(tables)


def _as_sites(table: Table) -> Match:
    return Match([table], match_columns(table, load_contracts("feeds")["sites"], {}))


def _is_a_list(match: Match) -> bool:
    topics = match.table.topics
    is_named = bool(topics & {"site", "plant"}) and not topics & _OTHER_TOPICS
    return match.is_placed or (is_named and "site_id" in match.columns and len(topics) < 3)


def _is_of_depots(match: Match) -> bool:
    named = (match.columns.get(name, "") for name in ("site_id", "latitude", "x"))
    said = meanings_of(*named)
    topics = match.table.topics
    if topics & {"site", "plant"}:
        return "plant" in topics and ("site" not in topics or said & {"site", "plant"} == {"plant"})
    return said & {"site", "plant"} == {"plant"}


def take_depot(
    draft: Draft, depots: Match, survey: Survey, tables: Sequence[Table]
) -> tuple[str, str]:
    """Make the most mentioned depot the plant. Return its id here, and that in the files."""
    columns = depots.table.columns
    ids = columns.get(depots.columns.get("site_id") or depots.columns.get("name", ""), [ADDED_ID])
    named = (c for t in tables for h, c in t.columns.items() if meanings_of(h) & _OF_SITES)
    mentions = Counter(cell for cells in named for cell in cells)
    own_id = plant = max(filter(None, ids), key=mentions.__getitem__, default=ADDED_ID)
    at = ids.index(own_id) if own_id in ids else 0
    why = f"{own_id} of {depots.table} is the plant"
    if others := set(ids) - {own_id, ""}:
        why += f"; a workspace has one, so {', '.join(sorted(others))} are left out"
    draft.note("sites", *depots.table.notes)
    if own_id in survey.sites["site_id"] and own_id in survey.selling:
        plant = f"DEPOT {own_id}"
        why += f"; a customer has that id too, so it is called {plant}"
    draft.assume(_SECTION, "plant", plant, why)
    if plant == own_id and plant in survey.sites["site_id"]:
        return plant, own_id
    row = _row_of(draft, depots, at)
    if depots.is_placed:
        why = f"the plant's row is copied from {depots.table}"
    else:
        row |= _middle(survey)
        why = (
            f"{depots.table} has no coordinates, so {plant} is amid the sites; give its real place"
        )
    draft.assume(_SECTION, "added_rows", [{"site_id": plant} | row | {"site_id": plant}], why)
    return plant, own_id


def _row_of(draft: Draft, depots: Match, at: int) -> dict[str, Any]:
    """A depot's cells as `added_rows` takes them, since no query or setting applies to those."""
    cells = {name: depots.table.columns[header][at] for name, header in depots.columns.items()}
    row = {name: text for name, text in cells.items() if text and name != "kind"}
    if clock := clock_of("sites", depots):
        for name in row.keys() & time_columns("sites", depots):
            minutes = clock.after_midnight(row[name])
            minutes -= MINUTES_PER_DAY * (minutes > MINUTES_PER_DAY)
            row[name] = f"{minutes // 60:02}:{minutes % 60:02}"
        draft.note("sites", f"the times of {depots.table} are {clock.meaning}")
    for name, text in row.items():
        if name in _AXES:
            row[name] = text.replace(",", ".")
        elif load_contracts("feeds")["sites"].columns[name].is_numeric:
            row[name] = with_one_reading(depots, text)
    if unit := unit_of(depots.columns.get("service_minutes", ""), "duration"):
        with suppress(KeyError, ValueError):  # blank, or a duration such as 0:20
            length = float(row["service_minutes"].replace(",", "."))
            row["service_minutes"] = f"{length * unit.size:g}"
    return row


def settle_plant(draft: Draft, sites: Match, survey: Survey, tables: Sequence[Table]) -> str:
    """Return its id. A site with sales is never the plant."""
    selling, named = survey.selling, _named_depots(tables)
    idle = [site for site in survey.sites["site_id"] if site not in selling]
    for name in filter(sites.columns.__contains__, ("kind", "name", "site_id")):
        ids, cells = (sites.table.columns[sites.columns[n]] for n in ("site_id", name))
        texts = dict(zip(ids, cells, strict=True))
        if found := [site for site in idle if "plant" in meanings_of(texts.get(site, ""))]:
            why = f'{found[0]} is the plant, by its {sites.columns[name]} "{texts[found[0]]}"'
            others = f"; {', '.join(found[1:4])} will get nothing" if found[1:] else ""
            draft.assume(_SECTION, "plant", found[0], why + others)
            return str(found[0])
    if given := next((site for site in named if site in idle), None):
        draft.assume(_SECTION, "plant", given, f"{given} is the plant, as another table says")
        return given
    stock = dict(survey.inventory.group_by("site_id").agg(pl.sum("on_hand")).sort("site_id").rows())
    largest = max(stock, key=stock.__getitem__, default=None)
    if largest in idle and selling:
        why = f"{largest} is the plant, since it has no sales and the most stock"
        draft.assume(_SECTION, "plant", largest, why)
        return str(largest)
    unlisted = (site for site in (largest, *named) if site and site not in selling | set(idle))
    plant: str = next(unlisted, ADDED_ID)
    draft.set(_SECTION, "plant", plant)
    why = f"the list has no plant, so {plant} is added amid the sites; give it its real place"
    draft.assume(_SECTION, "added_rows", [{"site_id": plant} | _middle(survey)], why)
    return plant


def _named_depots(tables: Sequence[Table]) -> list[str]:
    """The ids in a column such as DEPOT_CODE beside the customers, the most frequent first."""
    columns = (
        cells
        for table in tables
        if "site" in meanings_of(*table.columns)
        for header, cells in table.columns.items()
        if meanings_of(header) - {"id", "start"} == {"plant"}
        if header not in table.counters and len(table.values[header]) <= FEW_DEPOTS
    )
    return [site for site, _ in Counter(c for cells in columns for c in cells if c).most_common()]


def _middle(survey: Survey) -> dict[str, Any]:
    middle = survey.sites.select(pl.col(_AXES).mean().round(4))
    return {name: value for name, value in middle.row(0, named=True).items() if value is not None}
