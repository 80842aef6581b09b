"""A second process that ends a run which overstays its limit.

A compiled kernel hears no signal handler and may hold the GIL, so no thread of the run itself can
do this. The run sends a line whenever its limit changes. When one passes, the watchdog freezes the
run, records it as failed while it still holds its lock, and kills it.
"""

import json
import math
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, Self

# Even a watchdog that is itself stuck, say on a dead disk, frees the workspace after this long.
MOST_RECORDING_SECONDS = 300


class Watchdog:
    """The watched side. The watchdog runs with `environment` laid over this process's."""

    def __init__(self, environment: Mapping[str, str] = {}, flow_run_id: str | None = None) -> None:
        self._workspaces: list[str] = []
        self._flow_run_id = flow_run_id
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            env=os.environ | environment,
            # Out of reach of a SIGTERM to the whole group, which a stuck run would survive.
            start_new_session=True,
        )

    def allow(self, seconds: float, reason: str) -> None:
        """Unless called again within `seconds`, this process is ended, for that `reason`."""
        self._send(deadline=time.monotonic() + seconds, reason=reason)

    @contextmanager
    def guarding(self, workspace: str) -> Iterator[None]:
        """Within this, the process holds the lock of `workspace`, where a run is to be recorded."""
        self._workspaces.append(workspace)
        self._send(workspaces=self._workspaces, flow_run_id=self._flow_run_id)
        try:
            yield
        finally:
            self._workspaces.remove(workspace)
            self._send(workspaces=self._workspaces)

    def _send(self, **news: Any) -> None:
        assert self._process.stdin
        with suppress(OSError):  # a lost watchdog must not cost the night its plan
            self._process.stdin.write(json.dumps(news).encode() + b"\n")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.communicate()


def watch(pid: int) -> None:
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def read() -> None:
        # Unbuffered, as Python cannot shut down while a thread holds the buffer's lock.
        for line in os.fdopen(sys.stdin.fileno(), "rb", buffering=0, closefd=False):
            lines.put(line)
        lines.put(b"")

    threading.Thread(target=read, daemon=True).start()
    limit: dict[str, Any] = {"deadline": math.inf, "workspaces": []}

    def seconds_left() -> float:
        # The monotonic clock is the system's, and so the same in both processes.
        return float(min(max(limit["deadline"] - time.monotonic(), 0), threading.TIMEOUT_MAX / 2))

    try:
        while line := lines.get(timeout=seconds_left()):
            limit |= json.loads(line)
    except queue.Empty:
        _end(pid, limit)


def _end(pid: int, limit: dict[str, Any]) -> None:
    def send(number: int) -> None:
        # Once the run is gone, its id may be another process's.
        if os.getppid() == pid:
            os.kill(pid, number)

    send(signal.SIGSTOP)
    recording = threading.Thread(target=_record, args=[limit], daemon=True)
    try:
        recording.start()
        recording.join(MOST_RECORDING_SECONDS)
    finally:
        send(signal.SIGKILL)


def _record(limit: dict[str, Any]) -> None:
    try:
        if limit["workspaces"]:
            from pidrp.pipeline.supervision.recovery import report_overrun

            report_overrun(limit["workspaces"], limit["flow_run_id"], limit["reason"])
    finally:
        print(f"Error: {limit['reason']}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    watch(int(sys.argv[1]))
