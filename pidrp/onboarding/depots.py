"""Find a depot that is described apart from the customers: in its own table, or own columns."""

from collections.abc import Sequence
from dataclasses import replace

from pidrp.feeds.schema import load_contracts
from pidrp.onboarding.assignment import Match
from pidrp.onboarding.columns import match_columns
from pidrp.onboarding.tables import Table
from pidrp.onboarding.vocabulary import meanings_of

_OTHER_TOPICS = {"stock", "sales", "distance", "order", "vehicle", "window", "closed", "receipt"}


def set_depots_apart(tables: Sequence[Table]) -> tuple[Match | None, list[Table]]:
    """Return the depots as a table of sites, and the tables that are left."""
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
