"""Which server and database a PostgreSQL URL means."""

import os
import re
from urllib.parse import unquote

from pidrp.config.address import Url

DEFAULT_PORT = "5432"


def connection_settings(url: Url) -> dict[str, str]:
    """The URL as libpq's keywords. What it leaves out, libpq takes from the environment."""
    hosts = [re.fullmatch(r"\[?(.*?)\]?(?::(\d+))?", host) for host in url.host.split(",")]
    settings = {
        "host": ",".join(unquote(host[1]) for host in hosts if host),
        "port": ",".join(host[2] or "" for host in hosts if host),
        "dbname": unquote(url.path[1:]),
        "user": url.user,
        "password": url.password,
    }
    return {name: value for name, value in settings.items() if value.strip(",")} | url.options


def database_of(url: Url) -> tuple[str, str]:
    """Return the server as OpenLineage names it, and the database."""
    settings = connection_settings(url)
    host = settings.get("host") or os.environ.get("PGHOST") or "localhost"
    port = settings.get("port") or os.environ.get("PGPORT") or ""
    host, port = host.split(",")[0], port.split(",")[0] or DEFAULT_PORT
    host = "localhost" if host.startswith("/") else f"[{host}]" if ":" in host else host
    database = settings.get("dbname") or os.environ.get("PGDATABASE") or url.user
    return f"postgres://{host}:{port}", database
