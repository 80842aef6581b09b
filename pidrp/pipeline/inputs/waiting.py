"""Wait, within a limit, for feeds that are late or still being written."""

import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from pidrp.config import Workspace
from pidrp.feeds import feed_files
from pidrp.feeds.sources.databases import is_database_file

POLL_SECONDS = 0.5
# Between tries of a remote feed. The pause doubles, since each try reads all feeds anew.
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 5.0, 300.0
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
        self._pause = FIRST_PAUSE_SECONDS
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

    def wait_for_change(self, late: Collection[str]) -> bool:
        """Return whether to read again: a file came, went or changed before the deadline.

        A server cannot be watched, so a `late` feed that is remote is read again after a pause.
        """
        is_remote = not feed_files(self._workspace).keys() >= set(late)
        try_again = is_remote and time.time() < self._deadline
        until = min(self._deadline, time.time() + self._pause) if is_remote else self._deadline
        if is_remote:
            self._pause = min(2 * self._pause, LONGEST_PAUSE_SECONDS)
        while time.time() < until:
            if self._look() != self._seen:
                return True
            time.sleep(POLL_SECONDS)
        return try_again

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
    return sorted((feed, path) for feed, path in files if not is_database_file(path))
