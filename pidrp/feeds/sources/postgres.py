"""Snapshot the feeds of one PostgreSQL database, all as of the same moment."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pidrp.config import Config
from pidrp.config.address import Url
from pidrp.config.feeds import FeedSource
from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import FILE_SIZE_LIMIT, MAX_FILE_BYTES
from pidrp.feeds.sources.databases import NUMBER_OR_TEXT, write_batches
from pidrp.feeds.sources.store import SnapshotFile, keep
from pidrp.remote import RemoteError, UnavailableError
from pidrp.remote.names import table_path
from pidrp.remote.postgres import Postgres, Selection
from pidrp.remote.postgres_address import connection_settings


def snapshot_database(urls: Mapping[str, Url], config: Config, store: Path) -> list[SnapshotFile]:
    """`urls` are by feed. A retry starts over, or the feeds would be of different moments."""
    logins: dict[frozenset[tuple[str, str]], Postgres] = {}
    clients = {
        feed: logins.setdefault(
            frozenset(connection_settings(url).items()),
            Postgres(url, config.remote, config.plan.timezone),
        )
        for feed, url in urls.items()
    }
    first, *others = logins.values()

    def read() -> list[SnapshotFile]:
        with ExitStack() as transactions:
            transactions.enter_context(first.transaction())
            for client in others:
                transactions.enter_context(client.transaction(first.export_snapshot()))
            return list(_read(clients, config.feeds.sources, store))

    return first.retrying(read)


def _read(
    clients: Mapping[str, Postgres], sources: Mapping[str, FeedSource], store: Path
) -> Iterator[SnapshotFile]:
    # Every cursor is opened before any is read. That locks out TRUNCATE, which no snapshot hides.
    selections = {}
    for feed, client in clients.items():
        source = sources[feed]
        try:
            selections[feed] = client.select(source.table, source.query)
        except RemoteError as error:
            name = table_path(client.url, [source.table] if source.table else [])
            yield SnapshotFile(feed=feed, path=name, fault=_refusal(error))
    for client in set(clients.values()):
        client.require_unchanged_tables()
    for feed, selection in selections.items():
        name = table_path(clients[feed].url, selection.tables)
        yield keep(store, feed, name, partial(_export, clients[feed], selection))


def _refusal(error: RemoteError) -> str:
    if isinstance(error, UnavailableError):
        raise error
    return f"a table or query that can be read ({error})"


def _export(client: Postgres, selection: Selection, target: Path) -> str:
    try:
        write_batches(_batches(client, selection), target)
    except RemoteError as error:
        raise UnreadableError(_refusal(error)) from None
    return ".parquet"


def _batches(client: Postgres, selection: Selection) -> Iterator[pa.RecordBatch]:
    kinds = [NUMBER_OR_TEXT if is_number else pa.string() for is_number in selection.is_number]
    schema = pa.schema(zip(selection.columns, kinds, strict=True))
    yield pa.RecordBatch.from_pylist([], schema)
    size = 0
    for rows in client.batches(selection):
        texts = [_as_text(values) for values in zip(*rows, strict=True)]
        if (size := size + sum(text.nbytes for text in texts)) > MAX_FILE_BYTES:
            raise UnreadableError(f"{FILE_SIZE_LIMIT}; choose the columns and days with `query`")
        columns = zip(texts, selection.is_number, strict=True)
        yield pa.record_batch([_as_number(c) if is_n else c for c, is_n in columns], schema=schema)


def _as_text(values: tuple[Any, ...]) -> pa.Array:
    try:
        return pa.array(values, pa.string())
    except pa.ArrowTypeError:
        return pa.array([None if value is None else _spelled(value) for value in values])


def _spelled(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(_spelled(part) for part in value if part is not None)
    return str(value).lower() if isinstance(value, bool) else str(value)


def _as_number(digits: pa.Array) -> pa.Array:
    """The digits stay text, since an id may have more of them than a float holds."""
    known = pc.if_else(pc.equal(digits, "NaN"), None, digits)
    return pa.StructArray.from_arrays(
        [known, pa.nulls(len(digits), pa.string())], type=NUMBER_OR_TEXT
    )
