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
from pidrp.model.arrays import Bools, Floats
from pidrp.remote.names import service_url
from pidrp.remote.server import RemoteError, Server, UnavailableError

# The largest table that may be asked for takes a fifth of this.
MAX_ANSWER_BYTES = 100 * 10**6
_BUSY = {408, 429, 500, 503, 504}
_BAD_GATEWAY = 502
_URL_TOO_LONG = {413, 414, 431}
_ROUTING_OPTIONS = {"exclude", "snapping", "scale_factor", "fallback_speed", "fallback_coordinate"}


class TooBigError(RemoteError):
    """The server, or a proxy in front of it, takes no table of this size."""


class NoSegmentError(RemoteError):
    """A point has no road within the server's `--default-radius`."""


class _NoTableError(RemoteError):
    """Something other than OSRM has answered."""


class _BadGatewayError(UnavailableError):
    """A proxy has had no answer from OSRM."""


_ERRORS_BY_CODE = {"TooBig": TooBigError, "NoSegment": NoSegmentError}
# osrm-routed hangs up on a URL that is too long, and proxies have all sorts of error pages for it.
_PERHAPS_TOO_LONG = (
    httpx.RemoteProtocolError, httpx.ReadError, httpx.WriteError, _BadGatewayError, _NoTableError,
)  # fmt: skip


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
        self._longest_answered = 0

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
        return self.retrying(lambda: self.call(lambda: self._table(sources, destinations)))

    def has_no_road(self, points: Floats) -> Bools:
        """Find every point that the server refuses. It tells of one at a time, at most."""
        if len(points) <= self.block_size:
            try:
                self.table(points[:1], points)
                return np.zeros(len(points), bool)
            except (NoSegmentError, TooBigError):
                if len(points) == 1:
                    return np.ones(1, bool)
        return np.concatenate([self.has_no_road(half) for half in np.array_split(points, 2)])

    def _table(self, sources: Floats, destinations: Floats) -> Table:
        request = self._request(sources, destinations)
        try:
            table = self._ask(request, (len(sources), len(destinations)))
        except _PERHAPS_TOO_LONG:
            smallest = self._request(sources[:1], destinations[:1])
            if len(request) <= max(len(smallest), self._longest_answered):
                raise
            # A server that is down fails this one too.
            self._ask(smallest, (1, 1))
            raise TooBigError(f"no answer to a URL of {len(request):,} characters") from None
        self._longest_answered = max(self._longest_answered, len(request))
        return table

    def _request(self, sources: Floats, destinations: Floats) -> str:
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
        return f"{self.service}/{';'.join(places)}?{query}"

    def _ask(self, request: str, shape: tuple[int, int]) -> Table:
        content = bytearray()
        with self._client.stream("GET", request) as response:
            for block in response.iter_bytes():
                content += block
                if len(content) > MAX_ANSWER_BYTES:
                    raise RemoteError(f"an answer of over {MAX_ANSWER_BYTES:,} bytes")
        code = response.status_code
        status = f"HTTP {code} {httpx.codes.get_reason_phrase(code)}"
        if code in _BUSY:
            raise UnavailableError(status)
        if code == _BAD_GATEWAY:
            raise _BadGatewayError(status)
        if code in _URL_TOO_LONG:
            raise TooBigError(status)
        try:
            answer = json.loads(content)
            if answer["code"] != "Ok":
                kind = _ERRORS_BY_CODE.get(answer["code"], RemoteError)
                raise kind(self.without_secrets(f"{answer['code']}: {answer.get('message')}"))
            return Table(
                _matrix(answer["distances"], shape),
                _matrix(answer["durations"], shape),
                _snaps(answer["sources"], shape[0]),
                _snaps(answer["destinations"], shape[1]),
            )
        except (ValueError, LookupError, TypeError):
            reason = f"{status}, but no OSRM table of distances and durations"
            raise _NoTableError(reason) from None


def _matrix(rows: list[list[float | None]], shape: tuple[int, int]) -> Floats:
    values = np.array(rows, dtype=float).reshape(shape)
    # Between points on one road segment, OSRM's distance may be a little below 0.
    return np.where(np.isnan(values), np.inf, np.maximum(values, 0))


def _snaps(waypoints: list[dict[str, float]], count: int) -> Floats:
    return np.array([float(waypoint["distance"]) for waypoint in waypoints]).reshape(count)


def _is_not_a_table_request(record: logging.LogRecord) -> bool:
    """httpx logs each URL, and with it any key in the query."""
    return "/table/v1/" not in record.getMessage()
