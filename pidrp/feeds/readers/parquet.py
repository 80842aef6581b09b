"""Read a Parquet file, which is also how a database's table is snapshotted."""

import struct
from collections.abc import Iterator
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import FILE_SIZE_LIMIT, MAX_FILE_BYTES, MAX_ROWS_PER_FEED, ROW_LIMIT
from pidrp.feeds.readers.context import LINE, NATIVE, ReadContext
from pidrp.feeds.readers.headers import locate_columns
from pidrp.feeds.readers.rows import batch_rows

PARQUET_MAGIC = b"PAR1"
_NUMBER_OR_TEXT = pl.Struct({"number": pl.String, "text": pl.String})


def read_parquet(path: Path, context: ReadContext) -> Iterator[pl.DataFrame]:
    try:
        with path.open("rb") as file:
            parquet = pq.ParquetFile(file, page_checksum_verification=True)
            if (stated_rows := parquet.metadata.num_rows) > MAX_ROWS_PER_FEED:
                raise UnreadableError(ROW_LIMIT)
            names = parquet.schema_arrow.names
            wanted = {name: names[at] for name, at in locate_columns(names, None, context).items()}
            if not wanted:
                return
            if _unpacked_bytes(parquet.metadata, set(wanted.values())) > MAX_FILE_BYTES:
                raise UnreadableError(FILE_SIZE_LIMIT)
            intervals = {c.path for c in parquet.schema if c.converted_type == "INTERVAL"}
            rows = 0
            for batch in parquet.iter_batches(
                batch_rows(wanted), columns=list(set(wanted.values()))
            ):
                columns = [pl.int_range(rows + 1, rows + len(batch) + 1, eager=True).alias(LINE)]
                for name, own_name in wanted.items():
                    cells = (
                        _durations(batch[own_name]) if own_name in intervals else batch[own_name]
                    )
                    values = pl.Series(cells)
                    if context.is_lenient(name) and not _is_plain(values):
                        values = pl.Series([None] * len(values), dtype=pl.String)
                    text, number = _text_and_number(values)
                    columns.append(text.alias(name))
                    if context.is_numeric(name):
                        columns.append(number.alias(name + NATIVE))
                rows += len(batch)
                yield pl.DataFrame(columns)
            if rows != stated_rows:
                raise UnreadableError(f"{stated_rows:,} rows, as the file states, not {rows:,}")
    except (pa.ArrowException, pl.exceptions.PolarsError, OSError, KeyError, ValueError) as error:
        reason = str(error).partition("\n")[0]
        raise UnreadableError(f"a whole Parquet file with plain columns ({reason})") from None


def _unpacked_bytes(metadata: pq.FileMetaData, names: set[str]) -> int:
    """Count the columns that are read; the others are never unpacked."""
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    chunks = (group.column(at) for group in groups for at in range(group.num_columns))
    return sum(chunk.total_uncompressed_size for chunk in chunks if chunk.path_in_schema in names)


def _durations(intervals: pa.Array) -> pl.Series:
    """Parquet's own intervals, as DuckDB writes them, reach Arrow as bytes."""

    def spelled(months: int, days: int, milliseconds: int) -> str:
        return f"P{f'{months}M' * bool(months)}{days}DT{milliseconds / 1000}S"

    cells = intervals.to_pylist()
    return pl.Series([c and spelled(*struct.unpack("<3I", c)) for c in cells], dtype=pl.String)


def _is_plain(values: pl.Series) -> bool:
    return values.dtype == _NUMBER_OR_TEXT or not (
        values.dtype.is_nested() or values.dtype == pl.Binary
    )


def _text_and_number(values: pl.Series) -> tuple[pl.Series, pl.Series]:
    if values.dtype == _NUMBER_OR_TEXT:
        digits, text = values.struct.field("number"), values.struct.field("text")
    elif values.dtype.is_numeric():
        # Going through text keeps a 32-bit 0.1 from becoming 0.10000000149.
        digits = (values.fill_nan(None) if values.dtype.is_float() else values).cast(pl.String)
        text = digits
    else:
        is_duration = values.dtype == pl.Duration
        text = values.dt.to_string("iso") if is_duration else values.cast(pl.String)
        digits = text.clear(len(text))
    # An id or a date kept as 17.0 is 17.
    return digits.str.replace(r"\.0+$", "").fill_null(text), digits.cast(pl.Float64)
