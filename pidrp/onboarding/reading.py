"""The settings that say where each feed is, and how its rows are to be read."""

import os
import re
from collections.abc import Mapping
from glob import escape
from pathlib import Path

from pidrp.feeds.readers.headers import plain_header
from pidrp.feeds.schema import Contract, load_contracts
from pidrp.feeds.sources.databases import is_database_file
from pidrp.feeds.staging.defaults import PLAN_DATE
from pidrp.onboarding.assignment import Match
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.tables import TIME_OF_DAY

_WITH_LINES = ("demand", "inventory", "orders")
_NEGATIVE = re.compile(r"'?[-−–(].*|.*-")


def describe_feeds(draft: Draft, matches: Mapping[str, Match], folder: Path) -> None:
    _agree_on_products(draft, matches)
    for feed, match in matches.items():
        section = f"feeds.{feed}"
        draft.set(section, "path", _path(draft, feed, match, folder))
        if sheet := match.table.sheet:
            draft.set(section, "table" if is_database_file(match.table.path) else "sheet", sheet)
        if encoding := match.table.encoding:
            draft.assume(section, "encoding", encoding, "the text is Central European")
        _name_columns(draft, load_contracts("feeds")[feed], match)
        if feed in _WITH_LINES and _has_lines(feed, match):
            why = "several lines of a site, product and day add up"
            draft.assume(section, "rows", "transactions", why)
    if "inventory" in matches and "date" not in matches["inventory"].columns:
        why = "the list has no date, so it is always the opening stock of the plan date"
        draft.assume("feeds.inventory", "defaults.date", PLAN_DATE, why)


def _agree_on_products(draft: Draft, matches: Mapping[str, Match]) -> None:
    """Products can be planned apart only if both sales and stock tell them apart."""
    lacking = [
        f for f in ("demand", "inventory") if f in matches and not matches[f].values("product")
    ]
    naming = [match for match in matches.values() if match.values("product")]
    if lacking and naming:
        draft.assumed.append(f"{lacking[0]} names no product, so all products are planned as one")
        for match in naming:
            del match.columns["product"]


def _path(draft: Draft, feed: str, match: Match, folder: Path) -> str:
    paths = [table.path for table in match.tables]
    if len(paths) == 1:
        return _relative(paths[0], folder)
    shared = os.path.commonprefix([path.name for path in paths])  # noqa: RUF071  (of names)
    # Without its last digits: sales_2027-0* would miss October.
    start = re.sub(r"\d[\d_.-]*$", "", shared)
    pattern, parent = f"{escape(start)}*{escape(paths[0].suffix)}", paths[0].parent
    if set(parent.glob(pattern)) == set(paths):
        return f"{escape(_relative(parent, folder))}/{pattern}"
    draft.assumed.append(
        f"{feed}: no pattern fits just its files, so they are copied to feeds/{feed}"
    )
    for number, path in enumerate(paths, 1):
        draft.files[f"feeds/{feed}/{number}_{path.name}"] = path.read_bytes()
    return f"feeds/{feed}/*"


def _relative(path: Path, folder: Path) -> str:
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
    key = [match.columns[name] for name in ("site_id", "product", "date") if name in match.columns]
    return any(table.repeats(key) for table in match.tables)
