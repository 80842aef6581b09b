"""Snapshot the feeds in PostgreSQL, all those of one database as of the same moment."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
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
from pidrp.remote.names import table_path
from pidrp.remote.postgres import Postgres, Selection
from pidrp.remote.postgres_address import connection_settings
from pidrp.remote.server import RemoteError, UnavailableError


def snapshot_databases(
    urls: Mapping[str, Url], config: Config, store: Path
) -> Iterator[SnapshotFile]:
    """`urls` are by feed. A database that fails is a fault of its own feeds alone."""
    logins: dict[frozenset[tuple[str, str]], Postgres] = {}
    clients = {
        feed: logins.setdefault(
            frozenset(connection_settings(url).items()),
            Postgres(url, config.remote, config.plan.timezone),
        )
        for feed, url in urls.items()
    }
    databases = _identify(list(logins.values()))
    by_database: defaultdict[str | RemoteError, dict[str, Postgres]] = defaultdict(dict)
    for feed, client in clients.items():
        by_database[databases[client]][feed] = client
    for database, feeds in by_database.items():
        try:
            if isinstance(database, RemoteError):
                raise database
            yield from _snapshot_database(feeds, config, store)
        except RemoteError as error:
            fault = f"a database that can be read ({error})"
            for feed in feeds:
                yield SnapshotFile(feed=feed, path=table_path(urls[feed], []), fault=fault)


def _identify(clients: list[Postgres]) -> dict[Postgres, str | RemoteError]:
    """Ask each login which database it reaches, since two addresses do not tell if they are one."""
    if len(clients) == 1:
        return {clients[0]: ""}
    databases: dict[Postgres, str | RemoteError] = {}
    # A server that is down is waited for once, not once for each of its logins.
    down: dict[frozenset[tuple[str, str]], RemoteError] = {}
    for client in clients:
        settings = connection_settings(client.url).items()
        place = frozenset(item for item in settings if item[0] not in ("user", "password"))
        try:
            databases[client] = down.get(place) or client.retrying(client.identity)
        except RemoteError as error:
            databases[client] = error
            if isinstance(error, UnavailableError):
                down[place] = error
    return databases


def _snapshot_database(
    clients: Mapping[str, Postgres], config: Config, store: Path
) -> list[SnapshotFile]:
    """A retry starts over, or the feeds would be of different moments."""
    first, *others = dict.fromkeys(clients.values())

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
    files = [
        keep(store, feed, "", partial(_export, clients[feed], selection))
        for feed, selection in selections.items()
    ]
    # Names come last, when the rows are safe from whatever the look-up does to the transaction.
    for file in files:
        client = clients[file.feed]
        yield replace(file, path=table_path(client.url, client.tables_of(selections[file.feed])))


def _refusal(error: RemoteError) -> str:
    if isinstance(error, UnavailableError):
        raise error
    return f"a table or query that can be read ({error})"


def _export(client: Postgres, selection: Selection, target: Path) -> str:
    try:
        return write_batches(_batches(client, selection), target)
    except RemoteError as error:
        raise UnreadableError(_refusal(error)) from None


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
    no_text = pa.nulls(len(digits), pa.string())
    return pa.StructArray.from_arrays([known, no_text], type=NUMBER_OR_TEXT)
