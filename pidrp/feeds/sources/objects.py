"""Snapshot the feeds that are in object storage."""

from functools import partial
from pathlib import Path, PurePosixPath

from pidrp.config.feeds import FeedSource
from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import FILE_SIZE_LIMIT, MAX_FILE_BYTES
from pidrp.feeds.sources.files import copy_file, count_fault, is_lock_file
from pidrp.feeds.sources.store import SnapshotFile, keep, scratch_file
from pidrp.remote.server import UnavailableError
from pidrp.remote.storage import Storage, StoredObject


def snapshot_objects(
    feed: str, source: FeedSource, storage: Storage, store: Path
) -> list[SnapshotFile]:
    """Raises a RemoteError if the storage fails, or its objects change while they are read."""
    objects = _listed(storage)
    if fault := count_fault(len(objects)):
        return [SnapshotFile(feed=feed, path=storage.url_of(storage.root), fault=fault)]
    files = [
        keep(store, feed, storage.url_of(found.path), partial(_download, storage, found, source))
        for found in objects
    ]
    if _listed(storage) != objects:
        raise UnavailableError("the files were still being written")
    return files


def _listed(storage: Storage) -> list[StoredObject]:
    return [found for found in storage.matching() if not is_lock_file(PurePosixPath(found.path))]


def _download(storage: Storage, found: StoredObject, source: FeedSource, target: Path) -> str:
    if found.size > MAX_FILE_BYTES:
        raise UnreadableError(FILE_SIZE_LIMIT)
    with scratch_file(target.parent) as download:
        with download.open("wb") as file:
            for block in storage.blocks(found.path):
                file.write(block)
                if file.tell() > found.size:
                    break
            if file.tell() != found.size:
                raise UnavailableError("a file changed its size while it was read")
        return copy_file(download, PurePosixPath(found.path).suffix, source, target)
