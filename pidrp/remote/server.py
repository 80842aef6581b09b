"""What every remote call shares: a time-out, retries, and errors without secrets."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar
from urllib.parse import quote

from pidrp.config.address import HIDDEN, Url
from pidrp.config.remote import RemoteConfig
from pidrp.errors import InputError, PidrpError

T = TypeVar("T")

FIRST_PAUSE_SECONDS = 1.0
LONGEST_PAUSE_SECONDS = 30.0
CONNECT_SECONDS = 10.0
LONGEST_REASON = 250
# Drivers read these by themselves, and a server may quote them back.
_SECRET_VARIABLES = (
    "PGPASSWORD",
    "AWS_ACCESS_KEY_ID",
    "AWS_SECRET_ACCESS_KEY",
    "AWS_SESSION_TOKEN",
)
# A shorter one is in a message by chance, and hiding it there would give it away.
_SHORTEST_SECRET = 4


class RemoteError(PidrpError):
    """A server refused. The message is the reason alone, and is safe to show."""


class UnavailableError(RemoteError):
    """A server is down, busy or slow, so another try may succeed."""


class Server:
    """A client's base. Subclasses say which of their driver's errors may pass."""

    def __init__(self, url: Url, limits: RemoteConfig) -> None:
        self.url = url
        self.limits = limits
        self.connect_seconds = min(CONNECT_SECONDS, limits.timeout_seconds)
        self.has_answered = False

    def may_pass(self, error: Exception) -> bool:
        raise NotImplementedError

    def reason(self, error: Exception) -> str:
        return str(error) or type(error).__name__

    def call(self, step: Callable[[], T]) -> T:
        """Do one step with the driver, and stop waiting for it after the time-out.

        The drivers' own time-outs miss a server that trickles, or freezes in mid-answer. The
        thread is a daemon, unlike an executor's, so that a stuck step cannot hold up the exit.
        """
        outcome: Future[T] = Future()

        def work() -> None:
            try:
                outcome.set_result(step())
            except BaseException as error:
                outcome.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        if not wait([outcome], self.limits.timeout_seconds).done:
            raise UnavailableError(self.too_slow)
        error = outcome.exception()
        if isinstance(error, Exception) and not isinstance(error, PidrpError):
            # Raised outside any handler, so that it does not carry the driver's error along.
            kind = UnavailableError if self.may_pass(error) else RemoteError
            raise kind(self.without_secrets(self.reason(error)))
        self.has_answered |= error is None
        return outcome.result()

    def retrying(self, work: Callable[[], T]) -> T:
        for attempt in range(self.limits.retries):
            try:
                return work()
            except UnavailableError:
                time.sleep(min(FIRST_PAUSE_SECONDS * 3**attempt, LONGEST_PAUSE_SECONDS))
        try:
            return work()
        except UnavailableError as error:
            tries = f"; tried {self.limits.retries + 1} times" if self.limits.retries else ""
            raise UnavailableError(f"{error}{tries}") from None

    @property
    def too_slow(self) -> str:
        return f"timed out after {self.limits.timeout_seconds:g} s, `timeout_seconds` of [remote]"

    def without_secrets(self, text: str) -> str:
        secrets = {*self.url.secrets, *(os.environ.get(name, "") for name in _SECRET_VARIABLES)}
        secrets |= {quote(secret, safe="") for secret in secrets}
        for secret in sorted(secrets, key=len, reverse=True):
            if len(secret) >= _SHORTEST_SECRET:
                text = text.replace(secret, HIDDEN)
        return text.strip().partition("\n")[0][:LONGEST_REASON]


def missing_extra(what: str, extra: str) -> InputError:
    return InputError(
        f'{what} needs the extra pidrp[{extra}]: in a checkout, pip install ".[{extra}]"'
    )
