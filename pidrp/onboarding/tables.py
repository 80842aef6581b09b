"""The tables in the files that a newcomer brings, and what their cells look like."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import islice, pairwise, zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from pidrp.config.address import Address
from pidrp.config.feeds import FeedSource
from pidrp.config.text import identifier
from pidrp.feeds import Preview, preview
from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.sources.databases import is_database_file, table_names
from pidrp.feeds.sources.files import copy_file, is_lock_file
from pidrp.feeds.spellings.dates import read_dates
from pidrp.feeds.spellings.times import read_time
from pidrp.feeds.staging.queries.inputs import sql_names
from pidrp.onboarding.vocabulary import meanings_of, plain_words, understand

# In a table's `relation`, this stands for its file. No header holds it.
SOURCE = "\0"
ROWS_LOOKED_AT = 50_000
TEXTS_TRIED = 50
# Totals, notes and "n/a" are no reason to take a column for another.
SHARE_THAT_FITS = 0.7
_NUMBER = re.compile(r"['(+−–-]*\s*[.,]?\d([.,'’\s]?\d)*[.,]?(e[+-]?\d+)?[)-]?", re.IGNORECASE)
# Of the headers, for their first word to be a prefix.
SHARE_WITH_PREFIX = 0.5
COUNTER = re.compile(
    r"(?i)column\d+|unnamed.*|(row|line|rec(ord)?)?\W?_?(id|no|nr|num(ber)?|#)\.?|row|index|idx|seq\w*|counter|pk"
)
TIME_OF_DAY = re.compile(r",?[ T]+(\d{1,2}:\d\d.*)$")


@dataclass(frozen=True, eq=False)
class Table:
    """The first rows of a file, or of one of its sheets, as text by header.

    Only a query can read the `derived` columns, which have their SQL there, and a `relation` other
    than the file itself. That makes rows of the columns `spread`. `notes` say what was assumed.
    """

    path: Path
    sheet: str | None
    columns: dict[str, list[str]]
    encoding: str | None = None
    derived: Mapping[str, str] = field(default_factory=dict)
    relation: str = SOURCE
    spread: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.path.name + (f" [{self.sheet}]" if self.sheet else "")

    @cached_property
    def values(self) -> dict[str, list[str]]:
        """The different texts of each column, blanks left out."""
        return {h: list(dict.fromkeys(filter(None, cells))) for h, cells in self.columns.items()}

    @cached_property
    def topics(self) -> frozenset[str]:
        """What its name speaks of. A sheet's own name comes first."""
        return meanings_of(self.sheet or "") or meanings_of(self.path.stem)

    @cached_property
    def said(self) -> frozenset[str]:
        """What its name and its headers speak of."""
        return self.topics | meanings_of(*self.columns)

    @cached_property
    def numeric(self) -> set[str]:
        return {h for h, texts in self.values.items() if mostly(map(_NUMBER.fullmatch, texts))}

    @cached_property
    def dated(self) -> set[str]:
        return {h for h, texts in self.values.items() if mostly(map(is_date, texts))}

    @cached_property
    def timed(self) -> set[str]:
        """The columns that may hold times of day. One of 0 and 1 alone is a flag."""
        return {
            header
            for header, texts in self.values.items()
            if (header in self.numeric or mostly(read_time(text, True) for text in texts))
            and header not in self.dated
            and texts != ["1"]
            and set(texts) != {"0", "1"}
        }

    @cached_property
    def counters(self) -> set[str]:
        """The columns that number the rows: in all, or anew for each order or route."""
        return {h for h, cells in self.columns.items() if _counts_rows(h, cells)}

    @cached_property
    def prefix(self) -> list[str]:
        """The words that most headers begin with, such as CUSTOMER or TBL_ORD."""
        headers = [
            plain_words(h) for h in self.columns if h not in self.counters | self.derived.keys()
        ]
        found: tuple[str, ...] = ()
        while True:
            length = len(found) + 1
            starts = Counter(tuple(words[:length]) for words in headers if len(words) > length)
            ((start, count),) = starts.most_common(1) or [((), 0)]
            if count < max(2, SHARE_WITH_PREFIX * len(headers)):
                return list(found)
            found = start

    @cached_property
    def is_file(self) -> bool:
        """A database has its own SQL, in which we write no query."""
        return not is_database_file(self.path)

    def sql(self, header: str) -> str:
        return self.derived.get(header) or column_sql(header)

    def share_among(self, header: str, ids: Set[str]) -> float:
        return len(ids & set(self.values[header])) / max(len(self.values[header]), 1)

    def agrees(self, key: str, headers: Iterable[str]) -> bool:
        """Whether the rows that share a `key` are the same in these columns."""
        rows = set(zip(*(self.columns[h] for h in (key, *headers)), strict=True))
        return len({row for row in rows if row[0]}) == len(self.values[key])

    def repeats(self, headers: Iterable[str]) -> bool:
        keys = [key for key in zip(*(self.columns[h] for h in headers), strict=True) if all(key)]
        return len(set(keys)) < len(keys)


