"""Put together the distances: between sites, and from the depot, in km and minutes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pidrp.config.text import literal
from pidrp.feeds.schema import load_contracts
from pidrp.onboarding.assignment import Match
from pidrp.onboarding.columns import match_columns
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.reading import describe_feed, joined_relation, select_sql
from pidrp.onboarding.tables import Table
from pidrp.onboarding.units import scaled, unit_of
from pidrp.onboarding.vocabulary import meanings_of, plain_words

_KINDS = {"distance": "distance", "minutes": "duration"}
_INBOUND = re.compile(r"(?i)\b(in|inbound|back|return)\b")


@dataclass(frozen=True)
class Spokes:
    """A table with one site in a row: the other end is the depot."""

    match: Match
    site: str
    depot: str | None


def _find_spokes(tables: Sequence[Table], matches: dict[str, Match]) -> Spokes | None:
    """In a table of their own, or in the list of sites."""
    sites, used = matches["sites"], [t for match in matches.values() for t in match.tables]
    contracts, ids = load_contracts("feeds"), {"site_id": set(sites.values("site_id"))}
    for table in [*(t for t in tables if t not in used), sites.table]:
        found = match_columns(table, contracts["distances"], {})
        site = match_columns(table, contracts["closures"], ids).get("site_id")
        site = sites.columns["site_id"] if table is sites.table else site
        is_of_depot = "plant" in meanings_of(found.get("distance", "")) or (
            "distance" in table.topics or ("plant" in table.said and table is not sites.table)
        )
        if site and "distance" in found and is_of_depot and table.is_file:
            named = (h for h in table.columns if meanings_of(h) - {"id"} == {"plant"})
            depot = min(named, key=lambda header: header in table.counters, default=None)
            return Spokes(Match([table], {n: found[n] for n in _KINDS if n in found}), site, depot)
    return None


def settle_roads(
    draft: Draft, matches: dict[str, Match], tables: Sequence[Table], plant: str, depot_id: str
) -> None:
    """`depot_id` is what the files call the plant."""
    pairs, spokes = matches.get("distances"), _find_spokes(tables, matches)
    if pairs and (pairs.is_grid or not pairs.table.is_file):
        draft.note("distances", "they are in the unit of the fleet's cost and speed")
        describe_feed(draft, "distances", pairs)
        return
    if not (main := pairs or (spokes.match if spokes else None)):
        if matches["sites"].is_placed:
            why = "none are given, so they are straight lines, times `detour_factor` on a globe"
            draft.note("distances", why)
        return
    matches["distances"] = main
    parts = [match for match in (pairs, spokes and spokes.match) if match]
    if not all("minutes" in match.columns for match in parts):
        for match in parts:
            match.columns.pop("minutes", None)
    # Those who count miles pay by the mile too, unless another table is metric.
    units = (unit_of(match.columns["distance"], "distance") for match in parts)
    keeps_miles = all(unit.name == "miles" for unit in units if unit)
    for match in parts:
        _convert(draft, match, keeps_miles)
    selects = [select_sql({n: pairs.sql(n) for n in pairs.columns}, "distances")] if pairs else []
    if spokes:
        selects.append(_from_the_depot(draft, main, spokes, plant, depot_id))
    ends = ["from_site_id", "to_site_id"]
    repeats = pairs and pairs.table.repeats([pairs.columns[end] for end in ends])
    if repeats or (spokes and spokes.match.table.repeats([spokes.site])) or len(selects) > 1:
        draft.note("distances", "of a pair that is listed again, the shortest counts")
        least = {name: f"min({name})" for name in _KINDS if name in main.columns}
        rows = "\nUNION ALL BY NAME\n".join(selects).replace("\n", "\n    ")
        listed = {end: end for end in ends} | least
        main.query = select_sql(listed, f"(\n    {rows}\n)", "GROUP BY ALL ORDER BY ALL")
    elif spokes:
        main.query = selects[0]
    describe_feed(draft, "distances", main)


def _convert(draft: Draft, match: Match, keeps_miles: bool) -> None:
    for name, kind in _KINDS.items():
        if header := match.columns.get(name):
            unit = unit_of(header, kind)
            if unit and unit.size != 1 and not (keeps_miles and unit.name == "miles"):
                match.expressions[name] = scaled(match.sql(name), unit.size)
            usual = "minutes" if name == "minutes" else "the unit of the fleet's cost and speed"
            stated = unit.name if unit else usual
            draft.note("distances", f"{header} of {match.table} is in {stated}")


def _from_the_depot(draft: Draft, main: Match, spokes: Spokes, plant: str, depot_id: str) -> str:
    table = spokes.match.table
    start, end = literal(plant), f"{table.sql(spokes.site)}::TEXT"
    used = main.also_uses[table] = {spokes.site, *spokes.match.columns.values()}
    why = f"{table} has those from {plant} to {spokes.site}; pairs that no table has are estimated"
    for header in (h for h in table.columns if "direction" in meanings_of(h)):
        if len(inbound := list(filter(_is_inbound, table.values[header]))) == 1:
            is_back = f"{table.sql(header)} = {literal(inbound[0])}"
            start, end = f"if({is_back}, {end}, {start})", f"if({is_back}, {start}, {end})"
            used.add(header)
            why += f'; "{inbound[0]}" is the way back'
    clauses = []
    if spokes.depot and depot_id in table.values[spokes.depot]:
        clauses.append(f"WHERE {table.sql(spokes.depot)}::TEXT = {literal(depot_id)}")
        used.add(spokes.depot)
    draft.note("distances", why)
    columns = {"from_site_id": start, "to_site_id": end}
    columns |= {name: spokes.match.sql(name) for name in spokes.match.columns}
    relation = "distances" if table is main.table else joined_relation(draft, main, table)
    return select_sql(columns, relation, *clauses)


def _is_inbound(text: str) -> bool:
    """As "CUSTOMER->DEPOT", "to depot" or "return"."""
    said = [meaning for word in plain_words(text) for meaning in meanings_of(word)]
    ends = [meaning for meaning in said if meaning in ("site", "plant")]
    if len(ends) == 2:
        return ends[0] == "site"
    return said in (["end", "plant"], ["start", "site"]) or bool(_INBOUND.search(text))
