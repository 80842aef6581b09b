"""The tables in the files that a newcomer brings, and what their cells look like."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory

from pidrp.config.address import Address
from pidrp.config.feeds import FeedSource
from pidrp.feeds import Preview, preview
from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.sources.databases import is_database_file, table_names
from pidrp.feeds.sources.files import copy_file, is_lock_file
from pidrp.feeds.spellings.dates import read_dates
from pidrp.onboarding.vocabulary import understand

ROWS_LOOKED_AT = 50_000
TEXTS_TRIED = 50
# Totals, notes and "n/a" are no reason to take a column for another.
SHARE_THAT_FITS = 0.7
_NUMBER = re.compile(r"['(+−–-]*\s*[.,]?\d([.,'’\s]?\d)*[.,]?(e[+-]?\d+)?[)-]?", re.IGNORECASE)
TIME_OF_DAY = re.compile(r",?[ T]+(\d{1,2}:\d\d.*)$")


@dataclass(frozen=True, eq=False)
class Table:
    """The first rows of a file, or of one of its sheets, as text by header."""

    path: Path
    sheet: str | None
    columns: dict[str, list[str]]
    encoding: str | None = None

    def __str__(self) -> str:
        return self.path.name + (f" [{self.sheet}]" if self.sheet else "")

    @cached_property
    def values(self) -> dict[str, list[str]]:
        """The different texts of each column, blanks left out."""
        return {h: list(dict.fromkeys(filter(None, cells))) for h, cells in self.columns.items()}

    @cached_property
    def topics(self) -> frozenset[str]:
        """What its name speaks of. A sheet's own name comes first."""
        return understand(self.sheet or "").meanings or understand(self.path.stem).meanings

    @cached_property
    def numeric(self) -> set[str]:
        return {h for h, texts in self.values.items() if _mostly(map(_NUMBER.fullmatch, texts))}

    @cached_property
    def dated(self) -> set[str]:
        return {h for h, texts in self.values.items() if _mostly(map(is_date, texts))}

    def repeats(self, headers: Iterable[str]) -> bool:
        keys = [key for key in zip(*(self.columns[h] for h in headers), strict=True) if all(key)]
        return len(set(keys)) < len(keys)


def is_date(text: str) -> bool:
    day = TIME_OF_DAY.sub("", text)
    return bool(read_dates([day], None, dt.UTC)[day])


def _mostly(results: Iterator[object]) -> bool:
    tried = [bool(result) for result, _ in zip(results, range(TEXTS_TRIED), strict=False)]
    return bool(tried) and sum(tried) >= SHARE_THAT_FITS * len(tried)


def read_tables(paths: Iterable[Path]) -> tuple[list[Table], list[str]]:
    """Return the tables, and a line on each file that has none. A folder stands for its files."""
    tables, unread = [], []
    for path in dict.fromkeys(file.absolute() for given in paths for file in _files(given)):
        try:
            for found in _previews(path):
                cells = zip_longest(found.header, *found.rows, fillvalue="")
                columns = {h.strip(): [c.strip() for c in rest] for h, *rest in cells if h.strip()}
                tables.append(_in_its_code_page(Table(path, found.sheet, columns)))
        except UnreadableError as error:
            unread.append(f"{path.name}: expected {error}")
    return tables, unread


def _in_its_code_page(table: Table) -> Table:
    """No bytes tell a Central European file from a Western one, but its words do."""

    def recoded(text: str) -> str:
        return text.encode("cp1252").decode("cp1250")

    def unknown_words(headers: Iterable[str]) -> int:
        return sum(understand(header).unknown_words for header in headers)

    with suppress(UnicodeError):
        if unknown_words(map(recoded, table.columns)) < unknown_words(table.columns):
            columns = {recoded(h): list(map(recoded, cells)) for h, cells in table.columns.items()}
            return replace(table, columns=columns, encoding="cp1250")
    return table


def _previews(path: Path) -> Iterator[Preview]:
    if not is_database_file(path):
        yield from preview(path, ROWS_LOOKED_AT)
        return
    for name, quoted in table_names(path).items():
        first_rows = f"SELECT * FROM {quoted} LIMIT {ROWS_LOOKED_AT}"
        source = FeedSource(path=Address("file"), query=first_rows)
        # One broken view is no reason to overlook the tables.
        with TemporaryDirectory(prefix="pidrp-") as folder, suppress(UnreadableError):
            copy_file(path, "", source, Path(folder, "rows"))
            yield replace(preview(Path(folder, "rows"), ROWS_LOOKED_AT)[0], sheet=name)


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return [p for p in sorted(path.glob("[!.]*")) if p.is_file() and not is_lock_file(p)]
