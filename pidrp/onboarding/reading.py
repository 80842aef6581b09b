"""The settings that say where each feed is, and how its rows are to be read."""

import os
import re
from glob import escape
from pathlib import Path

from pidrp.config.text import literal
from pidrp.feeds.readers.headers import plain_header
from pidrp.feeds.schema import Contract, load_contracts
from pidrp.feeds.staging.defaults import PLAN_DATE
from pidrp.onboarding.assignment import Match, is_listed_again
from pidrp.onboarding.columns import is_by_values
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.tables import SOURCE, TIME_OF_DAY, Table

_WITH_LINES = ("demand", "inventory", "orders")
_UNDATED = {"inventory": "opening stock", "demand": "demand", "orders": "orders"}
_NEGATIVE = re.compile(r"'?[-−–(].*|.*-")


def describe_feed(draft: Draft, feed: str, match: Match) -> None:
    section, table, contract = f"feeds.{feed}", match.table, load_contracts("feeds")[feed]
    draft.set(section, "path", _path(draft, feed, match))
    if table.sheet:
        draft.set(section, "sheet" if table.is_file else "table", table.sheet)
    if table.encoding:
        draft.assume(section, "encoding", table.encoding, "the text is Central European")
    if len(match.tables) > 1:
        why = f"{', '.join(map(str, match.tables))} have the same headers, so they are one table"
        draft.note(feed, why)
    draft.note(feed, *table.notes)
    for name, header in match.columns.items():
        if name not in match.expressions and is_by_values(table, header, contract, name):
            draft.note(feed, f"{header} is {name}, by its values and not by its name")
    _drop_repeats(draft, feed, match)
    if query := _query(feed, match):
        if match.joined_files:
            draft.set(section, "joined_files", match.joined_files)
        draft.set_query(section, query)
    else:
        _name_columns(draft, contract, match)
    if feed in _WITH_LINES and _has_lines(feed, match):
        why = "several lines of a site, product and day add up"
        draft.assume(section, "rows", "transactions", why)
    if feed in _UNDATED and "date" not in match.columns and not match.is_grid:
        why = f"the list has no date, so it is always the {_UNDATED[feed]} of the plan date"
        draft.assume(section, "defaults.date", PLAN_DATE, why)


def joined_relation(draft: Draft, match: Match, table: Table) -> str:
    """Let a feed's query read one more table, and return its name there."""
    path = relative(table.path, draft.folder)
    if table.path != match.table.path and path not in match.joined_files:
        match.joined_files.append(path)
    name = literal(path)
    return f"read_xlsx({name}, sheet = {literal(table.sheet)})" if table.sheet else name


def select_sql(columns: dict[str, str], relation: str, *clauses: str) -> str:
    listed = (sql if sql == name else f"{sql} AS {name}" for name, sql in columns.items())
    return "\n".join(["SELECT\n    " + ",\n    ".join(listed), f"FROM {relation}", *clauses])


def _drop_repeats(draft: Draft, feed: str, match: Match) -> None:
    if feed in ("sites", "fleet"):
        (name,) = load_contracts("feeds")[feed].key
        facts = match.place if feed == "sites" else [match.columns["capacity"]]
        if is_listed_again(match.table, match.columns[name], facts):
            match.clauses.append(f"QUALIFY row_number() OVER (PARTITION BY {match.sql(name)}) = 1")
            why = f"of the rows that repeat a {match.columns[name]}, the first counts"
            draft.note(feed, why)


def _query(feed: str, match: Match) -> str | None:
    """None where `columns` is enough."""
    table = match.table
    is_derived = table.spread or not table.derived.keys().isdisjoint(match.columns.values())
    if match.query or match.is_grid or not table.is_file:
        return match.query
    if not (is_derived or match.expressions or match.clauses):
        return None
    names = [
        n for n in load_contracts("feeds")[feed].columns if n in match.columns | match.expressions
    ]
    columns = {name: match.sql(name) for name in names if (feed, name) != ("sites", "kind")}
    # A query would take these for numbers, and drop a + or a last 0.
    for name in columns.keys() & {"phone", "order_id"}:
        columns[name] += "::TEXT"
    return select_sql(columns, table.relation.replace(SOURCE, feed), *match.clauses)


def agree_on_products(draft: Draft, matches: dict[str, Match]) -> None:
    """Products can be planned apart only if both sales and stock tell them apart."""
    lacking = [
        f for f in ("demand", "inventory") if f in matches and not matches[f].values("product")
    ]
    naming = {feed: match for feed, match in matches.items() if match.values("product")}
    if lacking and naming:
        draft.assumed.append(f"{lacking[0]} names no product, so all products are planned as one")
        for feed, match in naming.items():
            if feed not in ("products", "site_products"):
                del match.columns["product"]
            elif len(match.values("product")) > 1:
                del matches[feed]


def _path(draft: Draft, feed: str, match: Match) -> str:
    folder, paths = draft.folder, [table.path for table in match.tables]
    if len(paths) == 1:
        return relative(paths[0], folder)
    shared = os.path.commonprefix([path.name for path in paths])  # noqa: RUF071  (of names)
    # Without its last digits: sales_2027-0* would miss October.
    start = re.sub(r"\d[\d_.-]*$", "", shared)
    pattern, parent = f"{escape(start)}*{escape(paths[0].suffix)}", paths[0].parent
    if set(parent.glob(pattern)) == set(paths):
        return f"{escape(relative(parent, folder))}/{pattern}"
    draft.note(feed, f"no pattern fits just its files, so they are copied to feeds/{feed}")
    for number, path in enumerate(paths, 1):
        draft.files[f"feeds/{feed}/{number}_{path.name}"] = path.read_bytes()
    return f"feeds/{feed}/*"


def relative(path: Path, folder: Path) -> str:
    """Relative if it is in or beside the workspace, since the two then tend to move together."""
    path, folder = path.parent.resolve() / path.name, folder.resolve()
    is_near = path.is_relative_to(folder.parent)
    return (Path(os.path.relpath(path, folder)) if is_near else path).as_posix()


def _name_columns(draft: Draft, contract: Contract, match: Match) -> None:
    section = f"feeds.{contract.name}"
    unused = {plain_header(h) for h in match.table.columns if h not in match.columns.values()}
    for name, column in contract.columns.items():
        header = match.columns.get(name)
        if header and header != name and name != "kind":
            draft.set(section, f"columns.{name}", header)
        is_taken_for_ours = not unused.isdisjoint(map(plain_header, (name, *column.aliases)))
        if not header and is_taken_for_ours and not column.required:
            draft.set(section, f"columns.{name}", "", "the column of that name is ignored")


def _has_lines(feed: str, match: Match) -> bool:
    if feed == "demand" and any(map(_NEGATIVE.fullmatch, match.values("quantity"))):
        return True
    if feed != "inventory" and any(map(TIME_OF_DAY.search, match.values("date"))):
        return True
    names = "site_id", "product", "date", "order_id"
    key = [match.columns[name] for name in names if name in match.columns]
    return any(table.repeats(key) for table in match.tables)
