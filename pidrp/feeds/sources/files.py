"""Snapshot the feeds that are files of this machine."""

import os
import re
import shutil
from collections.abc import Iterator
from functools import partial
from glob import glob, has_magic
from pathlib import Path, PurePath

from pidrp.config.feeds import FeedSource
from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import FILE_SIZE_LIMIT, MAX_FILE_BYTES, MAX_FILES_PER_FEED
from pidrp.feeds.sources.databases import export_table, is_database_file
from pidrp.feeds.sources.store import FOR_QUERY, JOINED, SnapshotFile, keep
from pidrp.remote.urls import local_path


def matching_files(folder: Path, source: FeedSource) -> list[Path]:
    patterns = [local_path(source.path), *source.joined_files]
    return [path for pattern in patterns for path in _matching(folder, pattern)]


def _matching(folder: Path, pattern: str) -> list[Path]:
    # A name such as "demand [new].csv" is a file before it is a pattern.
    try:
        if (folder / pattern).exists():
            return [folder / pattern]
    except OSError:
        return [folder / pattern]
    names = glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207  (takes absolute paths)
    paths = (folder / name for name in sorted(names))
    return [path for path in paths if not path.is_dir() and not is_lock_file(path)]


def _unlisted(folder: Path, pattern: str) -> Iterator[str]:
    """Name each folder on the pattern's way that cannot be listed, which `glob` passes over."""
    parts = PurePath(pattern).parts
    first = next((depth for depth, part in enumerate(parts) if has_magic(part)), len(parts))
    for depth in range(first, len(parts) + (parts[-1:] == ("**",))):
        for name in glob(f"{PurePath(*parts[:depth])}/", root_dir=folder, recursive=True):  # noqa: PTH207
            try:
                os.scandir(folder / name).close()
            except OSError as error:
                if PurePath(name).name != "lost+found":
                    yield f"folders that can be listed ({name}: {error.strerror})"


def is_lock_file(path: PurePath) -> bool:
    """Excel keeps one beside an open workbook."""
    return path.name.startswith("~$")


def count_fault(count: int) -> str | None:
    if count > MAX_FILES_PER_FEED:
        return f"at most {MAX_FILES_PER_FEED:,} files, but {count:,} match"
    return None if count else "a file, but none was found"


def snapshot_files(feed: str, source: FeedSource, folder: Path, store: Path) -> list[SnapshotFile]:
    joined = {pattern: _matching(folder, pattern) for pattern in source.joined_files}
    apart = dict.fromkeys(path for paths in joined.values() for path in paths)
    own_pattern = local_path(source.path)
    own = [path for path in _matching(folder, own_pattern) if path not in apart]
    wanted = [(str(source.path), own_pattern, own), *((p, p, found) for p, found in joined.items())]
    faults = [
        SnapshotFile(feed=feed, path=shown, fault=fault)
        for shown, pattern, paths in wanted
        if (fault := next(_unlisted(folder, pattern), count_fault(len(paths))))
    ]
    return faults or [
        keep(
            store,
            feed,
            _name(path, folder),
            partial(copy_file, path, path.suffix, source, is_joined=path in apart),
        )
        for path in [*own, *apart]
    ]


def copy_file(
    path: Path, suffix: str, source: FeedSource, target: Path, *, is_joined: bool = False
) -> str:
    """Copy a file, or a database's table, and return the suffix that suits the copy."""
    try:
        if not path.is_file():
            raise UnreadableError("a file; for the files of a folder, add a pattern such as /*.csv")
        file = path.open("rb")
    except OSError as error:
        raise UnreadableError(f"a file that can be opened ({error.strerror})") from None
    with file:
        if is_database_file(path):
            if source.joined_files:
                raise UnreadableError("no database, since the feed has `joined_files`")
            return export_table(path, source, target)
        if path.stat().st_size > MAX_FILE_BYTES:
            raise UnreadableError(FILE_SIZE_LIMIT)
        with target.open("wb") as copy:
            shutil.copyfileobj(file, copy)
    suffix = suffix.lower() if re.fullmatch(r"\.[A-Za-z]{1,8}", suffix) else ""
    return (JOINED if is_joined else FOR_QUERY) + (suffix or ".file") if source.query else suffix


def _name(path: Path, folder: Path) -> str:
    name = (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
    return name.encode(errors="replace").decode()
