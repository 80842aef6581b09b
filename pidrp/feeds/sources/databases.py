"""Take one table or query out of a DuckDB or SQLite database, as Parquet."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import chain
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from pidrp.config.feeds import FeedSource
from pidrp.config.text import identifier
from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import MAX_ROWS_PER_FEED, ROW_LIMIT
from pidrp.feeds.sql import OFFLINE

SQLITE_MAGIC = b"SQLite format 3\0"
BATCH_ROWS = 100_000
_SQLITE_TABLES = (
    "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*'"
)
_DUCKDB_TABLES = "SELECT table_schema, table_name FROM information_schema.tables"
# A SQLite column may mix numbers and text, so each is exported as a pair with one half filled.
NUMBER_OR_TEXT = pa.struct({"number": pa.string(), "text": pa.string()})


def is_database_file(path: Path) -> bool:
    head = _head(path)
    return head.startswith(SQLITE_MAGIC) or (head[8:12] == b"DUCK" and b"\0" in head[12:20])


def export_table(database: Path, source: FeedSource, target: Path) -> str:
    with _opened(database) as (connection, tables):
        query = source.query or f"SELECT * FROM {_choose(source.table, tables)}"
        if isinstance(connection, sqlite3.Connection):
            return write_batches(_sqlite_batches(connection, query), target)
        # Read-only as the connection is, COPY would still write files.
        if [s.type for s in connection.extract_statements(query)] != [duckdb.StatementType.SELECT]:
            raise UnreadableError("the feed's `query` to be a single SELECT")
        return write_batches(duckdb_batches(connection.sql(query), _as_cell), target)


def table_names(database: Path) -> dict[str, str]:
    """Return each table and view as `table` would name it, with its name in SQL."""
    with _opened(database) as (_, tables):
        return tables


def write_batches(batches: Iterable[pa.RecordBatch], target: Path) -> str:
    """Return the suffix that suits the file. The first batch gives the schema, and may be empty."""
    rest = iter(batches)
    first, rows = next(rest), 0
    with target.open("wb") as file, pq.ParquetWriter(file, first.schema) as writer:
        for batch in filter(len, chain([first], rest)):
            if (rows := rows + batch.num_rows) > MAX_ROWS_PER_FEED:
                raise UnreadableError(ROW_LIMIT)
            writer.write(batch)
    return ".parquet"


def duckdb_batches(
    rows: duckdb.DuckDBPyRelation, as_cell: Callable[[str, str], str]
) -> Iterator[pa.RecordBatch]:
    """`as_cell` takes a column's SQL and its type, and returns the SQL of what is kept."""
    cells = (
        f"{as_cell(f'#{at}', kind.id)} AS {identifier(name)}"
        for at, (name, kind) in enumerate(zip(rows.columns, rows.types, strict=True), 1)
    )
    reader = rows.project(", ".join(cells)).to_arrow_reader(BATCH_ROWS)
    yield pa.RecordBatch.from_pylist([], reader.schema)
    yield from reader


def _as_cell(column: str, kind: str) -> str:
    """Parquet cannot take Arrow's intervals."""
    return f"{column}::TEXT" if kind == "interval" else column


@contextmanager
def _opened(
    database: Path,
) -> Iterator[tuple[sqlite3.Connection | duckdb.DuckDBPyConnection, dict[str, str]]]:
    """Yield a read-only connection, and the `table_names`."""
    try:
        if _head(database).startswith(SQLITE_MAGIC):
            address = f"{database.resolve().as_uri()}?mode=ro"
            with closing(sqlite3.connect(address, uri=True)) as sqlite:
                yield sqlite, {name: identifier(name) for (name,) in sqlite.execute(_SQLITE_TABLES)}
        else:
            with duckdb.connect(database, read_only=True, config=dict(OFFLINE)) as duck:
                tables = {
                    ".".join(parts).removeprefix("main."): ".".join(map(identifier, parts))
                    for parts in duck.sql(_DUCKDB_TABLES).fetchall()
                }
                yield duck, tables
    except (sqlite3.Error, duckdb.Error, pa.ArrowException) as error:
        reason = str(error).partition("\n")[0]
        raise UnreadableError(f"a database that can be read ({reason})") from None


def _head(path: Path) -> bytes:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.peek()
    return b""


def _sqlite_batches(connection: sqlite3.Connection, query: str) -> Iterator[pa.RecordBatch]:
    # Only a SELECT can stand in brackets.
    cursor = connection.execute(f"SELECT * FROM ({query.strip().rstrip(';')}\n)")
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
