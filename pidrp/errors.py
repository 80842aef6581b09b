"""Faults that a user can act on. Each carries the exit code of the command line."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType


class PidrpError(Exception):
    """Base of every error whose message is meant for the user."""

    exit_code = 1


class InputError(PidrpError, ValueError):
    """Bad usage, configuration or problem data."""

    exit_code = 2


class FeedsRejectedError(PidrpError):
    """A blocking data contract failed."""

    exit_code = 3


class NoPlanError(PidrpError):
    """No plan exists, or none was found within the limit."""

    exit_code = 4


class WorkspaceBusyError(PidrpError):
    """Another run holds the workspace."""

    exit_code = 5


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Turn a failed write into an error that names the place and the cause."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror or error}") from None


@contextmanager
def keeping_interruptions() -> Iterator[None]:
    """End the block with what Ctrl-C or SIGTERM raised in it, whatever became of that.

    DuckDB drops that exception for a RuntimeError of its own, which would pass for a failure.
    """
    raised: list[BaseException] = []

    def recording(handler: Callable[[int, FrameType | None], object]) -> Callable[..., None]:
        def handle(number: int, frame: FrameType | None) -> None:
            try:
                handler(number, frame)
            except BaseException as interruption:
                raised.append(interruption)
                raise

        return handle

    # Only the main thread runs handlers, and only it may set them.
    is_main = threading.current_thread() is threading.main_thread()
    stops = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    handlers = {stop: handler for stop in stops if callable(handler := signal.getsignal(stop))}
    for stop, handler in handlers.items():
        signal.signal(stop, recording(handler))
    try:
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
        if raised:
            raise raised[0] from None
