"""Copy every feed into the store, from wherever it lives."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

import pyarrow as pa

from pidrp.config import CONFIG_FILE, Config, Workspace
from pidrp.config.address import Url
from pidrp.config.feeds import SitesSource
from pidrp.config.suggestions import suggest_or_list
from pidrp.errors import InputError
from pidrp.feeds.schema import load_contracts
from pidrp.feeds.sources.databases import NUMBER_OR_TEXT, write_batches
from pidrp.feeds.sources.files import matching_files, snapshot_files
from pidrp.feeds.sources.objects import snapshot_objects
from pidrp.feeds.sources.postgres import snapshot_databases
from pidrp.feeds.sources.store import Snapshot, SnapshotFile, keep
from pidrp.remote.server import RemoteError, UnavailableError
from pidrp.remote.storage import Storage
from pidrp.remote.urls import resolve


def feed_files(workspace: Workspace) -> dict[str, list[Path]]:
    """Return the files that each local feed has now; none for a feed that has not arrived."""
    sources = workspace.config.feeds.sources.items()
    return {f: matching_files(workspace.folder, s) for f, s in sources if not resolve(s.path)}


def snapshot_feeds(workspace: Workspace, store: Path) -> Snapshot:
    """Copy every feed into `store`, except the distances of `[roads]`.

    Only a failure to write there raises, and a missing driver or environment variable.
    """
    store.mkdir(parents=True, exist_ok=True)
    config = workspace.config
    sources = config.feeds.sources
    if config.roads:
        sources.pop("distances", None)
    urls = {feed: url for feed, source in sources.items() if (url := resolve(source.path))}
    files: list[SnapshotFile] = []
    for feed in sources.keys() - urls:
        files += snapshot_files(feed, sources[feed], workspace.folder, store)
    databases = {feed: url for feed, url in urls.items() if url.is_postgres}
    files += _from_storage({f: url for f, url in urls.items() if f not in databases}, config, store)
    files += snapshot_databases(databases, config, store)
    if "sites" in sources and config.feeds.sites.added_rows:
        files.append(_added_rows(config.feeds.sites, store))
    return tuple(sorted(files, key=lambda file: list(sources).index(file.feed)))


def _from_storage(urls: Mapping[str, Url], config: Config, store: Path) -> Iterator[SnapshotFile]:
    # A bucket that is down is waited for once, not once for each of its feeds.
    down: dict[tuple[str, ...], str] = {}
    for feed, url in urls.items():
        storage, bucket = Storage(url, config.remote), (url.host, *url.options.values())
        fault = down.get(bucket)
        if fault is None:
            read = partial(snapshot_objects, feed, config.feeds.sources[feed], storage, store)
            try:
                yield from storage.retrying(read)
                continue
            except RemoteError as error:
                fault = f"storage that can be read ({error})"
                if isinstance(error, UnavailableError) and not storage.has_answered:
                    down[bucket] = fault
        yield SnapshotFile(feed=feed, path=storage.url_of(storage.root), fault=fault)


def _added_rows(source: SitesSource, store: Path) -> SnapshotFile:
    """The sites that the configuration adds to an export, as one more file of that feed."""
    columns, rows = load_contracts("feeds")["sites"].columns, source.added_rows
    for name in {name for row in rows for name in row} - columns.keys():
        raise InputError(
            f"unknown key feeds.sites.added_rows.{name}{suggest_or_list(name, columns)}"
        )
    cells = {
        header: pa.array([_cell(row.get(name), column.is_numeric) for row in rows], NUMBER_OR_TEXT)
        for name, column in columns.items()
        if (header := source.columns.get(name, name))
        and (column.required or name in source.columns or any(name in row for row in rows))
    }
    write = partial(write_batches, [pa.record_batch(cells)])
    return keep(store, "sites", f"{CONFIG_FILE}#added_rows", write)


def _cell(text: str | None, is_numeric: bool) -> tuple[str | None, str | None]:
    """A number in TOML has a point, whatever mark the export uses."""
    try:
        return (str(float(text)), None) if is_numeric and text else (None, text)
    except ValueError:
        return None, text
