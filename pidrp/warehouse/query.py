"""Read-only SQL over a warehouse."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from pidrp import __version__
from pidrp.errors import InputError
from pidrp.warehouse.layout import CATALOG_NAME, OFFLINE, Warehouse

# DuckDB files PIVOT under MULTI. A read-only database alone would still let COPY write files.
READING_STATEMENTS = {"SELECT", "MULTI", "PRAGMA"}
_ZONE = "SELECT any_value(configuration ->> '$.plan.timezone') FROM current_runs"


@contextmanager
def query(warehouse: Warehouse, sql: str) -> Iterator[duckdb.DuckDBPyConnection]:
    """Run `sql`, and yield the connection to fetch the rows from."""
    warehouse.require_runs()
    with _connect(warehouse) as connection:
        try:
            kinds = {statement.type.name for statement in connection.extract_statements(sql)}
            if not kinds or kinds - READING_STATEMENTS:
                raise InputError("expected a statement that only reads, such as SELECT")
            # Relative paths, such as those in `run_inputs.snapshot`, then work from anywhere.
            connection.execute("SET file_search_path = ?", [str(warehouse.folder)])
            # The stops' times are to be shown in the workspace's time zone.
            zone = connection.execute(_ZONE).fetchall()[0][0]
            connection.execute("SET TimeZone = ?", [zone or "UTC"])
            yield connection.execute(sql)
        except duckdb.Error as error:
            raise InputError(str(error)) from None


@contextmanager
def _connect(warehouse: Warehouse) -> Iterator[duckdb.DuckDBPyConnection]:
    """Use the catalog; if it is missing, moved, outdated or locked, build a private one."""
    if live := _open_live_catalog(warehouse):
        with live:
            yield live
        return

    from pidrp.warehouse.catalog import write_catalog
    from pidrp.warehouse.history import History

    with tempfile.TemporaryDirectory(prefix="pidrp-") as folder:
        write_catalog(History(warehouse), Path(folder) / CATALOG_NAME)
        with duckdb.connect(Path(folder) / CATALOG_NAME, read_only=True, config=OFFLINE) as private:
            yield private


def _open_live_catalog(warehouse: Warehouse) -> duckdb.DuckDBPyConnection | None:
    with suppress(duckdb.Error):
        catalog = duckdb.connect(warehouse.catalog, read_only=True, config=OFFLINE)
        origin = str(warehouse.folder), __version__
        if catalog.execute("FROM pidrp.origin").fetchall() == [origin]:
            return catalog
        catalog.close()
    return None
