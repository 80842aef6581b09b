"""The sections of `pidrp.toml` about other servers: `[remote]`, `[roads]` and `[publish]`."""

from typing import Any

from pydantic import Field, field_validator

from pidrp.config.address import Address, Url
from pidrp.config.section import Section


class RemoteConfig(Section):
    # How long a server may go without getting any further.
    timeout_seconds: float = Field(default=30, gt=0, le=24 * 3600)
    retries: int = Field(default=2, ge=0, le=10)


class RoadsConfig(Section):
    osrm_url: Address
    profile: str = "driving"
    # The default of osrm-routed's --max-table-size.
    max_table_size: int = Field(default=100, ge=1, le=1000)
    max_snap_meters: float = Field(default=1000, gt=0)

    @field_validator("osrm_url")
    @classmethod
    def _is_web_address(cls, address: Address) -> Address:
        url = Url.parse(address)
        if not address.is_remote or (url and not (url.scheme in ("http", "https") and url.host)):
            raise ValueError("expected an address such as http://localhost:5000")
        return address


class PublishConfig(Section):
    url: Address

    @field_validator("url")
    @classmethod
    def _holds_files(cls, address: Address) -> Address:
        url = Url.parse(address)
        if url and (url.is_postgres or url.scheme in ("http", "https")):
            raise ValueError("expected a folder, or object storage such as s3://bucket/pidrp")
        return address


def with_roads_as_feed(settings: Any) -> Any:
    """Make the OSRM server of `[roads]` the source of the `distances` feed."""
    match settings:
        case {"roads": {"osrm_url": str(url)}, "feeds": dict(feeds)} if url:
            stated = feeds.get("distances") or {"path": url}
            # A stored configuration has been through here before.
            if not isinstance(stated, dict) or stated.get("path") != url:
                raise ValueError("[roads] and feeds.distances both give distances; keep one")
            return settings | {"feeds": feeds | {"distances": {"path": url}}}
    return settings
