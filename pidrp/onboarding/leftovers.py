"""Say which tables and columns no feed uses."""

from collections.abc import Iterable, Mapping, Sequence

from pidrp.config.text import first_few
from pidrp.onboarding.assignment import Match
from pidrp.onboarding.tables import Table, is_date

# Only a table with a column per day or per site has more.
HEADERS_SHOWN = 100


def leftovers(tables: Sequence[Table], matches: Mapping[str, Match]) -> list[str]:
    """A line on each table that is not used, and then on the columns that the others have left."""
    whole, parts = [], []
    # A file may be there in two shapes.
    for table in reversed({(t.path, t.sheet): t for t in reversed(tables)}.values()):
        if (used := _used(table, matches)) is None:
            whole.append(f"{table}, with {_listed(table, table.columns)}")
        elif left := [header for header in table.columns if header not in used]:
            parts.append(f"of {table}: {_listed(table, left)}")
    return whole + parts


def _used(table: Table, matches: Mapping[str, Match]) -> set[str] | None:
    found: list[set[str]] = []
    for feed, match in matches.items():
        uses = [(own, {*match.columns.values(), *own.spread}) for own in match.tables]
        for own, headers in [*uses, *match.also_uses.items()]:
            if (own.path, own.sheet) == (table.path, table.sheet):
                across = (h for h in table.columns if feed == "distances" or is_date(h))
                found.append(headers | set(across if match.is_grid else ()))
    return set().union(*found) if found else None


def _listed(table: Table, headers: Iterable[str]) -> str:
    marked = [header + " (a row counter)" * (header in table.counters) for header in headers]
    return first_few(marked, HEADERS_SHOWN)
