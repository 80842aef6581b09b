"""A database for users' SQL, which can reach nothing but the tables that are put into it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

SEALED: dict[str, str | bool | int | float | list[str]] = {
    "enable_external_access": False,
    "python_enable_replacements": False,
    "allow_persistent_secrets": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "memory_limit": "2GB",
    "temp_directory": "",
    # With several threads, rows would come in another order from run to run.
    "threads": 1,
}


@contextmanager
def sealed_database(seconds: float, zone: str | None = None) -> Iterator[duckdb.DuckDBPyConnection]:
    """After `seconds`, whatever runs in it is interrupted."""
    with duckdb.connect(config=SEALED) as database:
        database.execute("SET enable_progress_bar = false")
        if zone:
            database.execute("SET TimeZone = ?", [zone])
        database.execute("SET lock_configuration = true")
        is_done = threading.Event()

        def interrupt() -> None:
            # An interrupt between two statements is lost, so it is repeated.
            wait = seconds
            while not is_done.wait(wait):
                database.interrupt()
                wait = 0.05

        watch = threading.Thread(target=interrupt, daemon=True)
        watch.start()
        try:
            yield database
        finally:
            is_done.set()
            watch.join()
