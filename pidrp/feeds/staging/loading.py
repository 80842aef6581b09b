"""Load a snapshot into DuckDB: read every cell as text, then give it its contract's type."""

from collections.abc import Iterator
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl
from duckdb import DuckDBPyConnection

from pidrp.config import Config
from pidrp.config.feeds import FeedSource
from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import MAX_ROWS_PER_FEED, ROW_LIMIT
from pidrp.feeds.readers.context import LINE, FaultLog, ReadContext
from pidrp.feeds.readers.delimited import read_delimited
from pidrp.feeds.readers.parquet import PARQUET_MAGIC, read_parquet
from pidrp.feeds.readers.workbook import WORKBOOK_MAGIC, read_workbook
from pidrp.feeds.schema import Contract, load_contracts
from pidrp.feeds.sources.snapshot import Snapshot, SnapshotFile
from pidrp.feeds.sql import connect, staging_sql
from pidrp.feeds.staging.cells import tidied, with_evident_numbers
from pidrp.feeds.staging.defaults import check_settings, with_defaults
from pidrp.feeds.staging.parsing import MOST_SPELLINGS, SPELLED_TYPES, spell_out
from pidrp.feeds.staging.settling import settle
from pidrp.feeds.staging.staged import StagedFeed, StagedFeeds
from pidrp.feeds.staging.timestamps import with_times_apart


def ingest(snapshot: Snapshot, store: Path, config: Config) -> StagedFeeds:
    """Stage every feed. What is wrong with a file is kept for `validate`, and never raised."""
    staged = StagedFeeds(connect(), config)
    sources = config.feeds.sources
    try:
        for feed, contract in load_contracts("feeds").items():
            staged.connection.execute(staging_sql("create", contract=contract))
            if feed in sources:
                check_settings(contract, sources[feed])
                files = [file for file in snapshot if file.feed == feed]
                staged.feeds[feed] = _stage(staged, contract, sources[feed], files, store)
        settle(staged)
    except BaseException:
        staged.close()
        raise
    return staged


def _stage(
    staged: StagedFeeds,
    contract: Contract,
    source: FeedSource,
    files: list[SnapshotFile],
    store: Path,
) -> StagedFeed:
    connection, log = staged.connection, FaultLog()
    connection.execute(staging_sql("raw", contract=contract))
    contexts = [ReadContext(file.path, contract, source, log) for file in files]
    file_rows = [0] * len(files)
    for number, (file, context) in enumerate(zip(files, contexts, strict=True)):
        for expected in file.warnings:
            context.fault("on_the_roads", expected)
        try:
            for batch in _batches(file, store, context):
                rows = with_evident_numbers(tidied(batch, context), context)
                rows = with_times_apart(with_defaults(rows, context), context)
                file_rows[number] += rows.height
                if rows.height:
                    context.last_line = rows[LINE][-1]
                if sum(file_rows) > MAX_ROWS_PER_FEED:
                    raise UnreadableError(ROW_LIMIT)
                _insert(connection, "raw", rows.with_columns(_file=number))
        except UnreadableError as error:
            context.fault("readable", str(error), line=error.line)

    _spell_out(connection, contract, contexts, ZoneInfo(staged.config.plan.timezone))
    _insert(connection, "files", _formats(contexts))
    connection.execute(staging_sql("typed", contract=contract))
    if (count := len(connection.table(contract.name))) != sum(file_rows):
        expected = f"{sum(file_rows):,} rows, as were read, but {count:,} were staged"
        log.add("readable", file=source.path, expected=expected)
    return StagedFeed(contract, source, contexts, file_rows, log)


def _batches(file: SnapshotFile, store: Path, context: ReadContext) -> Iterator[pl.DataFrame]:
    """Choose the reader by the file's first bytes, because names mislead."""
    if file.stored_as is None:
        raise UnreadableError(file.fault or "a file")
    path = store / file.stored_as
    try:
        with path.open("rb") as content:
            head = content.read(4)
    except OSError as error:
        raise UnreadableError(f"its snapshot at {path} ({error.strerror})") from None
    if head == PARQUET_MAGIC:
        return read_parquet(path, context)
    return read_workbook(path, context) if head in WORKBOOK_MAGIC else read_delimited(path, context)


def _spell_out(
    connection: DuckDBPyConnection, contract: Contract, contexts: list[ReadContext], zone: ZoneInfo
) -> None:
    texts: list[dict[str, list[str]]] = [{} for _ in contexts]
    for name, column in contract.columns.items():
        if column.type in SPELLED_TYPES:
            query = staging_sql("distinct_texts", name=name, most=MOST_SPELLINGS)
            for number, found in connection.sql(query).fetchall():
                texts[number][name] = found
    rows = [
        (number, name, *spelling)
        for number, context in enumerate(contexts)
        for name, spelling in spell_out(texts[number], context, zone)
    ]
    schema = {"_file": pl.Int32} | dict.fromkeys(["name", "text", "meaning", "hint"], pl.String)
    _insert(connection, "spellings", pl.DataFrame(rows, schema, orient="row"))


def _formats(contexts: list[ReadContext]) -> pl.DataFrame:
    rows = [(n, r.source.decimal_mark, r.comma_separated) for n, r in enumerate(contexts)]
    schema = {"_file": pl.Int32, "decimal_mark": pl.String, "comma_separated": pl.Boolean}
    return pl.DataFrame(rows, schema, orient="row")


def _insert(connection: DuckDBPyConnection, table: str, rows: pl.DataFrame) -> None:
    connection.register("batch", rows.to_arrow())
    connection.execute(f"INSERT INTO {table} BY NAME FROM batch")
    connection.unregister("batch")
