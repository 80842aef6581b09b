"""Turn a table of customers and vehicles into the vehicles that may stop at each customer."""

from collections.abc import Mapping, Sequence, Set

from pidrp.onboarding.assignment import Match
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.reading import joined_relation
from pidrp.onboarding.tables import Table
from pidrp.onboarding.vocabulary import meanings_of

_TELLING = {"barred", "unavailable", "allowed", "access"}


def set_access_apart(tables: Sequence[Table]) -> tuple[Table | None, list[Table]]:
    """Only a word such as "barred" tells it from a list of who drove where."""
    for table in tables:
        said = table.said
        is_pairs = {"site", "vehicle"} <= said and not said & {"latitude", "capacity", "quantity"}
        if is_pairs and said & _TELLING and "x" not in table.columns:
            return table, [other for other in tables if other is not table]
    return None, list(tables)


def settle_access(draft: Draft, table: Table, matches: Mapping[str, Match]) -> None:
    if "sites" not in matches or "fleet" not in matches:
        return
    sites, fleet = matches["sites"], matches["fleet"]
    site = _sharing(table, "site", set(sites.values("site_id")))
    own_id = fleet.columns["vehicle_type"]
    pairs = [
        (table.share_among(vehicle, set(texts)), known == own_id, vehicle, known)
        for known, texts in fleet.table.values.items()
        if known == own_id or known not in fleet.table.counters
        if (vehicle := _sharing(table, "vehicle", set(texts)))
    ]
    if not site or not pairs:
        return
    *_, vehicle, known = max(pairs)
    others = [h for h in table.columns if h not in (site, vehicle)]
    is_flagged = any(meanings_of(h) & _TELLING and _is_flag(table, h) for h in others)
    if is_flagged or not all(t.is_file for t in (table, sites.table, fleet.table)):
        draft.to_edit.append(f"sites: write a `query` that makes `vehicle_types` of {table}")
        return
    is_allowed = not table.said & {"barred", "unavailable"}
    listed = (
        f"SELECT listed.{table.sql(vehicle)} FROM {joined_relation(draft, sites, table)} AS listed"
        f"\n            WHERE listed.{table.sql(site)} = sites.{sites.sql('site_id')}"
        f" AND listed.{table.sql(vehicle)} IS NOT NULL"
    )
    types = f"list_sort(list(DISTINCT truck.{fleet.sql('vehicle_type')}))"
    # Where no truck is listed as allowed, the list is NULL, which means all of them.
    sites.expressions["vehicle_types"] = (
        f"(\n        SELECT {types if is_allowed else f'coalesce({types}, [])'}"
        f"\n        FROM {joined_relation(draft, sites, fleet.table)} AS truck"
        f"\n        WHERE truck.{fleet.table.sql(known)} {'IN' if is_allowed else 'NOT IN'} ("
        f"\n            {listed}\n        )\n    )"
    )
    sites.also_uses[table] = {site, vehicle}
    fleet.also_uses[fleet.table] = {known}
    verb = "are the only ones to serve" if is_allowed else "may not serve"
    draft.note("sites", f"by {table}, the trucks in {vehicle} {verb} the site in {site}")


def _is_flag(table: Table, header: str) -> bool:
    words = {text.lower() for text in table.values[header]}
    return bool(words) and words <= {"0", "1", "y", "n", "yes", "no", "true", "false", "x"}


def _sharing(table: Table, meaning: str, ids: Set[str]) -> str | None:
    named = [h for h in table.columns if meaning in meanings_of(h)]
    best = max(named, key=lambda header: table.share_among(header, ids), default=None)
    return best if best and table.share_among(best, ids) else None
