"""Take one table or query out of a DuckDB or SQLite database, as Parquet."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from pidrp.config.feeds import FeedSource
from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import MAX_ROWS_PER_FEED, ROW_LIMIT
from pidrp.feeds.sql import OFFLINE, identifier

SQLITE_MAGIC = b"SQLite format 3\0"
BATCH_ROWS = 100_000
# A SQLite column may mix numbers and text, so each is exported as a pair with one half filled.
NUMBER_OR_TEXT = pa.struct({"number": pa.string(), "text": pa.string()})


def is_database(head: bytes) -> bool:
    return head.startswith(SQLITE_MAGIC) or (head[8:12] == b"DUCK" and b"\0" in head[12:20])


def is_database_file(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return is_database(file.peek())
    return False


def export_table(database: Path, head: bytes, source: FeedSource, target: Path) -> None:
    read = _sqlite_batches if head.startswith(SQLITE_MAGIC) else _duckdb_batches
    try:
        write_batches(read(database, source), target)
    except (sqlite3.Error, duckdb.Error, pa.ArrowException) as error:
        raise _unreadable(error) from None


def table_names(database: Path) -> dict[str, str]:
    """Return each table and view as `table` would name it, with its name in SQL."""
    try:
        with database.open("rb") as file:
            is_sqlite = file.peek().startswith(SQLITE_MAGIC)
        if is_sqlite:
            with _open_sqlite(database) as connection:
                return _sqlite_tables(connection)
        with _open_duckdb(database) as duck:
            return _duckdb_tables(duck)
    except (sqlite3.Error, duckdb.Error) as error:
        raise _unreadable(error) from None


def _unreadable(error: Exception) -> UnreadableError:
    reason = str(error).partition("\n")[0]
    return UnreadableError(f"a database that can be read ({reason})")


def write_batches(batches: Iterator[pa.RecordBatch], target: Path) -> None:
    """The first batch is empty, and carries the schema."""
    empty = next(batches)
    with target.open("wb") as file, pq.ParquetWriter(file, empty.schema) as writer:
        rows = 0
        for batch in batches:
            if (rows := rows + batch.num_rows) > MAX_ROWS_PER_FEED:
                raise UnreadableError(ROW_LIMIT)
            writer.write(batch)


def _open_duckdb(database: Path) -> duckdb.DuckDBPyConnection:
    return duckdb.connect(database, read_only=True, config=dict(OFFLINE))


def _duckdb_tables(connection: duckdb.DuckDBPyConnection) -> dict[str, str]:
    listed = connection.sql("SELECT table_schema, table_name FROM information_schema.tables")
    return {
        f"{schema}.{name}".removeprefix("main."): f"{identifier(schema)}.{identifier(name)}"
        for schema, name in listed.fetchall()
    }


def _duckdb_batches(database: Path, source: FeedSource) -> Iterator[pa.RecordBatch]:
    with _open_duckdb(database) as connection:
        query = source.query or f"FROM {_choose(source.table, _duckdb_tables(connection))}"
        # Read-only as the connection is, COPY would still write files.
        if [s.type for s in connection.extract_statements(query)] != [duckdb.StatementType.SELECT]:
            raise UnreadableError("the feed's `query` to be a single SELECT")
        rows = connection.sql(query)
        # Parquet cannot take Arrow's intervals.
        cells = (
            f"#{place}{'::TEXT' * (kind.id == 'interval')} AS {identifier(name)}"
            for place, (name, kind) in enumerate(zip(rows.columns, rows.types, strict=True), 1)
        )
        reader = rows.project(", ".join(cells)).to_arrow_reader(BATCH_ROWS)
        yield pa.RecordBatch.from_pylist([], reader.schema)
        yield from reader


def _open_sqlite(database: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(f"{database.resolve().as_uri()}?mode=ro", uri=True))


def _sqlite_tables(connection: sqlite3.Connection) -> dict[str, str]:
    listed = connection.execute(
        "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') "
        "AND name NOT GLOB 'sqlite_*'"
    )
    return {name: identifier(name) for (name,) in listed}


def _sqlite_batches(database: Path, source: FeedSource) -> Iterator[pa.RecordBatch]:
    with _open_sqlite(database) as connection:
        tables = _sqlite_tables(connection)
        # Only a SELECT can stand in brackets.
        rows_of = source.query and f"({source.query.strip().rstrip(';')}\n)"
        cursor = connection.execute(f"SELECT * FROM {rows_of or _choose(source.table, tables)}")
        schema = pa.schema([(name, NUMBER_OR_TEXT) for name, *_ in cursor.description])
        yield pa.RecordBatch.from_pylist([], schema)
        while rows := cursor.fetchmany(BATCH_ROWS):
            columns = [
                [(str(v), None) if isinstance(v, int | float) else (None, v and str(v)) for v in c]
                for c in zip(*rows, strict=True)
            ]
            yield pa.record_batch(columns, schema=schema)


def _choose(wanted: str | None, tables: dict[str, str]) -> str:
    if wanted is None and len(tables) == 1:
        return next(iter(tables.values()))
    for name, quoted in tables.items():
        if wanted is not None and name.lower() == wanted.lower().removeprefix("main."):
            return quoted
    listed = ", ".join(sorted(tables)) or "it has none"
    raise UnreadableError(f"the feed's `table` setting to name a table of this database: {listed}")
