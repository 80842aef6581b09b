"""Ask an OSRM server's table service for distances and driving times."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import quote

import httpx
import numpy as np

from pidrp.config.address import Url
from pidrp.config.remote import RemoteConfig, RoadsConfig
from pidrp.model.arrays import Floats
from pidrp.remote.names import service_url
from pidrp.remote.server import RemoteError, Server, UnavailableError

# The largest table that may be asked for takes a fifth of this.
MAX_ANSWER_BYTES = 100 * 10**6
_BUSY = {408, 429, 500, 502, 503, 504}
_URL_TOO_LONG = {413, 414, 431}
_ROUTING_OPTIONS = {"exclude", "snapping", "scale_factor", "fallback_speed", "fallback_coordinate"}


class TooBigError(RemoteError):
    """The server, or a proxy in front of it, takes no table of this size."""


@dataclass(frozen=True)
class Table:
    """`meters` and `seconds` are inf where there is no route. A snap is a point's way to a road."""

    meters: Floats
    seconds: Floats
    source_snaps: Floats
    destination_snaps: Floats


class Osrm(Server):
    def __init__(self, url: Url, roads: RoadsConfig, limits: RemoteConfig) -> None:
        super().__init__(url, limits)
        self.service = service_url(url, roads)
        self.block_size = roads.max_table_size

    @property
    def question(self) -> str:
        """All that decides the answers, beside the map. A key in the address is no part of it."""
        options = sorted(item for item in self.url.options.items() if item[0] in _ROUTING_OPTIONS)
        return self.service + "".join(f"&{name}={value}" for name, value in options)

    def may_pass(self, error: Exception) -> bool:
        return isinstance(error, httpx.TransportError)

    def reason(self, error: Exception) -> str:
        return self.too_slow if isinstance(error, httpx.ReadTimeout) else super().reason(error)

    @contextmanager
    def connected(self) -> Iterator[None]:
        timeout = httpx.Timeout(self.limits.timeout_seconds, connect=self.connect_seconds)
        login = (self.url.user, self.url.password) if self.url.user else None
        logging.getLogger("httpx").addFilter(_is_not_a_table_request)
        with httpx.Client(timeout=timeout, auth=login) as self._client:
            yield

    def table(self, sources: Floats, destinations: Floats) -> Table:
        """From each source to each destination, given as longitude and latitude."""
        points, at = np.unique(np.vstack([sources, destinations]), axis=0, return_inverse=True)
        # OSRM refuses a table of one point.
        places = [f"{lon:.6f},{lat:.6f}" for lon, lat in points] * (2 if len(points) == 1 else 1)
        options = {
            "sources": ";".join(map(str, at[: len(sources)])),
            "destinations": ";".join(map(str, at[len(sources) :])),
            "annotations": "distance,duration",
            "generate_hints": "false",
        } | self.url.options
        query = "&".join(f"{name}={quote(value, safe=';,')}" for name, value in options.items())
        request, shape = (
            f"{self.service}/{';'.join(places)}?{query}",
            (len(sources), len(destinations)),
        )
        return self.retrying(lambda: self.call(lambda: self._ask(request, shape)))

    def _ask(self, request: str, shape: tuple[int, int]) -> Table:
        content = bytearray()
        with self._client.stream("GET", request) as response:
            for block in response.iter_bytes():
                content += block
                if len(content) > MAX_ANSWER_BYTES:
                    raise RemoteError(f"an answer of over {MAX_ANSWER_BYTES:,} bytes")
        status = (
            f"HTTP {response.status_code} {httpx.codes.get_reason_phrase(response.status_code)}"
        )
        if response.status_code in _BUSY:
            raise UnavailableError(status)
        if response.status_code in _URL_TOO_LONG:
            raise TooBigError(status)
        try:
            answer = json.loads(content)
            if answer["code"] != "Ok":
                kind = TooBigError if answer["code"] == "TooBig" else RemoteError
                raise kind(self.without_secrets(f"{answer['code']}: {answer.get('message')}"))
            return Table(
                _matrix(answer["distances"], shape),
                _matrix(answer["durations"], shape),
                _snaps(answer["sources"], shape[0]),
                _snaps(answer["destinations"], shape[1]),
            )
        except (ValueError, LookupError, TypeError):
            raise RemoteError(f"{status}, but no OSRM table of distances and durations") from None


def _matrix(rows: list[list[float | None]], shape: tuple[int, int]) -> Floats:
    values = np.array(rows, dtype=float).reshape(shape)
    # Between points on one road segment, OSRM's distance may be a little below 0.
    return np.where(np.isnan(values), np.inf, np.maximum(values, 0))


def _snaps(waypoints: list[dict[str, float]], count: int) -> Floats:
    return np.array([float(waypoint["distance"]) for waypoint in waypoints]).reshape(count)


def _is_not_a_table_request(record: logging.LogRecord) -> bool:
    """httpx logs each URL, and with it any key in the query."""
    return "/table/v1/" not in record.getMessage()
