"""Copy the feeds under the hash of their content, so that a run reads what it can read again."""

import hashlib
import re
import uuid
from dataclasses import dataclass
from glob import glob
from pathlib import Path

from pidrp.config import Workspace
from pidrp.config.feeds import FeedSource
from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import FILE_SIZE_LIMIT, MAX_FILE_BYTES, MAX_FILES_PER_FEED
from pidrp.feeds.sources.databases import export_table, is_database

COPY_BLOCK_BYTES = 1 << 20


@dataclass(frozen=True, kw_only=True)
class SnapshotFile:
    """One file of a feed: `path` as the workspace names it, `stored_as` within the store.

    A file that could not be copied has neither hash nor copy, and `fault` says what was expected.
    """

    feed: str
    path: str
    sha256: str | None = None
    stored_as: str | None = None
    fault: str | None = None


Snapshot = tuple[SnapshotFile, ...]


def feed_files(workspace: Workspace) -> dict[str, list[Path]]:
    """Return the files that each feed has now; none for a feed that has not arrived."""
    sources = workspace.config.feeds.sources
    return {feed: _matching(workspace.folder, source.path) for feed, source in sources.items()}


def snapshot_feeds(workspace: Workspace, store: Path) -> Snapshot:
    """Copy every feed into `store`. Only a failure to write there raises."""
    store.mkdir(parents=True, exist_ok=True)
    sources = workspace.config.feeds.sources
    files = []
    for feed, paths in feed_files(workspace).items():
        source = sources[feed]
        if 0 < len(paths) <= MAX_FILES_PER_FEED:
            files += [_snapshot(feed, source, path, workspace.folder, store) for path in paths]
        else:
            too_many = f"at most {MAX_FILES_PER_FEED:,} files, but {len(paths):,} match"
            fault = too_many if paths else "a file, but none was found"
            files.append(SnapshotFile(feed=feed, path=source.path, fault=fault))
    return tuple(files)


def _matching(folder: Path, pattern: str) -> list[Path]:
    # A name such as "demand [new].csv" is a file before it is a pattern.
    try:
        if (folder / pattern).exists():
            return [folder / pattern]
    except OSError:
        return [folder / pattern]
    names = glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207  (takes absolute paths)
    paths = (folder / name for name in sorted(names))
    # Excel keeps a lock file named ~$... beside an open workbook.
    return [path for path in paths if not path.is_dir() and not path.name.startswith("~$")]


def _snapshot(feed: str, source: FeedSource, path: Path, folder: Path, store: Path) -> SnapshotFile:
    name = (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
    name = name.encode(errors="replace").decode()
    partial = store / f".{uuid.uuid4().hex}.tmp"
    try:
        suffix = _copy(path, source, partial)
        with partial.open("rb") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        # Replacing an earlier copy with the same bytes also mends one that was damaged.
        partial.replace(store / (sha256 + suffix))
    except UnreadableError as error:
        return SnapshotFile(feed=feed, path=name, fault=str(error))
    finally:
        partial.unlink(missing_ok=True)
    return SnapshotFile(feed=feed, path=name, sha256=sha256, stored_as=sha256 + suffix)


def _copy(path: Path, source: FeedSource, target: Path) -> str:
    """Copy a file, or a database's table, and return the suffix that suits the copy."""
    try:
        if not path.is_file():
            raise UnreadableError("a file; for the files of a folder, add a pattern such as /*.csv")
        file = path.open("rb")
    except OSError as error:
        raise UnreadableError(f"a file that can be opened ({error.strerror})") from None
    with file:
        if is_database(file.peek()):
            export_table(path, file.peek(), source.table, target)
            return ".parquet"
        if path.stat().st_size > MAX_FILE_BYTES:
            raise UnreadableError(FILE_SIZE_LIMIT)
        with target.open("wb") as copy:
            while block := file.read(COPY_BLOCK_BYTES):
                copy.write(block)
    return path.suffix.lower() if re.fullmatch(r"\.[A-Za-z]{1,8}", path.suffix) else ""
