"""Load a flow by its entrypoint, as a worker does, and give it a Prefect server to run against."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from pidrp.bundled import bundled_path
from pidrp.cli.prefect_server import (
    LOOPBACK,
    LocalServer,
    PrefectUnavailableError,
    collect_garbage_seldom,
)
from pidrp.errors import InputError, PidrpError

FLUSH_SECONDS = 10
NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
}


class _Screen(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time, because the progress bar stands in for it while it is drawn.
        print(f"Warning: {record.getMessage()}", file=sys.stderr)


_SCREEN = _Screen(logging.WARNING)


@contextmanager
def launch(name: str, *, listen_on: tuple[str, int] | None = None) -> Iterator[Any]:
    """Yield the flow `name` of `flows/<name>.py`.

    Unless Prefect's settings name a server, one runs for as long as the block: the embedded one or,
    with `listen_on`, a full one with its scheduler and its web interface.
    """
    set_prefect_defaults()
    collect_garbage_seldom()
    from pidrp.feeds import validating_aside

    with ExitStack() as stack:
        if not listen_on:
            stack.enter_context(validating_aside())
        import httpx
        from prefect.flows import load_flow_from_entrypoint
        from prefect.settings import PREFECT_API_URL, temporary_settings

        server = None if PREFECT_API_URL.value() else stack.enter_context(LocalServer(listen_on))
        # While the server starts.
        flow: Any = load_flow_from_entrypoint(f"{bundled_path('flows', f'{name}.py')}:{name}")
        if server:
            stack.enter_context(temporary_settings({PREFECT_API_URL: server.wait_for_api()}))
        _require_answer()
        show_warnings()
        stack.callback(_flush)
        try:
            yield flow
        except httpx.HTTPError as error:
            raise PidrpError(
                f"lost the Prefect server ({type(error).__name__}); "
                "the table `runs` says whether the plan was published"
            ) from None


def require_dask(by: str) -> None:
    if find_spec("prefect_dask") is None:
        raise InputError(f'{by} needs the dask extra: in a checkout, pip install ".[dask]"')


def show_warnings(*_: Any, **__: Any) -> None:
    """Show pidrp's own warnings. Prefect's log goes to its server, and stays off the screen."""
    # The runner is the one to know that `pidrp serve` has lost its server.
    for name in "pidrp", "prefect.runner":
        logging.getLogger(name).addHandler(_SCREEN)


@contextmanager
def exceptions_shown_later() -> Iterator[None]:
    """For a command that itself shows the commitments that a plan breaks."""

    def is_other(record: logging.LogRecord) -> bool:
        return (record.module, record.levelno) != ("commitments", logging.WARNING)

    _SCREEN.addFilter(is_other)
    try:
        yield
    finally:
        _SCREEN.removeFilter(is_other)


def set_prefect_defaults() -> None:
    """Call this before importing Prefect, which reads its environment only once."""
    home = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser()
    defaults = NO_TELEMETRY | {
        "PREFECT_LOGGING_EXTRA_LOGGERS": "pidrp",
        "PREFECT_LOGGING_TO_API_WHEN_MISSING_FLOW": "ignore",
        "PREFECT_SERVER_LOGGING_LEVEL": "CRITICAL",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
    }
    if "PREFECT_LOGGING_LEVEL" not in os.environ:
        defaults["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
    for name, value in defaults.items():
        os.environ.setdefault(name, value)
    # A company's proxy cannot reach a server on this machine.
    direct = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    os.environ["no_proxy"] = f"{direct},{LOOPBACK}" if direct else LOOPBACK


def _require_answer() -> None:
    import httpx
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        try:
            if fault := client.api_healthcheck():
                raise fault
            client.read_flows(limit=1)  # unlike the health check, this needs the right password
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            place = urlsplit(str(client.api_url)).netloc.rpartition("@")[2]
            why = type(error).__name__
            if isinstance(error, httpx.HTTPStatusError):
                why = error.response.reason_phrase
            raise PrefectUnavailableError(
                f"the Prefect server at {place} cannot be used ({why}); "
                "see to it, or unset PREFECT_API_URL to use the embedded one"
            ) from None


def _flush() -> None:
    """Hand over the events and logs still queued, while the server is there to take them."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in EventsWorker, APILogWorker:
        worker.drain_all(timeout=FLUSH_SECONDS)
