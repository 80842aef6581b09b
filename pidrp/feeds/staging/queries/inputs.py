"""The files of a feed as tables of text, and the names by which its query may call them."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from itertools import count
from pathlib import Path, PurePosixPath

import polars as pl

from pidrp.config.feeds import FeedSource
from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import MAX_ROWS_PER_FEED, ROW_LIMIT
from pidrp.feeds.readers.context import LINE, NATIVE, FaultLog, ReadContext
from pidrp.feeds.readers.formats import read_file
from pidrp.feeds.schema import Column, Contract
from pidrp.feeds.sources.store import SnapshotFile
from pidrp.feeds.staging.cells import tidied
from pidrp.feeds.staging.queries.statement import Statement, TableName

_TEXT = Column(type="text", description="", required=False)


@dataclass
class _AnyColumns(ReadContext):
    """Until its cells are seen, any column may hold numbers."""

    texts: Collection[str] = ()

    def is_numeric(self, name: str) -> bool:
        return name not in self.texts


@dataclass(eq=False)
class Sheet:
    """One table of a file. `cells` are by position; `names` has each position's name in SQL."""

    file: SnapshotFile
    context: ReadContext
    cells: pl.DataFrame
    names: dict[str, str]

    @property
    def columns(self) -> set[str]:
        return {name.lower() for name in self.names.values()}


@dataclass
class Inputs:
    """Reads each file once, and only if the query asks for it. `feed` takes the faults."""

    files: Sequence[SnapshotFile]
    store: Path
    feed: ReadContext
    _sheets: dict[tuple[SnapshotFile, str | None], Sheet] = field(default_factory=dict)
    _sheet_names: dict[SnapshotFile, list[str]] = field(default_factory=dict)

    def tables(self, statement: Statement) -> dict[str, list[Sheet]]:
        """Return what each name stands for. One that is none of ours is left to DuckDB."""
        feed = self.feed.contract.name
        others = {key: name for key, name in statement.tables.items() if key != feed}
        found = {key: self._named(name, statement) for key, name in others.items()}
        if feed in statement.tables:
            own = [self._main(file, None, statement) for file in self.files if not file.is_joined]
            # A pattern may take in a table of another kind, for the query to join.
            named = {sheet for sheets in found.values() for sheet in sheets}
            usual = [sheet.columns for sheet in own if sheet not in named]
            found[feed] = [sheet for sheet in own if sheet.columns in usual] or own
        return {key: sheets for key, sheets in found.items() if sheets}

    def _named(self, name: TableName, statement: Statement) -> list[Sheet]:
        if files := [file for file in self.files if _is_called(file, name.text, self.feed.source)]:
            return [self._main(file, name.sheet, statement) for file in files]
        return [
            self._sheet(file, sheet)
            for file in self.files
            if name.text.lower() not in statement.own_tables
            for sheet in self._sheets_of(file)
            if sheet.strip().lower() == name.text.lower()
        ]

    def _main(self, file: SnapshotFile, sheet: str | None, statement: Statement) -> Sheet:
        """The stated sheet, or the one named after the feed, or the one with the columns."""
        sheet = sheet or (None if file.is_joined else self.feed.source.sheet)
        if sheet or len(names := self._sheets_of(file)) < 2:
            return self._sheet(file, sheet)
        wanted = statement.columns | self.feed.contract.columns.keys()
        wanted |= {header.lower() for header in self.feed.source.columns.values()}
        scores = {}
        for name in names:
            if name.strip().lower() == self.feed.contract.name:
                return self._sheet(file, name)
            with suppress(UnreadableError):
                scores[name] = len(self._sheet(file, name).columns & wanted)
        best = [name for name in scores if scores[name] == max(scores.values())]
        return self._sheet(file, best[0] if len(best) == 1 else None)

    def _sheets_of(self, file: SnapshotFile) -> list[str]:
        if file not in self._sheet_names:
            with suppress(UnreadableError):
                self._sheet(file, None)
        return self._sheet_names[file]

    def _sheet(self, file: SnapshotFile, name: str | None) -> Sheet:
        if (file, name) not in self._sheets:
            sheet = self._read(file, name, ())
            if sheet.context.log.counts["whole_rows"]:
                # As in any feed, a row may end early where only columns of text are left.
                texts = [at for at in sheet.names if not _has_figures(sheet.cells[at])]
                sheet = self._read(file, name, texts)
            self._sheets[file, name] = sheet
        return self._sheets[file, name]

    def _read(self, file: SnapshotFile, sheet: str | None, texts: Collection[str]) -> Sheet:
        assert file.stored_as
        footer = 0 if file.is_joined else self.feed.source.footer_rows
        settings = {"sheet": sheet, "footer_rows": footer}
        contract = Contract(name=self.feed.contract.name, description="", columns={})
        source = self.feed.source.model_copy(update=settings)
        context = _AnyColumns(file.path, contract, source, FaultLog(), texts=texts)
        room = MAX_ROWS_PER_FEED - sum(other.cells.height for other in self._sheets.values())
        batches, rows = [], 0
        try:
            for batch in read_file(self.store / file.stored_as, context):
                if (rows := rows + batch.height) > room:
                    raise UnreadableError(ROW_LIMIT)
                columns = {"columns": dict.fromkeys(context.headers, _TEXT)}
                as_text = replace(context, contract=contract.model_copy(update=columns))
                batches.append(tidied(batch, as_text))
        except UnreadableError as error:
            raise UnreadableError(str(error), error.line, file.path) from None
        finally:
            self._sheet_names.setdefault(file, context.sheets)
        context.check_stated_rows(rows)
        schema: dict[str, type[pl.DataType]] = {LINE: pl.Int64}
        for at in context.headers:
            schema |= {at: pl.String, at + NATIVE: pl.Float64}
        cells = pl.concat([pl.DataFrame(schema=schema), *batches], how="diagonal_relaxed")
        return Sheet(file, context, cells, sql_names(context.headers))


def sql_names(headers: dict[str, str]) -> dict[str, str]:
    """As in DuckDB, a blank header is column0 and so on, and a repeated one ends in _1."""
    names: dict[str, str] = {}
    taken: set[str] = set()
    for at, header in headers.items():
        first = header.replace("\0", "") or f"column{at}"
        numbered = (f"{first}_{repeats}" if repeats else first for repeats in count())
        name = next(name for name in numbered if name.lower() not in taken)
        names[at] = name
        taken.add(name.lower())
    return names


def _is_called(file: SnapshotFile, name: str, source: FeedSource) -> bool:
    path = PurePosixPath(file.path)
    if name in (source.path, source.path.partition("?")[0]):
        return not file.is_joined
    if name in source.joined_files and name.endswith(f"/{file.path}"):
        return True
    stems = path.name, path.stem, path.name.partition(".")[0]
    return (
        name.lower() in map(str.lower, stems)
        or PurePosixPath(name) == path
        or fnmatchcase(file.path, re.sub(r"^\./", "", name))
    )


def _has_figures(cells: pl.Series) -> bool:
    return not cells.str.contains(r"\p{L}").any() and cells.is_not_null().any()
