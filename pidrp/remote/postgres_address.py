"""Which server and database a PostgreSQL URL means."""

import getpass
import os
import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from pidrp.config.address import Url

DEFAULT_PORT = "5432"


def connection_settings(url: Url) -> dict[str, str]:
    """The URL and its service as libpq's keywords. libpq takes the rest from the environment."""
    hosts = [re.fullmatch(r"\[?(.*?)\]?(?::(\d*))?", host) for host in url.host.split(",")]
    settings = {
        "host": ",".join(unquote(host[1]) for host in hosts if host),
        "port": ",".join(host[2] or "" for host in hosts if host),
        "dbname": unquote(url.path[1:]),
        "user": url.user,
        "password": url.password,
    }
    settings = {name: value for name, value in settings.items() if value.strip(",")}
    for name, value in url.options.items():
        # libpq knows JDBC's spelling in a URL, but not as a keyword.
        settings |= {"sslmode": "require"} if (name, value) == ("ssl", "true") else {name: value}
    return _service_settings(settings.get("service") or os.environ.get("PGSERVICE")) | settings


def database_of(url: Url) -> tuple[str, str]:
    """Return the server as OpenLineage names it, and the database."""
    settings = connection_settings(url)

    def setting(name: str, variable: str) -> str:
        return settings.get(name) or os.environ.get(variable, "")

    host = (setting("host", "PGHOST") or setting("hostaddr", "PGHOSTADDR")).split(",")[0]
    is_local = not host or host.startswith(("/", "@"))
    host = "localhost" if is_local else f"[{host}]" if ":" in host else host
    port = setting("port", "PGPORT").split(",")[0] or DEFAULT_PORT
    database = setting("dbname", "PGDATABASE") or setting("user", "PGUSER")
    with suppress(KeyError, OSError):  # a container's user may have no name
        database = database or getpass.getuser()
    return f"postgres://{host}:{port}", database


def _service_settings(service: str | None) -> dict[str, str]:
    """libpq tells a service's host only on connecting, and psycopg would put PGHOST before it."""
    if not service:
        return {}
    own = os.environ.get("PGSERVICEFILE") or "~/.pg_service.conf"
    folder = os.environ.get("PGSYSCONFDIR")
    for path in [own, f"{folder}/pg_service.conf"] if folder else [own]:
        # libpq reads the file too, and says what is wrong with it.
        with suppress(OSError, UnicodeError, RuntimeError):
            text = Path(path).expanduser().read_text("utf-8")
            for section in re.split(r"(?m)^\s*\[", text)[1:]:
                if section.startswith(f"{service}]"):
                    # Of a repeated keyword, the first counts.
                    return dict(reversed(re.findall(r"(?m)^\s*(\w+)=(.*?)[ \t]*$", section)))
    return {}
