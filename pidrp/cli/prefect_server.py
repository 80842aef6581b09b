"""Prefect's own server, as a child process that ends when its parent does, however that ends.

Run as `python -m pidrp.cli.prefect_server HOST PORT embedded|full`. It writes one line, its port or
why it cannot listen, when it is ready, and stops when its standard input closes.
"""

import asyncio
import atexit
import errno
import gc
import logging
import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from pidrp.errors import InputError, PidrpError

LOOPBACK = "127.0.0.1"
STARTUP_POLL_SECONDS = 0.02
SHUTDOWN_SECONDS = 3
SERVER_STOP_SECONDS = 10
LINGER_SECONDS = 20
RESTART_SECONDS = 1
OBJECTS_PER_COLLECTION = 100_000

logger = logging.getLogger(__name__)


class PrefectUnavailableError(PidrpError):
    """No flow can start, so the flow itself cannot raise the alert."""


def collect_garbage_seldom() -> None:
    """Prefect's imports make a million lasting objects, and sweeping them costs seconds."""
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)


class LocalServer:
    """The parent's side. The server starts at once, and stops at the end of the `with` block.

    A full server that dies before then is started again, on the same port.
    """

    def __init__(self, listen_on: tuple[str, int] | None) -> None:
        self._host, self._port = listen_on or (LOOPBACK, 0)
        self._kind = "full" if listen_on else "embedded"
        self._errors: IO[bytes] = tempfile.TemporaryFile()  # noqa: SIM115
        self._stopping = threading.Event()
        self._changing = threading.Lock()
        self._start()

    def _start(self) -> None:
        self._ready = False
        self._errors.truncate(self._errors.seek(0))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, self._host, str(self._port), self._kind],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            text=True,
            env={"PREFECT_SERVER_UI_API_URL": "/api"} | dict(os.environ),
            # Out of reach of Ctrl-C, so that it is still there to record the interrupted run.
            start_new_session=True,
        )

    def wait_for_api(self) -> str:
        self._wait_until_ready()
        if self._kind == "full":
            threading.Thread(target=self._keep_running, daemon=True).start()
        host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(self._host, self._host)
        return f"http://{f'[{host}]' if ':' in host else host}:{self._port}/api"

    def _wait_until_ready(self) -> None:
        assert self._process.stdout
        answer = self._process.stdout.readline().strip()
        if answer.startswith("cannot listen"):
            raise InputError(f"{answer}; choose another --port, or set PREFECT_API_URL")
        if not answer.isdigit():
            self._errors.seek(0)
            last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-3:]
            raise PrefectUnavailableError(
                "\n".join(["Prefect's server did not start:", *last_words])
            )
        self._port, self._ready = int(answer), True

    def _keep_running(self) -> None:
        while True:
            self._process.wait()
            self._stopping.wait(RESTART_SECONDS)
            with self._changing:
                if self._stopping.is_set():
                    return
                logger.warning("Prefect's server has died, and is started again")
                self._process.communicate()
                self._start()
            try:
                self._wait_until_ready()
            except (PidrpError, ValueError) as error:  # the latter once `_errors` is closed
                logger.warning("%s", error)

    def __enter__(self) -> "LocalServer":
        return self

    def __exit__(self, *_: object) -> None:
        """A server that is still setting up its database is left to finish, and then to stop."""
        with self._changing:
            self._stopping.set()
        assert self._process.stdin
        self._process.stdin.close()
        self._errors.close()
        if self._ready:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(SERVER_STOP_SECONDS)
            self._process.kill()


async def _serve(host: str, port: int, embedded: bool) -> None:
    orphaned = threading.Event()
    threading.Thread(target=_set_at_end_of_input, args=[orphaned], daemon=True).start()

    import uvicorn
    from filelock import FileLock
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: object) -> None:
            """A supervisor signals every process at once, and a run has yet to be recorded here."""
            loop.call_soon_threadsafe(loop.call_later, LINGER_SECONDS, orphaned.set)

    loop, home = asyncio.get_running_loop(), get_current_settings().home
    # Two servers that set up the same new database at once would ruin it.
    with FileLock(home / "pidrp-server.lock"):
        if orphaned.is_set() or not (listener := _listen(host, port)):
            return
        with _whole_first_setup(home):
            app = create_app(ephemeral=embedded, final=True)
            config = uvicorn.Config(
                app, log_level="error", lifespan="on", timeout_graceful_shutdown=SHUTDOWN_SECONDS
            )
            server = Server(config)
            serving = asyncio.create_task(server.serve([listener]))
            while not (server.started or serving.done()):
                await asyncio.sleep(STARTUP_POLL_SECONDS)
    if server.started and not orphaned.is_set():
        print(listener.getsockname()[1], flush=True)
        await asyncio.to_thread(orphaned.wait)
    server.should_exit = True
    await serving


def _listen(host: str, port: int) -> socket.socket | None:
    """The server of a parent that was just killed may hold the port for a moment more."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    deadline = time.monotonic() + SHUTDOWN_SECONDS
    while True:
        try:
            return socket.create_server((host, port), family=family)
        except OSError as error:
            if error.errno != errno.EADDRINUSE or time.monotonic() > deadline:
                why = str(error.strerror).partition(" (")[0]
                print(f"cannot listen on {host}:{port}: {why}", flush=True)
                return None
        time.sleep(STARTUP_POLL_SECONDS)


@contextmanager
def _whole_first_setup(home: Path) -> Iterator[None]:
    """Start Prefect's database afresh if a kill cut its making short: it could never be opened."""
    database, unfinished = home / "prefect.db", home / "pidrp-server.unfinished"
    if unfinished.exists():
        for file in home.glob(f"{database.name}*"):
            file.rename(home / f"unfinished-{file.name}")
    if not database.exists():
        unfinished.touch()
    yield
    unfinished.unlink(missing_ok=True)


def _set_at_end_of_input(event: threading.Event) -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    event.set()


if __name__ == "__main__":
    collect_garbage_seldom()
    asyncio.run(_serve(sys.argv[1], int(sys.argv[2]), embedded=sys.argv[3] == "embedded"))
