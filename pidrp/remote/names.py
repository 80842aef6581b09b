"""The names of remote data, as the OpenLineage naming conventions give them."""

from collections.abc import Sequence
from urllib.parse import quote

from pidrp.config.address import Url
from pidrp.config.remote import RoadsConfig
from pidrp.remote.postgres_address import database_of

_STANDARD_SCHEMES = {"s3a": "s3", "gcs": "gs", "abfs": "abfss"}
_BETWEEN_TABLES = " + "


def table_path(url: Url, tables: Sequence[str]) -> str:
    """Name a database, or the tables that a feed reads of it, in faults and in `run_inputs`."""
    server, database = database_of(url)
    names = _BETWEEN_TABLES.join(f"{database}.{table}" for table in tables)
    return f"{server}/{names or database}"


def service_url(url: Url, roads: RoadsConfig) -> str:
    return f"{url.place.rstrip('/')}/table/v1/{quote(roads.profile, safe='')}"


def dataset_names(path: str) -> list[tuple[str, str]]:
    """Return the namespace and name of each dataset in a URL without login, or a `table_path`."""
    scheme, is_url, place = path.partition("://")
    if not is_url:
        return []
    host, _, name = place.partition("/")
    if scheme in ("file", "local"):
        return [("file", f"/{name}")]
    names = name.split(_BETWEEN_TABLES) if scheme == "postgres" else [name or "/"]
    return [(f"{_STANDARD_SCHEMES.get(scheme, scheme)}://{host}", name) for name in names]
