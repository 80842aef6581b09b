"""Run the `query` of a feed of files, on what the feed's own readers make of those files."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from zoneinfo import ZoneInfo

import duckdb
import polars as pl
import pyarrow as pa

from pidrp.config.text import first_few
from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import MAX_FILE_BYTES
from pidrp.feeds.readers.context import ReadContext
from pidrp.feeds.sandbox import SEALED, sealed_database
from pidrp.feeds.sources.databases import duckdb_batches, write_batches
from pidrp.feeds.sources.store import SnapshotFile
from pidrp.feeds.staging.queries.column_types import TypedColumns, typed_columns
from pidrp.feeds.staging.queries.inputs import Inputs, Sheet
from pidrp.feeds.staging.queries.statement import Statement, parse

QUERY_SECONDS = 120
NAMES_SHOWN = 40
_FILE_COLUMN = "filename"


def run_query(
    files: Sequence[SnapshotFile], store: Path, feed: ReadContext, zone: str, target: Path
) -> dict[str, int]:
    """Write the result as Parquet, and return the rows read by file. `feed` takes the faults.

    After a fault that blocks, there may be no result.
    """
    assert feed.source.query
    rows: dict[str, int] = {}
    frames: dict[str, pl.DataFrame] = {}
    typed = TypedColumns()
    try:
        with sealed_database(QUERY_SECONDS) as database:
            statement = parse(feed.source.query, database)
        inputs = Inputs(files, store, feed)
        tables = inputs.tables(statement)
        sheets = list(dict.fromkeys(sheet for found in tables.values() for sheet in found))
        for sheet in sheets:
            rows[sheet.file.path] = rows.get(sheet.file.path, 0) + sheet.cells.height
            _pass_on_faults(sheet, feed)
        feed.comma_separated = all(sheet.context.comma_separated for sheet in sheets)
        if sheets and not any(sheet.names for sheet in sheets):
            # JSON without records has no names, and lacks none.
            feed.headers = {name: name for name in feed.required}
            return rows
        typed = typed_columns(sheets, statement, feed, ZoneInfo(zone))
        for name, found in tables.items():
            _note_absent_columns(found, statement, feed)
            own = TypedColumns() if statement.tables[name].all_text else typed
            frames[name] = _frame(found, own, statement)
        with sealed_database(QUERY_SECONDS, zone) as database:
            for name, frame in frames.items():
                database.register(name, frame.to_arrow())
            write_batches(_result(database, statement.sql), target)
    except UnreadableError as error:
        feed.log.add("readable", file=error.file or feed.path, line=error.line, expected=str(error))
    except (duckdb.Error, pa.ArrowException, OSError) as error:
        feed.fault("readable", _explained(error, files, frames, typed, feed))
    return rows


def _pass_on_faults(sheet: Sheet, feed: ReadContext) -> None:
    for result in sheet.context.log.results(feed.contract.name):
        for fault in result.sample:
            feed.log.add(result.rule, **asdict(fault))
        feed.log.counts[result.rule] += result.fault_count - len(result.sample)


def _note_absent_columns(sheets: Sequence[Sheet], statement: Statement, feed: ReadContext) -> None:
    """A filter on a column that one file lacks would drop all its rows without a word."""
    used = statement.columns & set().union(*(sheet.columns for sheet in sheets))
    for sheet in sheets:
        for name in sorted(used - sheet.columns) if sheet.cells.height else ():
            expected = f"a column {name}, as in the feed's other files; the query sees blanks"
            feed.log.add("nothing_overlooked", file=sheet.file.path, expected=expected)


def _frame(sheets: Sequence[Sheet], typed: TypedColumns, statement: Statement) -> pl.DataFrame:
    """Put the files below each other, by the names of their columns in any case."""
    spellings: dict[str, str] = {}
    parts = []
    for sheet in sheets:
        part = pl.DataFrame(
            typed.values.get((sheet, at), sheet.cells[at]).alias(
                spellings.setdefault(name.lower(), name)
            )
            for at, name in sheet.names.items()
        )
        if _FILE_COLUMN in statement.columns - sheet.columns and sheet.names:
            part = part.with_columns(pl.lit(sheet.file.path).alias(_FILE_COLUMN))
        parts.append(part)
    return pl.concat(parts, how="diagonal_relaxed")


def _result(database: duckdb.DuckDBPyConnection, sql: str) -> Iterator[pa.RecordBatch]:
    size = 0
    for batch in duckdb_batches(database.sql(sql), _as_cell):
        if (size := size + batch.nbytes) > MAX_FILE_BYTES:
            raise UnreadableError(f"a result of at most {MAX_FILE_BYTES // 10**9} GB")
        yield batch


def _as_cell(column: str, kind: str) -> str:
    if kind in ("list", "array"):
        # A blank would mean "all", as in `vehicle_types`, and so the opposite of an empty list.
        return f"if(len({column}) = 0, '[]', array_to_string({column}, ', '))"
    is_number = kind.endswith("int") or kind in ("integer", "float", "double", "decimal")
    return column if is_number else f"{column}::TEXT"


def _explained(
    error: Exception,
    files: Sequence[SnapshotFile],
    frames: Mapping[str, pl.DataFrame],
    typed: TypedColumns,
    feed: ReadContext,
) -> str:
    query, reason = f"the {feed.setting('query')}", str(error).partition("\n")[0]
    # By their words, since those that come through Arrow have lost their type.
    if "INTERRUPT Error" in reason:
        return f"{query} to end within {QUERY_SECONDS} s"
    if "Out of Memory Error" in reason:
        return f"{query} to need at most {SEALED['memory_limit']} of memory"
    if isinstance(error, duckdb.PermissionException | duckdb.CatalogException):
        paths = first_few([file.path for file in files], NAMES_SHOWN)
        reason += f"; it reads only the table {feed.contract.name} and the files {paths}"
    described = []
    for table, frame in frames.items():
        columns = [
            f"{name} ({_type_name(kind)}{f', as {doubt}' if doubt else ''})"
            for name, kind in frame.schema.items()
            for doubt in [typed.doubts.get(name.lower())]
        ]
        described.append(f"; {table} has the columns {first_few(columns, NAMES_SHOWN)}")
    return f"{query} to run ({reason}){''.join(described)}"


def _type_name(kind: pl.DataType) -> str:
    if kind == pl.Null:
        return "blank"
    return "number" if kind.is_numeric() else "date" if kind.is_temporal() else "text"
