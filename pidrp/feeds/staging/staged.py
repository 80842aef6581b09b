"""The feeds once they are in DuckDB, with what was noticed on the way."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Self

import polars as pl
from duckdb import DuckDBPyConnection

from pidrp.config import Config
from pidrp.config.feeds import FeedSource
from pidrp.config.text import identifier
from pidrp.feeds.readers.context import FaultLog, ReadContext
from pidrp.feeds.results import FeedStatistics
from pidrp.feeds.schema import Contract, load_contracts


@dataclass
class StagedFeed:
    """`contexts` are by file; a staged row's `_file` is an index into them."""

    contract: Contract
    source: FeedSource
    contexts: list[ReadContext]
    log: FaultLog
    statistics: FeedStatistics = field(init=False)

    @property
    def present(self) -> set[str]:
        """The columns that some file has, less the required ones that another lacks."""
        headers = [c.headers | c.defaults for c in self.contexts if c.headers]
        return {
            name
            for name, column in self.contract.columns.items()
            if headers and (all if column.required else any)(name in found for found in headers)
        }

    @property
    def given(self) -> list[str]:
        """The columns that the files have, in their order, and then those of `defaults`."""
        names = [name for c in self.contexts for name in c.headers | c.defaults]
        return [name for name in dict.fromkeys(names) if name in self.contract.columns]

    @property
    def is_whole(self) -> bool:
        """Whether every file was read to its end, with all the columns that it needs."""
        return not self.log.counts["readable"] and not self.log.counts["required_columns"]


@dataclass
class StagedFeeds:
    """An in-memory database with a typed table per feed. `feeds` has those that are in use."""

    connection: DuckDBPyConnection
    config: Config
    feeds: dict[str, StagedFeed] = field(default_factory=dict)
    # The plan date that the table `night`, and those derived from it, are about.
    night: dt.date | None = None

    @property
    def statistics(self) -> dict[str, FeedStatistics]:
        return {name: feed.statistics for name, feed in self.feeds.items()}

    @property
    def file_rows(self) -> dict[tuple[str, str], int]:
        """The number of rows by feed and path."""
        return {(name, c.path): c.rows for name, f in self.feeds.items() for c in f.contexts}

    def frame(
        self, feed: str, first: dt.date | None = None, last: dt.date | None = None
    ) -> pl.DataFrame | None:
        """Return a feed's rows from `first` to `last`, or None if the feed is not in use."""
        return self.rows(feed, "", first, last) if feed in self.feeds else None

    def rows(
        self, feed: str, join: str, first: dt.date | None, last: dt.date | None
    ) -> pl.DataFrame:
        """Like `frame`, but never None, and narrowed by SQL that joins the table as `feed`."""
        columns = load_contracts("feeds")[feed].columns
        query = f"SELECT {', '.join(map(identifier, columns))} FROM {feed} AS feed {join}"
        span = None
        if "date" in columns:
            query += " WHERE date BETWEEN ? AND ?"
            query += "" if columns["date"].required else " OR date IS NULL"
            span = [first or dt.date.min, last or dt.date.max]
        query += " ORDER BY feed.rowid" if join else ""
        return pl.DataFrame(self.connection.sql(query, params=span).to_arrow_table())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()
