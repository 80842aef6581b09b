"""Deliver an alert through Apprise, without ever showing a URL."""

import logging
import os
import re
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from pidrp.alerts.messages import Alert
from pidrp.config.address import VARIABLE
from pidrp.config.schema import AlertsConfig

SECONDS_BEFORE_ATTEMPT = (0, 1, 3)
# What Apprise puts around a title that travels in the body, at most: <b>, </b><br /> and a break.
TITLE_MARKUP = 15
# Slack and Discord act on @everyone, <!channel> and <https://address|label>, even in plain text.
_CHAT_COMMAND = re.compile(r"[@!](?=\w)|:(?=//\S*\s*[|>])")
# These quote URLs, and the answers of servers.
_TALKATIVE_LOGGERS = ("apprise", "urllib3.connection", "urllib3.connectionpool")
_WARNINGS = ("shortages", "cut_short", "copy_failed")
_NOTIFY_TYPES = {"test": "info"} | dict.fromkeys(_WARNINGS, "warning")

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Delivery:
    """`target` names a URL by its place in the list, which is safe to show."""

    target: str
    error: str | None = None


def send(alert: Alert, config: AlertsConfig) -> list[Delivery]:
    """Send to every URL at once, with retries. A failure is logged and returned, never raised."""
    urls = [url.get_secret_value() for url in config.urls]
    if not urls:
        return []
    for name in _TALKATIVE_LOGGERS:
        logging.getLogger(name).disabled = True
    with ThreadPoolExecutor(len(urls)) as pool:
        results = pool.map(lambda url: _deliver(alert, url), urls)
    deliveries = [Delivery(f"alert URL {n}", error) for n, error in enumerate(results, 1)]
    for delivery in deliveries:
        if delivery.error:
            logger.warning("Could not send to %s: %s", delivery.target, delivery.error)
    return deliveries


def _deliver(alert: Alert, url: str) -> str | None:
    """Return why the alert could not be delivered, or None once it has been."""
    import apprise  # Slow to load, and most nights send nothing.

    if unset := [name for name in VARIABLE.findall(url) if not os.environ.get(name)]:
        return f"the environment variable {unset[0]} is not set"
    try:
        service = apprise.Apprise()
        if not service.add(VARIABLE.sub(lambda match: os.environ[match[1]], url).strip()):
            return "it is not a URL that Apprise knows; a plain webhook is json://host/path"
        title, body = fitted(alert, service[0])
        for pause in SECONDS_BEFORE_ATTEMPT:
            time.sleep(pause)
            if service.notify(
                body,
                title,
                notify_type=_NOTIFY_TYPES.get(alert.kind, "failure"),
                body_format=apprise.NotifyFormat.TEXT,
            ):
                return None
    except Exception as error:
        # The error's own text may quote the URL.
        return f"Apprise raised {type(error).__name__}"
    return f"refused or not answered, {len(SECONDS_BEFORE_ATTEMPT)} times"


def fitted(alert: Alert, service: Any) -> tuple[str, str]:
    """The title, and the fullest body that `service` takes. Apprise would send any body whole."""
    from apprise import NotifyFormat, OverflowMode
    from apprise.conversion import convert_between

    def size(text: str) -> int:
        # As sent: HTML takes more room, and an emoji or a line break may count as two.
        target = service.resolve_format(NotifyFormat.TEXT)
        sent = convert_between(NotifyFormat.TEXT, target, text) if text else ""  # type: ignore[no-untyped-call]
        return (len(sent.encode("utf-16-le")) // 2) + sent.count("\n")

    title, room = _inert(alert.title), service.body_maxlen
    if service.overflow_mode == OverflowMode.SPLIT:
        return title, _inert(alert.body)
    if service.title_maxlen > 0:
        title = title[: service.title_maxlen]
    if service.title_maxlen <= 0 or service.overflow_amalgamate_title:
        while size(title) > room // 2:
            title = title[:-1]
        room -= size(title) + TITLE_MARKUP
    bodies = map(_inert, alert.bodies())
    return title, next((body for body in bodies if size(body) <= room), "…")


def _inert(text: str) -> str:
    """Break chat commands in quoted feed text with a space of no width."""
    return _CHAT_COMMAND.sub("\\g<0>\u200b", text)