def column_sql(header: str) -> str:
    """A header stays text in the SQL that `init` writes."""
    is_plain = re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", header) and header.lower() not in _keywords()
    return header if is_plain else identifier(header)


@cache
def _keywords() -> frozenset[str]:
    with duckdb.connect() as database:
        words = database.sql("FROM duckdb_keywords()").fetchall()
    return frozenset(word for word, category in words if category != "unreserved")


def _counts_rows(header: str, cells: list[str]) -> bool:
    texts = [re.sub(r"[.,]0+$", "", cell) for cell in cells if cell]
    if not texts or not all(re.fullmatch(r"0|[1-9][0-9]{0,17}", text) for text in texts):
        return False
    numbers, is_called_so = list(map(int, texts)), COUNTER.fullmatch(header)
    steps, first = list(pairwise(numbers)), min(numbers)
    # After a filter it has gaps, and after sorting another order.
    is_unique = len(set(numbers)) == len(numbers)
    is_whole = (
        is_unique
        and max(numbers) - first == len(steps)
        and (first <= 1 or numbers == sorted(numbers))
    )
    if is_called_so and (is_whole or (is_unique and first <= 1)):
        return True
    is_numbered = "id" in meanings_of(header)
    if is_numbered and max(numbers) <= 1:
        return True
    # Small quantities may well run 1, 2, 1, 1, 2.
    restarts = first <= 1 and (is_numbered or max(numbers) > 2)
    restarts &= all(b in (a + 1, first) for a, b in steps)
    return (len(numbers) > 2 and is_whole and first <= 1) or (len(numbers) > 1 and restarts)


def is_date(text: str) -> bool:
    day = TIME_OF_DAY.sub("", text)
    return bool(read_dates([day], None, dt.UTC)[day])


def mostly(results: Iterator[object]) -> bool:
    tried = [bool(result) for result in islice(results, TEXTS_TRIED)]
    return bool(tried) and sum(tried) >= SHARE_THAT_FITS * len(tried)


def read_tables(paths: Iterable[Path]) -> tuple[list[Table], list[str]]:
    """Return the tables, and a line on each file that has none. A folder stands for its files."""
    tables, unread = [], []
    for path in dict.fromkeys(file.absolute() for given in paths for file in _files(given)):
        try:
            for found in _previews(path):
                cells = zip_longest(found.header, *found.rows, fillvalue="")
                headers = {str(at): header.strip() for at, header in enumerate(found.header)}
                names = sql_names(headers)
                columns = {
                    names[at]: [cell.strip() for cell in rest]
                    for at, (_, *rest) in zip(names, cells, strict=False)
                    if headers[at] or any(rest)
                }
                # Only a query has a name for a column whose header is blank or repeated.
                derived = {n: column_sql(n) for at, n in names.items() if n != headers[at]}
                tables.append(_in_its_code_page(Table(path, found.sheet, columns, None, derived)))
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
