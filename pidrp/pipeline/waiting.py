"""Wait, within a limit, for feeds that are late or still being written."""

import time
from contextlib import suppress
from pathlib import Path

from pidrp.config import Workspace
from pidrp.feeds import feed_files
from pidrp.feeds.sources.databases import is_database

POLL_SECONDS = 0.5
# Even a run that waits for no late feed gives an upload that is under way this long to finish.
LEAST_PATIENCE_SECONDS = 60.0

# By feed and file: the size, and when it last changed.
Sighting = dict[tuple[str, Path], tuple[int, float]]


class FeedWatch:
    """Watches a workspace's feed files. `deadline` is in seconds since the epoch."""

    def __init__(self, workspace: Workspace, deadline: float) -> None:
        self._workspace = workspace
        self._deadline = deadline
        self._settle_seconds = workspace.config.schedule.settle_seconds
        self._seen: Sighting = {}
        self._restless: set[tuple[str, Path]] = set()

    def wait_until_settled(self) -> None:
        """Return once no file has changed for `settle_seconds`, or when patience runs out."""
        limit = max(self._deadline, time.time() + self._settle_seconds + LEAST_PATIENCE_SECONDS)
        self._seen = self._look()
        # A file server's clock may run ahead of ours, so no change counts as later than now.
        changed = {file: min(when, time.time()) for file, (_, when) in self._seen.items()}
        while True:
            now = time.time()
            recent = (file for file, when in changed.items() if now - when < self._settle_seconds)
            self._restless = set(recent)
            if not _plain_files(self._restless) or now >= limit:
                return
            time.sleep(POLL_SECONDS)
            before, self._seen = self._seen, self._look()
            changed |= dict.fromkeys(_differences(before, self._seen), time.time())

    def unfinished(self) -> list[tuple[str, Path]]:
        """The files that never settled, or have changed since they did."""
        return _plain_files(self._restless | _differences(self._seen, self._look()))

    def wait_for_change(self) -> bool:
        """Return whether a file came, went or changed before the deadline."""
        while time.time() < self._deadline:
            if self._look() != self._seen:
                return True
            time.sleep(POLL_SECONDS)
        return False

    def _look(self) -> Sighting:
        sighting: Sighting = {}
        for feed, paths in feed_files(self._workspace).items():
            for path in paths:
                with suppress(OSError):  # the contracts will name it
                    status = path.stat()
                    sighting[feed, path] = status.st_size, max(status.st_mtime, status.st_ctime)
        return sighting


def _differences(before: Sighting, after: Sighting) -> set[tuple[str, Path]]:
    return {file for file, _ in before.items() ^ after.items()}


def _plain_files(files: set[tuple[str, Path]]) -> list[tuple[str, Path]]:
    """Leave out databases, which are read in a transaction and may never come to rest."""
    return sorted((feed, path) for feed, path in files if not _is_database(path))


def _is_database(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return is_database(file.peek())
    return False
