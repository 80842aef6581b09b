"""The `[report]` section of `pidrp.toml`: the street map beneath the routes."""

import re
from urllib.parse import parse_qsl, urlsplit

from pydantic import Field, field_validator

from pidrp.config.section import Section

USUAL_PATH = "/{z}/{x}/{y}.png"
EXAMPLE = f"https://tiles.example.com{USUAL_PATH}"
# Only what can stand in the page's content security policy, which has no form for IPv6.
SERVER = re.compile(r"https?://(\{s\}\.)?[a-z0-9-]+(\.[a-z0-9-]+)*(:\d{1,5})?(?=[/?]|$)", re.I)
SECRET_PARAMETER = re.compile(r"key|token|secret|pass|sig|auth|app_?(id|code)", re.I)


class ReportConfig(Section):
    tiles: str | None = None
    attribution: str = "© OpenStreetMap contributors"
    max_zoom: int = Field(default=18, ge=0, le=24)

    @field_validator("tiles")
    @classmethod
    def _is_tile_address(cls, url: str | None) -> str | None:
        if url is None:
            return None
        parts = urlsplit(url)
        has_key = any(SECRET_PARAMETER.search(name) for name, _ in parse_qsl(parts.query))
        if has_key or "@" in parts.netloc or "${" in url:
            raise ValueError(
                "expected no password or key, as everyone who gets a report can read this "
                "address; use a server or a proxy that needs none"
            )
        if not SERVER.match(url):
            raise ValueError(f"expected an address such as {EXAMPLE}")
        places = set(re.findall(r"\{(.*?)\}", url)) - {"s", "r"}
        if not places and not parts.query:
            url = url.rstrip("/") + USUAL_PATH
        elif places != {"z", "x", "y"}:
            raise ValueError(f"expected {{z}}, {{x}} and {{y}} in the address, as in {EXAMPLE}")
        # Addresses written for Leaflet leave the subdomain and the resolution open.
        return url.replace("{s}", "a").replace("{r}", "")

    @property
    def tile_server(self) -> str | None:
        """The scheme, host and port of `tiles`."""
        found = SERVER.match(self.tiles or "")
        return found[0] if found else None
