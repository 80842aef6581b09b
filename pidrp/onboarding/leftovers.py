"""Say which tables and columns no feed uses."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from pidrp.onboarding.assignment import Match
from pidrp.onboarding.tables import Table, is_date

# Only a table with a column per day or per site has more.
HEADERS_SHOWN = 100


def unused_tables(tables: Sequence[Table], matches: Mapping[str, Match]) -> Iterator[str]:
    for table in _distinct(tables):
        if _used(table, matches) is None:
            yield f"{table}, with {_listed(table, table.columns)}"


def unused_columns(tables: Sequence[Table], matches: Mapping[str, Match]) -> Iterator[str]:
    for table in _distinct(tables):
        used = _used(table, matches)
        if used is not None and (left := [h for h in table.columns if h not in used]):
            yield f"of {table}: {_listed(table, left)}"


def _distinct(tables: Sequence[Table]) -> Iterator[Table]:
    """A file may be there in two shapes."""
    return reversed({(t.path, t.sheet): t for t in reversed(tables)}.values())


def _used(table: Table, matches: Mapping[str, Match]) -> set[str] | None:
    found: list[set[str]] = []
    for feed, match in matches.items():
        uses = [(own, {*match.columns.values(), *own.spread}) for own in match.tables]
        for own, headers in [*uses, *match.also_uses.items()]:
            if (own.path, own.sheet) == (table.path, table.sheet):
                across = (h for h in table.columns if feed == "distances" or is_date(h))
                found.append(headers | set(across if match.is_grid else ()))
    return set().union(*found) if found else None


def _listed(table: Table, headers: Collection[str]) -> str:
    more = f" and {len(headers) - HEADERS_SHOWN:,} more" * (len(headers) > HEADERS_SHOWN)
    shown = (h + " (a row counter)" * (h in table.counters) for h in list(headers)[:HEADERS_SHOWN])
    return ", ".join(shown) + more
