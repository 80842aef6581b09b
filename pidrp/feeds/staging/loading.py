"""Load a snapshot into DuckDB: read every cell as text, then give it its contract's type."""

from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

import polars as pl
from duckdb import DuckDBPyConnection

from pidrp.config import Config
from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import MAX_ROWS_PER_FEED, ROW_LIMIT
from pidrp.feeds.readers.context import LINE, FaultLog, ReadContext
from pidrp.feeds.readers.formats import read_file
from pidrp.feeds.readers.grids import unpivoted
from pidrp.feeds.schema import Contract, load_contracts
from pidrp.feeds.sources.store import Snapshot, SnapshotFile
from pidrp.feeds.sql import connect, insert, staging_sql
from pidrp.feeds.staging.cells import note_decimal_marks, tidied, with_evident_numbers
from pidrp.feeds.staging.defaults import check_settings, with_defaults
from pidrp.feeds.staging.parsing import MOST_SPELLINGS, SPELLED_TYPES, spell_out
from pidrp.feeds.staging.queries import run_query
from pidrp.feeds.staging.settling import settle
from pidrp.feeds.staging.staged import StagedFeed, StagedFeeds
from pidrp.feeds.staging.timestamps import with_times_apart


def ingest(snapshot: Snapshot, store: Path, config: Config) -> StagedFeeds:
    """Stage every feed. What is wrong with a file is kept for `validate`, and never raised."""
    staged = StagedFeeds(connect(), config)
    try:
        # The sites come first, because their ids tell a square table of distances.
        contracts = load_contracts("feeds")
        if not config.feeds.inventory:
            contracts = {feed: contract.without_stock() for feed, contract in contracts.items()}
        for feed, contract in ({"sites": contracts["sites"]} | contracts).items():
            staged.connection.execute(staging_sql("create", contract=contract))
            if feed in config.feeds.sources:
                staged.feeds[feed] = _stage(staged, contract, snapshot, store)
        settle(staged)
    except BaseException:
        staged.connection.close()
        raise
    return staged


def _stage(staged: StagedFeeds, contract: Contract, snapshot: Snapshot, store: Path) -> StagedFeed:
    connection, log = staged.connection, FaultLog()
    source = staged.config.feeds.sources[contract.name]
    check_settings(contract, source)
    files = [file for file in snapshot if file.feed == contract.name]
    connection.execute(staging_sql("raw", contract=contract))
    site_ids = frozenset(site for (site,) in connection.sql("SELECT site_id FROM sites").fetchall())
    contexts = [ReadContext(file.path, contract, source, log, site_ids) for file in files]
    for number, (file, context) in enumerate(zip(files, contexts, strict=True)):
        for expected in file.warnings:
            context.fault("on_the_roads", expected)
        if file.stored_as is None:
            context.fault("readable", file.fault or "a file")
        elif not file.is_for_query:
            _load(connection, store / file.stored_as, contexts, number)
    queried: dict[str, int] = {}
    if (inputs := [file for file in files if file.is_for_query]) and not log.counts["readable"]:
        contexts.append(ReadContext(f"the query of {source.path}", contract, source, log, site_ids))
        with TemporaryDirectory(prefix="pidrp-") as folder:
            result = Path(folder, "result")
            queried = run_query(inputs, store, contexts[-1], staged.config.plan.timezone, result)
            if result.exists() and not log.counts["readable"]:
                _load(connection, result, contexts, len(files))
    rows_read = sum(context.rows for context in contexts)
    for number, (file, context) in enumerate(zip(files, contexts, strict=False)):
        context.rows += queried.get(file.path, 0)
        if source.has_transactions and context.rows and not file.is_joined:
            _refuse_copy(file, files[:number], context)

    _spell_out(connection, contract, contexts, ZoneInfo(staged.config.plan.timezone))
    note_decimal_marks(connection, contexts)
    connection.execute(staging_sql("typed", contract=contract))
    if (count := len(connection.table(contract.name))) != rows_read:
        expected = f"{rows_read:,} rows, as were read, but {count:,} were staged"
        log.add("readable", file=source.path, expected=expected)
    return StagedFeed(contract, source, contexts, log)


def _load(database: DuckDBPyConnection, path: Path, files: list[ReadContext], number: int) -> None:
    """Add the rows of one of the feed's `files` to the table `raw`."""
    context, read = files[number], 0
    try:
        for batch in read_file(path, context):
            read += batch.height
            rows = with_evident_numbers(tidied(unpivoted(batch, context), context), context)
            if rows.height:
                context.rows += rows.height
                context.last_line = rows[LINE][-1]
                if sum(file.rows for file in files) > MAX_ROWS_PER_FEED:
                    raise UnreadableError(ROW_LIMIT)
                rows = with_times_apart(with_defaults(rows, context), context)
                insert(database, "raw", rows.with_columns(_file=number))
        context.check_stated_rows(read)
    except UnreadableError as error:
        context.fault("readable", str(error), line=error.line)


def _refuse_copy(file: SnapshotFile, earlier: list[SnapshotFile], context: ReadContext) -> None:
    if twin := next((other for other in earlier if other.sha256 == file.sha256), None):
        context.fault("readable", f"each transaction once, but this file is a copy of {twin.path}")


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
        (number, *spelling)
        for number, context in enumerate(contexts)
        for spelling in spell_out(texts[number], context, zone)
    ]
    schema = {"_file": pl.Int32} | dict.fromkeys(["name", "text", "meaning", "hint"], pl.String)
    insert(connection, "spellings", pl.DataFrame(rows, schema, orient="row"))
