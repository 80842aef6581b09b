"""Keep copies under the hash of their content, so that a run reads what it can read again."""

import hashlib
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pidrp.feeds.faults import UnreadableError

# In a copy's name, these say that the feed's query is still to be run on it. The copy of a database
# has none, since it is the result.
FOR_QUERY, JOINED = ".input", ".joined"


@dataclass(frozen=True, kw_only=True)
class SnapshotFile:
    """One file of a feed: `path` as the workspace names it, `stored_as` within the store.

    A file that could not be copied has neither hash nor copy, and `fault` says what was expected.
    So does each of `warnings`, of a file that can be used all the same.
    """

    feed: str
    path: str
    sha256: str | None = None
    stored_as: str | None = None
    fault: str | None = None
    warnings: tuple[str, ...] = ()

    @property
    def is_joined(self) -> bool:
        return f"{JOINED}." in (self.stored_as or "")

    @property
    def is_for_query(self) -> bool:
        return f"{FOR_QUERY}." in (self.stored_as or "") or self.is_joined


Snapshot = tuple[SnapshotFile, ...]


@contextmanager
def scratch_file(store: Path) -> Iterator[Path]:
    """The next run removes a hidden file that a crash has left in the store."""
    path = store / f".{uuid.uuid4().hex}.tmp"
    try:
        yield path
    finally:
        path.unlink(missing_ok=True)


def keep(store: Path, feed: str, name: str, write: Callable[[Path], str]) -> SnapshotFile:
    """Store the file that `write` makes at the path it is given. It returns a suitable suffix."""
    with scratch_file(store) as partial:
        try:
            suffix = write(partial)
        except UnreadableError as error:
            return SnapshotFile(feed=feed, path=name, fault=str(error))
        with partial.open("rb") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        # Replacing an earlier copy with the same bytes also mends one that was damaged.
        partial.replace(store / (sha256 + suffix))
    return SnapshotFile(feed=feed, path=name, sha256=sha256, stored_as=sha256 + suffix)
